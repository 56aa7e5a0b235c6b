"""The calendar's two pictures: a timeline by point, and available against technical capacity."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal

from database.fields import overlapping
from edigas.codes import Direction, EventStatus, Unit
from edigas.gas_days import gas_day, gas_day_of, gas_day_start
from edigas.intervals import Interval, hull
from outages.models import Outage
from positions.timeline import stretches_of
from registry.models import Participant, Point
from registry.quantities import in_unit, per_day
from ui import charts

_FURTHEST_BACK, _FURTHEST_AHEAD = timedelta(days=31), timedelta(days=400)
_DAY = timedelta(days=1)
_TICKS = 4


def window_of(
    outages: Sequence[Outage], *, now: datetime, first: date | None, after: date | None
) -> Interval:
    """The gas days that are asked for, or else those around today and these outages."""
    around = hull([gas_day(first or gas_day_of(now)), *(each.period for each in outages)])
    if first is None:
        latest = min(now, gas_day_start(after)) if after else now
        first = gas_day_of(max(min(around.start, latest), latest - _FURTHEST_BACK) - _DAY)
    if after is None:
        start = gas_day_start(first)
        days = (gas_day_of(min(around.end, max(now, start) + _FURTHEST_AHEAD)) - first).days + 2
        after = first + _DAY * (days + -days % _TICKS)
    return Interval(gas_day_start(first), gas_day_start(after))


def window_around(outage: Outage) -> Interval:
    first = gas_day_of(outage.start) - _DAY
    after = gas_day_of(min(outage.end, outage.start + _FURTHEST_AHEAD)) + _DAY
    return Interval(gas_day_start(first), gas_day_start(after))


@dataclass(frozen=True)
class Bar:
    """Places are percentages of the timeline's width."""

    outage: Outage
    left: str
    width: str


@dataclass(frozen=True)
class Lane:
    point: Point
    direction: Direction
    tso: Participant
    # Outages that overlap lie under one another.
    rows: list[list[Bar]]


@dataclass(frozen=True)
class Timeline:
    lanes: list[Lane]
    ticks: list[tuple[str, date]]
    now: str | None


def timeline(outages: Iterable[Outage], window: Interval, now: datetime) -> Timeline:
    def across(moment: datetime) -> float:
        return 100 * min(1, max(0, (moment - window.start) / window.duration))

    rows: dict[tuple[Point, Direction], list[list[Bar]]] = defaultdict(list)
    for outage in sorted(outages, key=lambda each: each.period):
        if outage.status == EventStatus.DISMISSED or not outage.period.overlaps(window):
            continue
        left = across(outage.start)
        # An hour in a year must still be seen.
        bar = Bar(outage, f"{left:.2f}", f"{max(0.6, across(outage.end) - left):.2f}")
        own = rows[outage.point, outage.direction]
        if row := next((each for each in own if each[-1].outage.end <= outage.start), None):
            row.append(bar)
        else:
            own.append([bar])
    lanes = [Lane(point, way, own[0][0].outage.tso, own) for (point, way), own in rows.items()]
    first = gas_day_of(window.start)
    days = (gas_day_of(window.end) - first).days
    ticks = [first + _DAY * n for n in range(0, days, -(-days // _TICKS))]
    return Timeline(
        sorted(lanes, key=lambda lane: (lane.point.name, lane.point.pk, lane.direction)),
        [(f"{across(gas_day_start(day)):.2f}", day) for day in ticks],
        f"{across(now):.2f}" if now in window else None,
    )


def capacity_chart(outage: Outage, window: Interval) -> charts.Chart | None:
    """At this outage's point and direction. Where several overlap, the lowest total holds."""
    point, direction = outage.point, outage.direction
    own = Outage.objects.filter(overlapping(window), point=point, direction=direction)
    outages = list(own.not_dismissed().defer("reason"))
    if not outages:
        return None
    usual = point.technical_capacity(direction)
    technical, available = [], []
    for piece, current in stretches_of(window, outages):
        full = max((_hourly(each.technical, each.unit) for each in current), default=usual)
        if full is not None:
            technical.append((piece, full))
            totals = (_hourly(each.available, each.unit) for each in current)
            available.append((piece, min(totals, default=full)))
    return charts.step_chart(
        title=f"{point}, {direction.label.lower()} ({outage.tso})",
        x_label="",
        y_label=Unit.KWH_PER_HOUR.label,
        lines=[
            charts.Line("Available", charts.over_time(available)),
            charts.Line("Technical", charts.over_time(technical), "reference"),
        ],
        x_ticks=charts.time_ticks(window),
    )


def _hourly(quantity: Decimal, unit: Unit) -> Decimal:
    return in_unit(per_day(quantity, unit), Unit.KWH_PER_HOUR)
