from contextlib import suppress
from datetime import date, datetime, time, timedelta
from enum import Enum, auto
from typing import Any

from django import forms

from edigas.gas_days import FIRST_HOUR, MARKET_ZONE, OPEN_END
from edigas.values import LAST_YEAR
from notation.dates import local_moments
from ui.fields import DayField

_GAS_DAY_BEGINS = time(FIRST_HOUR)
_END_OF_LAST_GAS_DAY = date(LAST_YEAR + 1, 1, 1)


class Edge(Enum):
    START = auto()
    END = auto()

    def calendar_date(self, gas_day: date, clock: time) -> date:
        """A gas day's hours before 06:00 fall on the next date, as does the 06:00 that ends it."""
        ends_it = clock == _GAS_DAY_BEGINS and self is Edge.END
        return gas_day + timedelta(days=clock < _GAS_DAY_BEGINS or ends_it)


class MomentWidget(forms.MultiWidget):
    template_name = "ui/moment_widget.html"

    def __init__(self, label: str, edge: Edge | None) -> None:
        self.edge = edge
        passes = [("", "Which one?"), ("0", "CEST, the first"), ("1", "CET, the second")]
        super().__init__(
            {
                "date": forms.DateInput(
                    {"type": "date", "aria-label": f"{label}: date"}, "%Y-%m-%d"
                ),
                "time": forms.TimeInput({"type": "time", "aria-label": f"{label}: time"}, "%H:%M"),
                "fold": forms.Select({"aria-label": f"{label}: summer or winter time"}, passes),
            }
        )

    def decompress(self, value: datetime | None) -> list[str]:
        if value is None:
            return ["", f"{_GAS_DAY_BEGINS:%H:%M}" if self.edge else "", ""]
        local = min(value, OPEN_END).astimezone(MARKET_ZONE)
        day, clock = local.date().isoformat(), f"{local:%H:%M}"
        return [day, clock, str(local.fold) if happens_twice(day, clock) else ""]

    def value_from_datadict(self, data: Any, files: Any, name: str) -> list[Any]:
        """A program may post NAME_day for NAME_date. At a period's edge, that is a gas day."""
        day, clock, fold = super().value_from_datadict(data, files, name)
        if f"{name}_day" in data:
            day = data[f"{name}_day"]
            # What cannot be read is left for the field to refuse.
            with suppress(forms.ValidationError, OverflowError):
                if self.edge:
                    typed = DayField().clean(day), forms.TimeField().clean(clock)
                    day = self.edge.calendar_date(*typed).isoformat()
        return [day, clock, fold]

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        context = super().get_context(name, value, attrs)
        day, clock, fold = context["widget"]["subwidgets"]
        fold["attrs"]["hidden"] = not happens_twice(day["value"], clock["value"])
        fold["attrs"]["required"] = False
        return context


def happens_twice(day: str | None, clock: str | None) -> bool:
    try:
        return len(local_moments(datetime.fromisoformat(f"{day}T{clock}"))) > 1
    except (ValueError, OverflowError):
        return False


class MomentField(forms.MultiValueField):
    """A date and a time in market time. It asks which is meant when a time happens twice."""

    edge: Edge | None = None

    def __init__(self, *, label: str, **kwargs: Any) -> None:
        parts = (
            DayField(required=False, latest=_END_OF_LAST_GAS_DAY),
            forms.TimeField(required=False),
            forms.ChoiceField(choices=[("0", "0"), ("1", "1")], required=False),
        )
        widget = MomentWidget(label, self.edge)
        super().__init__(parts, label=label, widget=widget, require_all_fields=False, **kwargs)

    def compress(self, data_list: list[Any]) -> datetime | None:
        day, clock, fold = data_list or (None, None, "")
        if day is None and not self.required and (clock is None or self.edge):
            return None
        if day is None or clock is None:
            raise forms.ValidationError("Give both the date and the time.")
        moments = local_moments(datetime.combine(day, clock.replace(second=0, microsecond=0)))
        if not moments:
            raise forms.ValidationError(
                f"{clock:%H:%M} does not exist that night: the clocks go from 02:00 to 03:00."
            )
        if len(moments) > 1 and not fold:
            raise forms.ValidationError(
                f"{clock:%H:%M} happens twice that night. Choose the first or the second."
            )
        return moments[int(fold) if len(moments) > 1 else 0]

    def has_changed(self, initial: Any, data: Any) -> bool:
        # The time is filled in beforehand, so only a date makes a spare row count as used.
        return bool(data[0]) if initial is None else super().has_changed(initial, data)


class StartField(MomentField):
    edge = Edge.START

    def __init__(self, *, label: str = "From", **kwargs: Any) -> None:
        super().__init__(label=label, **kwargs)


class EndField(MomentField):
    edge = Edge.END

    def __init__(self, *, label: str = "Until", **kwargs: Any) -> None:
        super().__init__(label=label, **kwargs)
