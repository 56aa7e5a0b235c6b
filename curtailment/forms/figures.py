"""The planned figures, for the dispatcher to overrule."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from typing import Any

from curtailment.drafts import Draft, Instruction
from curtailment.orders import Term
from curtailment.steps import Figure
from edigas.values import plain
from registry.quantities import per_day, total
from ui.fields import AmountField
from ui.forms import Form, digest_of

# With more than this, only the step that is asked for lists its accounts.
_ALL_SHOWN_UP_TO = 24


class FiguresForm(Form):
    """It has a field for each figure that is on the page, or that has been typed."""

    def __init__(self, draft: Draft, posted: Mapping[str, Any]) -> None:
        self.steps, self.posted = draft.ordered_steps, posted
        # Not the steps' starts: that of a running cut moves on by the minute.
        figures = [(step.place, step.period.end, step.figures) for step in self.steps]
        self.fingerprint = digest_of((draft.plan.order.overall_totals, figures))
        # Figures typed against other totals or other holdings no longer apply.
        self.is_as_shown = posted.get("fingerprint") == self.fingerprint
        self.open_steps = self._steps_asked_for()
        super().__init__({})
        for name, number, figure in self._named():
            is_typed = self.is_as_shown and name in posted
            if is_typed or number in self.open_steps:
                label = f"New capacity of {figure.account}"
                field = self.fields[name] = AmountField(label=label, initial=figure.after)
                field.widget.attrs |= {"aria-label": label, "class": "form-control form-control-sm"}
                self.data[name] = posted[name] if is_typed else field.prepare_value(figure.after)  # type: ignore[index]

    def _steps_asked_for(self) -> set[int]:
        numbers = [number for number, step in enumerate(self.steps) if step.capacity is not None]
        if sum(len(self.steps[number].figures) for number in numbers) <= _ALL_SHOWN_UP_TO:
            return set(numbers)
        action = self.posted.get("action", "")
        asked = action.removeprefix("open-") if "open-" in action else self.posted.get("open")
        return {number for number in numbers if str(number) == asked}

    def _named(self) -> Iterator[tuple[str, int, Figure]]:
        for number, step in enumerate(self.steps):
            for position, figure in enumerate(step.figures if step.capacity is not None else ()):
                yield f"figure-{number}-{position}", number, figure

    def clean(self) -> dict[str, Any]:
        for name, number, figure in self._named():
            typed = self.cleaned_data.get(name)
            if typed and typed > max(figure.before.total, figure.after):
                self.add_error(name, "This is more than the account has.")
            if name in self.errors:
                self.open_steps.add(number)
        return self.cleaned_data

    @cached_property
    def typed(self) -> dict[int, dict[str, Decimal]]:
        """The figures that are overruled, by the number of their step."""
        found: dict[int, dict[str, Decimal]] = defaultdict(dict)
        for name, number, figure in self._named() if self.is_valid() and self.fields else ():
            if self.cleaned_data.get(name, figure.after) != figure.after:
                found[number][figure.account] = self.cleaned_data[name]
        return dict(found)

    def overruling(self, instruction: Instruction) -> Instruction:
        """With the typed figures, and the others as shown. If they exceed a total, it is raised."""
        terms, confirmed = [], {}
        for number, typed in self.typed.items():
            step = self.steps[number]
            assert step.ceiling and step.capacity is not None
            said = {account: per_day(quantity, step.unit) for account, quantity in typed.items()}
            figures: dict[str | None, Decimal] = {**typed}  # type: ignore[dict-item]
            if step.demand is None:
                confirmed[step.place, step.period] = {**step.ceiling.shares, **said}
                figures[None] = max(step.capacity, self._sum(number))
            terms += [
                Term(step.period, step.place, subject, quantity, step.unit, step.cause)
                for subject, quantity in figures.items()
            ]
        return replace(instruction, order=instruction.order.overruled(terms), confirmed=confirmed)

    def _sum(self, number: int) -> Decimal:
        typed = self.typed.get(number, {})
        return total(typed.get(each.account, each.after) for each in self.steps[number].figures)

    @property
    def totals_digest(self) -> str:
        return digest_of(
            {n: {a: plain(q) for a, q in own.items()} for n, own in self.typed.items()}
        )

    @property
    def may_be_sent(self) -> bool:
        """Overruled figures that change a total are added up on screen before they go out."""
        were_added_up = self.posted.get("totals") == self.totals_digest
        add_up = all(
            self.steps[number].demand is None and self._sum(number) == self.steps[number].after
            for number in self.typed
        )
        return self.is_as_shown and self.is_valid() and (add_up or were_added_up)

    @property
    def planned(self) -> str:
        """What each field on the page started as, so that the next page can tell what was typed."""
        return json.dumps(
            {
                name: (figure.account, self.fields[name].prepare_value(figure.after))
                for name, _, figure in self._named()
                if name in self.fields
            }
        )

    @property
    def lost_accounts(self) -> list[str]:
        """Those whose figures were typed on a page that no longer applies."""
        with suppress(ValueError, TypeError, AttributeError):
            planned = {} if self.is_as_shown else json.loads(self.posted.get("planned", "{}"))
            typed = (a for name, (a, was) in planned.items() if self.posted.get(name, was) != was)
            return list(dict.fromkeys(map(str, typed)))
        return []

    def fields_of(self, number: int) -> list[tuple[Figure, Any]]:
        """Of an open step all of them. Of another, those whose typed figure must be carried on."""
        found = (
            (figure, self[name])
            for position, figure in enumerate(self.steps[number].figures)
            if (name := f"figure-{number}-{position}") in self.fields
        )
        return [
            (figure, field)
            for figure, field in found
            if number in self.open_steps or self.cleaned_data.get(field.name) != field.initial
        ]
