"""The curtailments that a TSO has issued, and the notices that a participant has had."""

from datetime import date
from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone

from curtailment.models import Curtailment, CurtailmentQuerySet, Notice
from edigas.gas_days import gas_day
from registry.access import Request, open_to
from registry.actors import PARTICIPANTS, Audience
from registry.filters import DayFilter
from registry.models import Point
from ui.downloads import download
from ui.paging import page_of

_HEADINGS = (
    "id", "tso", "identification", "version", "points", "start", "end", "state", "issued_at",
    "recipients", "waiting",
)  # fmt: skip
_STATES = {
    "standing": "Standing",
    "out_of_date": "Out of date",
    "waiting": "Awaiting acknowledgement",
    "lifted": "Lifted",
    "over": "Over",
}


class CurtailmentFilter(django_filters.FilterSet):
    point = django_filters.CharFilter(label="Point", method="at_point")
    first = DayFilter(label="From gas day", method="from_day")
    last = DayFilter(label="To gas day", method="to_day")
    state = django_filters.ChoiceFilter(
        label="State", choices=list(_STATES.items()), method="in_state"
    )

    def at_point(self, rows: QuerySet, _: str, text: str) -> QuerySet:
        points = Point.objects.filter(Q(code__icontains=text) | Q(name__icontains=text))
        return rows.filter(pk__in=Curtailment.objects.filter(points__in=points))

    def from_day(self, rows: QuerySet, _: str, day: date) -> QuerySet:
        return rows.filter(end__gt=gas_day(day).start)

    def to_day(self, rows: QuerySet, _: str, day: date) -> QuerySet:
        return rows.filter(start__lt=gas_day(day).end)

    def in_state(self, rows: CurtailmentQuerySet, _: str, state: str) -> QuerySet:
        now = timezone.now()
        wanted = {
            "standing": Q(is_lifted=False, end__gt=now),
            "out_of_date": Q(is_out_of_date=True),
            "waiting": Q(waiting_count__gt=0),
            "lifted": Q(is_lifted=True),
            "over": Q(is_lifted=False, end__lte=now),
        }
        return rows.filter(wanted[state])


@open_to(Audience.OPERATOR, *PARTICIPANTS)
def curtailment_list(request: Request) -> HttpResponseBase:
    actor = request.actor
    context: dict[str, Any] = {}
    if not actor.is_shipper:
        issued = Curtailment.objects.visible_to(actor).issued().for_listing()
        filters = CurtailmentFilter(request.GET, issued)
        if "format" in request.GET:
            return download(request, "curtailments", _HEADINGS, map(_cells, filters.qs))
        context.update(filters=filters.form, issued=page_of(request, filters.qs))
    if actor.participant:
        received = Notice.objects.current().filter(recipient=actor.participant)
        context["received"] = page_of(request, received.for_listing(), parameter="received")
    return render(request, "curtailment/list.html", context)


def _cells(each: Any) -> tuple[object, ...]:
    return (
        each.pk, each.tso.eic, each.identification, each.version, each.point_names, each.start,
        each.end, each.state_label.lower(), each.issued_at, each.recipient_count,
        each.waiting_count,
    )  # fmt: skip
