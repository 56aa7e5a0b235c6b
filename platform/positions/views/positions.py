"""Positions over time: a TSO's at each of its points, a shipper's in its own accounts."""

from datetime import timedelta
from typing import Any

from django import forms
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone

from edigas.codes import Unit
from edigas.gas_days import gas_day_of
from positions import listing
from positions.charts import chart_of
from positions.models import Holding, Load
from registry.access import Request, open_to
from registry.actors import PARTICIPANTS, Actor, Audience
from registry.models import Participant, Point
from ui.downloads import download
from ui.fields import CodeField, DayField
from ui.forms import Form
from ui.paging import page_of
from ui.periods.presets import gas_days
from ui.pickers import Picker

_COLUMNS = "shipper name account direction start end unit booked sold_back held usable nominated"
_SPANS = [(1, "1 gas day"), (7, "7 gas days"), (31, "31 gas days"), (92, "92 gas days")]
_ROWS_A_PAGE = 15


class PositionFilter(Form):
    point = forms.ModelChoiceField(Point.objects.none(), empty_label=None, widget=Picker)
    shipper = forms.ModelChoiceField(
        Participant.objects.none(), required=False, empty_label="All", widget=Picker
    )
    first = DayField(label="From gas day")
    days = forms.TypedChoiceField(label="For", choices=_SPANS, coerce=int)
    unit = CodeField(Unit)
    # The book is shown as it stood after this load.
    load = forms.ModelChoiceField(Load.objects.none(), required=False, widget=forms.HiddenInput)

    def __init__(self, actor: Actor, asked: dict[str, str]) -> None:
        holdings, today = Holding.objects.visible_to(actor), gas_day_of(timezone.now())
        self.points = points = listing.points_of(actor)
        defaults = {"point": points.first(), "first": today, "days": 7, "unit": Unit.KWH_PER_HOUR}
        super().__init__(defaults | asked)
        fields: dict[str, Any] = self.fields
        fields["point"].queryset = points
        fields["load"].queryset = Load.objects.visible_to(actor)
        if not actor.is_tso:  # Both sides of a border may give it the same name.
            fields["point"].label_from_instance = lambda point: f"{point} ({point.tso})"
        if actor.is_shipper:
            del fields["shipper"]
        else:
            fields["shipper"].queryset = Participant.objects.filter(
                pk__in=holdings.values("shipper")
            )


@open_to(Audience.OPERATOR, *PARTICIPANTS)
def position_page(request: Request) -> HttpResponseBase:
    actor = request.actor
    filters = PositionFilter(actor, request.GET.dict())
    if not filters.is_valid():
        shown = filters if filters.points.exists() else ()
        return render(request, "positions/positions.html", {"filters": shown})
    asked = filters.cleaned_data
    period = gas_days(asked["first"], asked["first"] + timedelta(days=asked["days"] - 1))
    shipper = actor.party if actor.is_shipper else asked["shipper"]
    known_at = asked["load"].loaded_at if asked["load"] else None
    excerpts = listing.excerpts_of(
        asked["point"], period, asked["unit"], shipper=shipper, known_at=known_at
    )
    rows = [row for excerpt in excerpts for row in excerpt.rows()]
    if "format" in request.GET:
        return download(request, "positions", _COLUMNS.split(), map(_cells, rows))
    context = {
        "filters": filters,
        "point": asked["point"],
        "known_at": known_at,
        "charts": [chart_of(excerpt) for excerpt in excerpts],
        "page": page_of(request, rows, size=_ROWS_A_PAGE),
    }
    return render(request, "positions/positions.html", context)


def _cells(row: listing.Row) -> tuple[object, ...]:
    whose = row.shipper.eic, row.shipper.name, row.account, row.direction
    figures = row.figures.booked, row.figures.sold_back, row.figures.held, row.figures.usable
    return *whose, row.period.start, row.period.end, row.unit, *figures, row.figures.nominated
