"""Form fields for amounts, codes and market time."""

from collections.abc import Callable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from enum import Enum, auto
from typing import Any

from django import forms

from edigas.codes import CURRENCIES, Code
from edigas.gas_days import FIRST_HOUR, MARKET_ZONE, OPEN_END
from edigas.values import FIRST_YEAR, LAST_YEAR, plain
from ui import cells
from ui.dates import local_moments
from ui.numbers import parse_number, unambiguous

DATE_FORMATS = ["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%d-%m-%Y"]


class ParsedField(forms.CharField):
    """Reads its text with the same parser that a spreadsheet column would use."""

    def __init__(self, parse: Callable[[str], Any], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.parse = parse

    def to_python(self, value: Any) -> Any:
        text = super().to_python(value)
        try:
            return self.parse(text) if text else self.empty_value
        except ValueError as error:
            raise forms.ValidationError(str(error)) from None


class ReferenceField(ParsedField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(cells.text_up_to(35), **kwargs)


class AmountField(ParsedField):
    def __init__(self, *, signed: bool = False, **kwargs: Any) -> None:
        widget = forms.TextInput({"inputmode": "decimal"})
        super().__init__(self.read, **{"widget": widget, "empty_value": None, **kwargs})
        self.signed = signed

    def read(self, text: str) -> Decimal:
        return parse_number(text)

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value is not None and value < 0 and not self.signed:
            raise forms.ValidationError("Give zero or more.")

    def prepare_value(self, value: Any) -> Any:
        return unambiguous(value) if isinstance(value, Decimal) else value


class PriceField(AmountField):
    """Prices often have three decimals, so here a lone point is always a decimal point."""

    def read(self, text: str) -> Decimal:
        return parse_number(text, decimal_mark="." if "." in text else None)

    def prepare_value(self, value: Any) -> Any:
        return plain(value) if isinstance(value, Decimal) else value


class CodeField(forms.TypedChoiceField):
    def __init__(self, codes: type[Code], **kwargs: Any) -> None:
        super().__init__(**{"choices": codes.choices(), "coerce": codes, **kwargs})


class CurrencyField(forms.ChoiceField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(choices=[(code, code) for code in CURRENCIES], **kwargs)


class DayField(forms.DateField):
    def __init__(self, **kwargs: Any) -> None:
        widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")
        super().__init__(**{"widget": widget, "input_formats": DATE_FORMATS, **kwargs})

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and not FIRST_YEAR <= value.year <= LAST_YEAR:
            raise forms.ValidationError(f"Give a year from {FIRST_YEAR} to {LAST_YEAR}.")


class Dating(Enum):
    """Which day a time is filed under."""

    CALENDAR = auto()
    GAS_DAY_START = auto()  # 02:00 is the morning after the date; 06:00 opens the gas day.
    GAS_DAY_END = auto()  # The same, but 06:00 closes it.

    def days_later(self, clock: time) -> timedelta:
        boundary = time(FIRST_HOUR)
        is_next_morning = clock < boundary or (clock == boundary and self is Dating.GAS_DAY_END)
        return timedelta(days=is_next_morning and self is not Dating.CALENDAR)

    def moments(self, day: date, clock: time) -> list[datetime]:
        return local_moments(datetime.combine(day + self.days_later(clock), clock))


_HINTS = {
    Dating.GAS_DAY_START: "06:00 starts that gas day; 02:00 is its next morning.",
    Dating.GAS_DAY_END: "06:00 is the end of that gas day, the next morning.",
}


class MomentWidget(forms.MultiWidget):
    template_name = "ui/moment_widget.html"

    def __init__(self, dating: Dating, label: str) -> None:
        self.dating = dating
        day_name = "date" if dating is Dating.CALENDAR else "gas day"
        passes = [("", "Which one?"), ("0", "CEST, the first"), ("1", "CET, the second")]
        super().__init__(
            {
                "day": forms.DateInput(
                    {"type": "date", "aria-label": f"{label}: {day_name}"}, "%Y-%m-%d"
                ),
                "time": forms.TimeInput({"type": "time", "aria-label": f"{label}: time"}, "%H:%M"),
                "fold": forms.Select({"aria-label": f"{label}: summer or winter time"}, passes),
            }
        )

    def decompress(self, value: datetime | None) -> list[Any]:
        if value is None:
            return [None, None if self.dating is Dating.CALENDAR else time(FIRST_HOUR), ""]
        local = min(value, OPEN_END).astimezone(MARKET_ZONE)
        day, clock = local.date() - self.dating.days_later(local.time()), local.time()
        return [day, clock, str(local.fold) if len(self.dating.moments(day, clock)) > 1 else ""]

    def get_context(self, name: str, value: Any, attrs: Any) -> dict[str, Any]:
        context = super().get_context(name, value, attrs)
        day, clock, _ = (part["value"] or "" for part in context["widget"]["subwidgets"])
        with suppress(ValueError, OverflowError):
            moments = self.dating.moments(date.fromisoformat(day), time.fromisoformat(clock))
            context["is_doubled"] = len(moments) > 1
        return context


class MomentField(forms.MultiValueField):
    """A day and a time in market time. It asks which is meant when a time happens twice."""

    def __init__(self, *, label: str, dating: Dating = Dating.CALENDAR, **kwargs: Any) -> None:
        self.dating = dating
        parts = (
            DayField(required=False),
            forms.TimeField(required=False),
            forms.ChoiceField(choices=[("0", "0"), ("1", "1")], required=False),
        )
        widget = MomentWidget(dating, label)
        kwargs.setdefault("help_text", _HINTS.get(dating, ""))
        super().__init__(parts, label=label, widget=widget, require_all_fields=False, **kwargs)

    def compress(self, data_list: list[Any]) -> datetime | None:
        day, clock, fold = data_list or (None, None, "")
        if day is None and not self.required and (clock is None or self.dating != Dating.CALENDAR):
            return None
        if day is None or clock is None:
            raise forms.ValidationError("Give both the day and the time.")
        moments = self.dating.moments(day, clock.replace(second=0, microsecond=0))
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
        # The time is filled in beforehand, so only a day makes a spare row count as used.
        return bool(data[0]) if initial is None else super().has_changed(initial, data)
