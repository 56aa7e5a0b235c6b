"""A form that was opened before someone else's change says what has changed, and sends nothing."""

import json
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from typing import Any

from django import forms

from ui import formats

SHOWN_FIELD = "shown"


class _RenewableField(forms.BoundField):
    form: "WatchingForm"

    def value(self) -> Any:
        if self.name == SHOWN_FIELD:
            return json.dumps(self.form.present_state)
        if self.name in self.form.renewed:
            return self.field.prepare_value(self.initial)
        return super().value()


class WatchingForm(forms.BaseForm):
    """Carries, in a hidden field, how things stood when its page was made.

    `watched` names the fields whose initial values are what is stored. `facts` is anything else
    that the sender's decision rests on, by its label. For a form that adds something, that is
    the last thing of its kind, so that a second tab does not add a double unawares.
    """

    bound_field_class = _RenewableField

    def __init__(
        self,
        *args: Any,
        watched: Iterable[str] = (),
        facts: Mapping[str, object] | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, **kwargs)
        self.watched = list(watched)
        self.facts = {label: "none" if it is None else it for label, it in (facts or {}).items()}
        # Fields to show with their initial values again, rather than with what was sent.
        self.renewed: set[str] = set()
        if self.watched or self.facts:
            self.fields[SHOWN_FIELD] = forms.JSONField(widget=forms.HiddenInput, required=False)

    @cached_property
    def present_state(self) -> dict[str, str]:
        names = [name for name in self.watched if name in self.fields]
        return {
            **{label: _in_words(value) for label, value in self.facts.items()},
            **{name: _field_in_words(self.fields[name], self[name].initial) for name in names},
        }

    def full_clean(self) -> None:
        super().full_clean()
        shown = self.cleaned_data.pop(SHOWN_FIELD, None) if self.is_bound else None
        if isinstance(shown, dict):
            self._refuse_if_changed_since(shown)

    def _refuse_if_changed_since(self, shown: dict[str, str]) -> None:
        present = self.present_state
        changed = [name for name in present if shown.get(name, present[name]) != present[name]]
        if not changed:
            return
        # Otherwise, sending it again would undo a change to a field that this sender left alone.
        self.renewed |= {name for name in changed if self._sent_in_words(name) == shown[name]}
        visible = [name for name in changed if name in self.facts or not self[name].is_hidden]
        changes = "; ".join(
            f"{name if name in self.facts else self[name].label} was {shown[name]} "
            f"and is now {present[name]}"
            for name in visible or changed
        )
        self.refuse_as_stale(changes)

    def refuse_as_stale(self, changes: str) -> None:
        self.add_error(
            None,
            f"Nothing was sent, because this has changed since you opened the page: {changes}. "
            "What you typed is kept. Check it and send it again.",
        )

    def _sent_in_words(self, name: str) -> str | None:
        if name not in self.fields or name not in self.cleaned_data:
            return None
        return _field_in_words(self.fields[name], self.cleaned_data[name])


def _field_in_words(field: forms.Field, value: Any) -> str:
    if isinstance(field, forms.BooleanField) and not isinstance(field, forms.NullBooleanField):
        return _in_words(bool(value))
    if value in field.empty_values or not isinstance(field, forms.ChoiceField):
        return _in_words(value)
    prepared = field.prepare_value(value)
    chosen = prepared if isinstance(prepared, list) else [prepared]
    if isinstance(field, forms.ModelChoiceField):
        assert field.queryset is not None
        rows = field.queryset.filter(**{f"{field.to_field_name or 'pk'}__in": chosen})
        return _in_words(", ".join(sorted(map(field.label_from_instance, rows))))
    labels = {str(code): str(label) for code, label in field.choices}  # type: ignore[union-attr,misc]
    return ", ".join(labels.get(str(each), str(each)) for each in chosen)


def _in_words(value: object) -> str:
    match value:
        case None | "" | []:
            return "empty"
        case bool():
            return "on" if value else "off"
        case Decimal():
            return formats.number(value)
        case datetime():
            return formats.moment(value)
        case date():
            return formats.day(value)
    return str(value)
