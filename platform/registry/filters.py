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


class AuditFilter(django_filters.FilterSet):
    actor = SearchFilter("actor", "on_behalf_of__name", "on_behalf_of__eic", label="Who")
    action = SearchFilter("action", "detail", label="What")
