from datetime import date
from typing import Any

import django_filters
from django.db.models import Q, QuerySet

from database.fields import overlapping
from edigas.gas_days import gas_day
from registry.models.market import PARTICIPANT_ROLES
from ui.fields import DayField


class DayFilter(django_filters.DateFilter):
    field_class = DayField


class GasDayFilter(DayFilter):
    """Keeps the rows whose period touches a gas day."""

    def filter(self, queryset: QuerySet, day: date | None) -> QuerySet:
        return queryset.filter(overlapping(gas_day(day))) if day else queryset


class SearchFilter(django_filters.CharFilter):
    def __init__(self, *searched: str, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.searched = searched

    def filter(self, queryset: QuerySet, text: str) -> QuerySet:
        matches = [(f"{name}__icontains", text) for name in self.searched]
        return queryset.filter(Q(*matches, _connector=Q.OR)) if text else queryset


class ArchiveFilter(django_filters.FilterSet):
    """For a list that grows for ever, the newest first.

    No index serves a search for part of a text. So one request searches only so many of the rows
    that the other filters leave, and `?before=ID` goes on from there.
    """

    rows_searched = 50_000
    # The oldest row that was searched, if there are older ones.
    stopped_at: int | None = None

    def filter_queryset(self, queryset: QuerySet) -> QuerySet:
        searches = []
        for name, value in self.form.cleaned_data.items():
            if not isinstance(self.filters[name], SearchFilter):
                queryset = self.filters[name].filter(queryset, value)
            elif value:
                searches.append((self.filters[name], value))
        if searches:
            queryset = self._stretch_of(queryset)
        for search, text in searches:
            queryset = search.filter(queryset, text)
        return queryset

    def _stretch_of(self, rows: QuerySet) -> QuerySet:
        before = self.data.get("before", "")
        if before.isdecimal() and len(before) < 19:
            rows = rows.filter(pk__lt=int(before))
        edge = rows.values_list("pk", flat=True)[self.rows_searched - 1 : self.rows_searched + 1]
        if len(edge) < 2:
            return rows
        self.stopped_at = edge[0]
        return rows.filter(pk__gte=self.stopped_at)


class CapacityFilter(django_filters.FilterSet):
    point = SearchFilter("point__code", "point__name", label="Point")
    shipper = SearchFilter("shipper__eic", "shipper__name", label="Shipper")
    gas_day = GasDayFilter(label="Gas day")


class ParticipantFilter(django_filters.FilterSet):
    search = SearchFilter("eic", "name", label="Name or EIC")
    role = django_filters.ChoiceFilter(
        label="Role", choices=[(role.value, role.label) for role in PARTICIPANT_ROLES]
    )


class PointFilter(django_filters.FilterSet):
    search = SearchFilter("code", "name", "tso__name", label="Name, code or TSO")


class ApiPointFilter(PointFilter):
    tso = django_filters.CharFilter("tso__eic", help_text="An EIC.")
    code = django_filters.CharFilter()


class UserFilter(django_filters.FilterSet):
    search = SearchFilter("email", "name", label="Name or e-mail")


class AuditFilter(ArchiveFilter):
    actor = SearchFilter("actor", "on_behalf_of__name", "on_behalf_of__eic", label="Who")
    action = SearchFilter("action", "detail", label="What")
