"""Asking for a range of gas days, on a page that reports on them."""

from datetime import date, timedelta
from typing import Any

from django.http import QueryDict

from edigas.intervals import Interval
from ui.fields import DayField
from ui.forms import Form
from ui.periods.presets import gas_days

_DAY = timedelta(days=1)


def usual_periods(today: date) -> dict[str, tuple[date, date]]:
    """Each with its first and last gas day."""
    month = today.replace(day=1)
    next_month = (month + 31 * _DAY).replace(day=1)
    return {
        "This month": (month, next_month - _DAY),
        "Last month": ((month - _DAY).replace(day=1), month - _DAY),
        "Next month": (next_month, (next_month + 31 * _DAY).replace(day=1) - _DAY),
        "This year": (date(today.year, 1, 1), date(today.year, 12, 31)),
    }


class GasDaysForm(Form):
    """This month, unless the query names other days."""

    first = DayField(label="First gas day")
    last = DayField(label="Last gas day")

    def __init__(self, query: QueryDict, today: date) -> None:
        self.usual_periods = usual_periods(today)
        first, last = self.usual_periods["This month"]
        super().__init__({"first": first, "last": last, **query.dict()})

    def clean(self) -> dict[str, Any]:
        first, last = self.cleaned_data.get("first"), self.cleaned_data.get("last")
        if first and last and last < first:
            self.add_error("last", "The last gas day is before the first.")
        return self.cleaned_data

    @property
    def period(self) -> Interval:
        return gas_days(self.cleaned_data["first"], self.cleaned_data["last"])

    @property
    def days_in_a_name(self) -> str:
        return f"{self.cleaned_data['first']}-to-{self.cleaned_data['last']}"
