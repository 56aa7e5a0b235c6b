"""A planned curtailment as its dispatcher sees it: the sums first, and accounts on demand."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from urllib.parse import urlencode

from django.urls import reverse

from curtailment.drafts import Draft
from curtailment.forms.figures import FiguresForm
from curtailment.stack import Stack, stack_of
from curtailment.steps import Figure, Step
from curtailment.totals import Restriction
from edigas.values import plain
from registry.models import Participant

# More would not fit in a link.
_MOST_ROWS_CARRIED = 30


@dataclass(frozen=True)
class ShownStep:
    number: int
    # As the total gives it, and with the dispatcher's own figures.
    planned: Step
    step: Step
    is_open: bool
    rows: list[tuple[Participant, Figure, Any]]

    @property
    def is_over(self) -> bool:
        return self.planned.capacity is not None and self.step.after > self.planned.capacity

    @property
    def is_under(self) -> bool:
        """Not where there is simply less held than the new capacity."""
        return self.step.after < self.planned.after

    @property
    def auction_url(self) -> str:
        step = self.step
        place = {"point": step.point.pk, "direction": step.direction, "period": step.period}
        terms = {**place, "unit": step.unit, "quantity": plain(step.cut.firm)}
        return f"{reverse('auctions:request')}?{urlencode(terms)}"


@dataclass(frozen=True)
class Preview:
    figures: FiguresForm
    draft: Draft
    warnings: list[str]
    restrictions: Sequence[Restriction]
    # The form's other choices, by their names on the congestion page.
    choices: dict[str, Any]

    @cached_property
    def steps(self) -> list[ShownStep]:
        shippers, figures = Participant.objects.shippers().in_bulk(), self.figures
        return [
            ShownStep(
                number,
                planned,
                step,
                number in figures.open_steps,
                [
                    (shippers[each.shipper_id], each, field)
                    for each, field in figures.fields_of(number)
                ],
            )
            for number, (planned, step) in enumerate(
                zip(figures.steps, self.draft.ordered_steps, strict=True)
            )
        ]

    @cached_property
    def stack(self) -> Stack | None:
        return stack_of(self.draft.ordered_steps)

    @property
    def deepest_firm_cut(self) -> ShownStep | None:
        cutting = [each for each in self.steps if each.step.cut.firm]
        return max(cutting, key=lambda each: each.step.cut.firm, default=None)

    @property
    def congestion_url(self) -> str:
        """The congestion page takes the rows one after another, each with the form's choices."""
        if len(self.restrictions) > _MOST_ROWS_CARRIED:
            return ""
        rows = [
            f"{each.point.pk} {each.direction} {each.period} {plain(each.capacity)}"
            for each in self.restrictions
        ]
        return f"{reverse('congestion:new')}?{urlencode({**self.choices, 'row': rows}, doseq=True)}"

    @property
    def over_capacity(self) -> list[Step]:
        return [each.planned for each in self.steps if each.is_over]

    @property
    def under_capacity(self) -> list[Step]:
        return [each.planned for each in self.steps if each.is_under]
