"""Answers a period entry as it is typed, with the server's clock and the form's own reading."""

from dataclasses import asdict
from datetime import datetime

from django import forms
from django.http import HttpRequest, JsonResponse, QueryDict
from django.utils import timezone

from edigas.intervals import Interval
from positions.timeline import minute_of
from registry.access import open_to
from registry.actors import Audience
from ui.fields import DayField
from ui.periods import MomentField, presets
from ui.periods.fields import happens_twice
from ui.periods.words import echo_of


@open_to(Audience.ANYONE)
def echo(request: HttpRequest) -> JsonResponse:
    now, widget = timezone.now(), MomentField(label="").widget
    if period := _preset(request.GET, now):
        typed = [widget.decompress(edge) for edge in (period.start, period.end)]
    else:
        typed = [widget.value_from_datadict(request.GET, {}, name) for name in ("start", "end")]
    start, end = typed
    return JsonResponse(
        {
            **asdict(echo_of(start, end, now)),
            "filled_in": typed if period else None,
            "happens_twice": [happens_twice(day, clock) for day, clock, _ in typed],
        }
    )


def _preset(query: QueryDict, now: datetime) -> Interval | None:
    match query.get("preset"):
        case "rest":
            return presets.rest_of_gas_day(now)
        case "from-now":
            return Interval(minute_of(now), presets.rest_of_gas_day(now).end)
        case "next":
            return presets.next_gas_day(now)
        case "range":
            try:
                first = DayField().clean(query.get("first"))
                return presets.gas_days(first, DayField().clean(query.get("last") or first))
            except (forms.ValidationError, OverflowError):
                return None
    return None
