from typing import Any

from crispy_forms.layout import LayoutObject
from django import forms
from django.template.loader import render_to_string
from django.utils import timezone

from ui.periods.words import echo_of


class PeriodEntry(LayoutObject):
    """Lays out two moment fields with presets, and says back in words what is typed."""

    def __init__(
        self,
        start: str = "start",
        end: str = "end",
        *,
        has_presets: bool = True,
        is_running: bool = False,
    ) -> None:
        """With `is_running`, the preset "Rest of this gas day" starts now, not at the next hour."""
        self.fields, self.has_presets, self.is_running = [start, end], has_presets, is_running

    def render(self, form: Any, context: Any, **_: Any) -> str:
        start, end = (form[name] for name in self.fields)
        form.rendered_fields.update(self.fields)
        echo = echo_of(_typed(start), _typed(end), timezone.now())
        values = {"start": start, "end": end, "echo": echo, "has_presets": self.has_presets}
        return render_to_string("ui/period.html", {**values, "is_running": self.is_running})


def _typed(bound: forms.BoundField) -> list[Any]:
    value = bound.value()
    return value if isinstance(value, list) else bound.field.widget.decompress(value)
