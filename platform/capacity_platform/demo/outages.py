"""The demo's maintenance plans, announced two months ago and revised since."""

from datetime import datetime, timedelta
from functools import partial

from capacity_platform.demo import documents, market
from capacity_platform.demo.market import BORDER, HILL, LAKE, NORTH, SOUTH, STORAGE, TERMINAL
from capacity_platform.demo.timeline import Timeline
from congestion import plans
from curtailment.models import Notice
from curtailment.notices import tracking
from exchange.jobs import due_work
from spreadsheets.writing import as_csv

_NOTICE = timedelta(days=7)
# The first gas day and the one after the last count from the start of the demo.
# fmt: off
_WORK = [
    (NORTH, "M-METERS", HILL, "exit", -18, -12, 1_400_000, "Recalibration of the meter runs"),
    (SOUTH, "M-COATING", LAKE, "entry", -6, -3, 1_200_000, "Repair of the pipeline's coating"),
    (NORTH, "M-PIGGING", HILL, "exit", -3, 2, 1_600_000, "In-line inspection"),
    (NORTH, "M-DRYER", STORAGE, "entry", 9, 16, 1_100_000, "Overhaul of a gas dryer"),
    (SOUTH, "M-VALVES", LAKE, "entry", 20, 28, 900_000, "Replacement of block valves"),
    (NORTH, "M-JETTY", TERMINAL, "entry", 33, 37, 2_000_000, "Dredging at the jetty"),
    (NORTH, "M-COMPRESSOR", BORDER, "entry", 18, 30, 2_400_000, "Overhaul of compressor 2"),
    (NORTH, "M-TIE-IN", BORDER, "entry", 44, 49, 1_200_000, "Tie-in of the new loop"),
]
# fmt: on
_LATER_FIGURES = {"M-COMPRESSOR": 2_100_000}


def add_to(timeline: Timeline, now: datetime) -> None:
    for tso in (NORTH, SOUTH):
        then = now - timedelta(days=65)
        timeline.add(then, partial(_load, tso, plan_file(tso, now, revised=False), then))
    then = now - timedelta(days=4)
    timeline.add(then, partial(_load, NORTH, plan_file(NORTH, now), then))
    for *_, first, after, _, _ in _WORK:
        start, end = (documents.day_after(now, days).start for days in (first, after))
        for moment in (start - _NOTICE, end):
            if moment < now:
                timeline.add(moment, partial(_let_fall_due, moment))


def plan_file(tso: str, now: datetime, *, revised: bool = True) -> bytes:
    figures = _LATER_FIGURES if revised else {}
    rows = [
        (name, point, direction, start, end, figures.get(name, capacity), "kWh/h", reason)
        for own, name, point, direction, *days, capacity, reason in _WORK
        for start, end in [(documents.day_after(now, each).start for each in days)]
        if own == tso
    ]
    header = "reference", "point", "direction", "start", "end", "capacity", "unit", "reason"
    return as_csv([header, *rows])


def _load(tso: str, content: bytes, now: datetime) -> None:
    choices = plans.Choices(publish=True, notice=_NOTICE)
    actor = market.actor(tso)
    plans.load(plans.read(content, actor), choices, actor=actor, now=now, as_shown=bool)


def _let_fall_due(now: datetime) -> None:
    due_work.run_due(lambda: now)
    for notice in Notice.objects.unacknowledged().filter(curtailment__issued_at=now):
        tracking.acknowledge(notice=notice, actor=market.actor(notice.recipient.eic), now=now)
