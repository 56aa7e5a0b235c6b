"""The register of interruptions, as a page and as downloads."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django import forms
from django.http import QueryDict
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone

from edigas.codes import Availability, Direction
from edigas.gas_days import gas_day_of
from edigas.intervals import Interval
from positions import listing, register
from positions.register import Interruption
from positions.timeline import joined, stretches_of
from registry.access import Request, open_to
from registry.actors import PARTICIPANTS, Actor, Audience
from registry.models import Participant, Point
from registry.quantities import in_unit, total
from ui import charts
from ui.downloads import download
from ui.paging import page_of
from ui.periods.ranges import GasDaysForm
from ui.pickers import Picker

_HEADINGS = (
    "tso", "point", "shipper", "account", "direction", "availability", "start", "end",
    "interrupted", "unit", "curtailments", "is_late", "is_final", "point_name", "shipper_name",
)  # fmt: skip


class RegisterFilter(GasDaysForm):
    point = forms.ModelChoiceField(
        Point.objects.none(), required=False, empty_label="All", widget=Picker
    )
    shipper = forms.ModelChoiceField(
        Participant.objects.shippers(), required=False, empty_label="All", widget=Picker
    )
    direction = forms.ChoiceField(choices=[("", "Both"), *Direction.choices()], required=False)
    availability = forms.ChoiceField(
        choices=[("", "Both"), *Availability.choices()], required=False
    )

    def __init__(self, actor: Actor, query: QueryDict, today: date) -> None:
        super().__init__(query, today)
        self.fields["point"].queryset = listing.points_of(actor)  # type: ignore[attr-defined]
        if actor.is_shipper:
            del self.fields["shipper"]

    def keeps(self, row: Interruption) -> bool:
        names = ("direction", "availability")
        return all(self.cleaned_data[name] in ("", getattr(row, name)) for name in names)


@open_to(Audience.OPERATOR, *PARTICIPANTS)
def register_page(request: Request) -> HttpResponseBase:
    now = timezone.now()
    filters = RegisterFilter(request.actor, request.GET, gas_day_of(now))
    context: dict[str, Any] = {"filters": filters}
    if filters.is_valid():
        point, shipper = (filters.cleaned_data.get(name) for name in ("point", "shipper"))
        found = register.interruptions(
            request.actor, filters.period, now=now, point=point, shipper=shipper
        )
        rows = sorted(filter(filters.keeps, found), key=lambda each: each.period.start)
        if "format" in request.GET:
            name = f"interruptions-{filters.days_in_a_name}"
            return download(request, name, _HEADINGS, map(_cells, rows))
        chart = _chart(rows, filters.period) if rows else None
        context.update(period=filters.period, page=page_of(request, rows), chart=chart)
    return render(request, "positions/register.html", context)


def _cells(row: Interruption) -> tuple[object, ...]:
    return (
        row.point.tso.eic, row.point.code, row.shipper.eic, row.account, row.direction,
        row.availability, row.period.start, row.period.end, row.interrupted, row.unit,
        " ".join(map(str, row.curtailment_ids)), "yes" if row.is_late else "no",
        "yes" if row.is_final else "no", row.point.name, row.shipper.name,
    )  # fmt: skip


def _chart(rows: Sequence[Interruption], period: Interval) -> charts.Chart:
    def line(availability: Availability, style: str) -> charts.Line:
        own = [each for each in rows if each.availability == availability]
        sums = joined(
            (piece, in_unit(total(each.kwh_per_day for each in current), Interruption.unit))
            for piece, current in stretches_of(period, own)
        )
        return charts.Line(availability.label, charts.over_time(sums) if own else [], style)

    return charts.step_chart(
        title="Capacity interrupted",
        x_label="Market time (CET/CEST)",
        y_label=Interruption.unit.label,
        lines=[line(Availability.INTERRUPTIBLE, "main"), line(Availability.FIRM, "reference")],
        x_ticks=charts.time_ticks(period),
    )
