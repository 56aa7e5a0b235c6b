from datetime import date, timedelta
from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet

from edigas.codes import Direction, EventStatus
from edigas.gas_days import gas_day_start
from outages.models import Outage
from registry.models import Participant, Point
from ui.fields import DayField
from ui.pickers import Picker


class _DayFilter(django_filters.DateFilter):
    field_class = DayField


class _FilterForm(forms.Form):
    def clean(self) -> dict[str, Any]:
        first, after = self.cleaned_data.get("from"), self.cleaned_data.get("until")
        if first and after and after <= first:
            day = first + timedelta(days=1)
            self.add_error("until", f"This day is not included, so give {day} or later.")
        return self.cleaned_data


def _tsos() -> list[tuple[str, str]]:
    return list(Participant.objects.tsos().values_list("eic", "name"))


def _points() -> list[tuple[str, str]]:
    """Both sides of a border are one choice, where they share a code."""
    return list(dict(Point.objects.values_list("code", "name")).items())


class OutageFilter(django_filters.FilterSet):
    """The same for the page, the feeds, the download and the API."""

    tso = django_filters.ChoiceFilter(
        "tso__eic", label="TSO", choices=_tsos, empty_label="All", widget=Picker(placeholder="All")
    )
    point = django_filters.ChoiceFilter(
        "point__code",
        label="Point",
        choices=_points,
        empty_label="All",
        widget=Picker(placeholder="All"),
    )
    direction = django_filters.ChoiceFilter(
        label="Direction", choices=Direction.choices(), empty_label="Both"
    )

    class Meta:
        form = _FilterForm

    def ending_after(self, outages: QuerySet[Outage], name: str, day: date) -> QuerySet[Outage]:
        return outages.filter(end__gt=gas_day_start(day))

    def starting_before(self, outages: QuerySet[Outage], name: str, day: date) -> QuerySet[Outage]:
        return outages.filter(start__lt=gas_day_start(day))

    @classmethod
    def get_filters(cls) -> dict[str, django_filters.Filter]:
        """`from` cannot be written as an attribute."""
        return {
            **super().get_filters(),
            "from": _DayFilter("end", label="From gas day", method="ending_after"),
            "until": _DayFilter("start", label="Before gas day", method="starting_before"),
        }


class ApiOutageFilter(OutageFilter):
    tso = django_filters.CharFilter("tso__eic", help_text="An EIC.")
    point = django_filters.CharFilter("point__code")
    status = django_filters.ChoiceFilter(choices=EventStatus.choices())
