"""What a congestion has done to its point: a chart, and the accounts that gave something up."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from congestion.models import Congestion
from curtailment.operations import Step
from edigas.gas_days import gas_day, gas_day_of
from edigas.intervals import Interval
from positions import listing
from positions.charts import chart_of
from registry.models import Participant
from ui.charts import Chart, Line, over_time
from ui.periods.presets import gas_days

_DAY = timedelta(days=1)
_ROWS_SHOWN = 8
_MOST_SHOWN = timedelta(days=14)


@dataclass(frozen=True)
class Picture:
    chart: Chart
    rows: list[listing.Row]
    other_rows: int


def picture_of(congestion: Congestion, now: datetime) -> Picture | None:
    """The chart takes in a gas day on either side. The rows are those that gave up the most.

    Of a long congestion, it shows the next two weeks.
    """
    period = congestion.period
    if period.duration > _MOST_SHOWN:
        start = min(max(period.start, gas_day(gas_day_of(now)).start), period.end - _MOST_SHOWN)
        period = Interval(start, start + _MOST_SHOWN)
    last = gas_day_of(period.end - timedelta(minutes=1))
    around = gas_days(gas_day_of(period.start) - _DAY, last + _DAY)
    for excerpt in listing.excerpts_of(congestion.point, around, congestion.unit):
        if excerpt.direction == congestion.direction:
            total = Line("New total", over_time([(period, congestion.capacity)]), "limit")
            rows = [
                row
                for row in excerpt.rows()
                if row.period.overlaps(period) and row.figures.usable < row.figures.booked
            ]
            rows.sort(key=lambda row: row.figures.usable - row.figures.booked)
            return Picture(chart_of(excerpt, total), rows[:_ROWS_SHOWN], len(rows[_ROWS_SHOWN:]))
    return None


def accounts_of(steps: Sequence[Step]) -> list[tuple[Participant, Any]]:
    """Each account's shipper, and its figure at the time of its deepest cut."""
    figures = (each for step in steps for each in step.figures)
    deepest = {
        e.account: e for e in sorted(figures, key=lambda each: each.before.total - each.after)
    }
    shippers = Participant.objects.shippers().in_bulk()
    return [(shippers[each.shipper_id], each) for _, each in sorted(deepest.items())]
