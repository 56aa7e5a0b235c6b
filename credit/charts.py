"""A shipper's limits and their use over time."""

from datetime import date, timedelta
from itertools import islice

from credit.headroom import CreditLine, Days
from credit.lines import Lines
from credit.models import LineKey
from credit.validity import period_of
from edigas.intervals import hull
from ui.charts import Chart, Line, over_time, step_chart, time_ticks

CHARTED_BEFORE, _YEAR = timedelta(days=30), timedelta(days=370)
_MAX_CHARTS, _MAX_YEARS = 6, 3


def timelines(lines: Lines, today: date) -> list[Chart]:
    """One for each framework and currency that has a limit or use around today."""
    drawn = (_chart(key, line, today) for key, line in sorted(lines.items()))
    return list(islice(filter(None, drawn), _MAX_CHARTS))


def _charted_days(line: CreditLine, today: date) -> Days:
    """The coming year, and further where a booking runs on."""
    booked = (line.uncovered, *(limit.dated_use for limit in line.limits))
    until = max(today + _YEAR, *(each.until or today for each in booked))
    return Days(today - CHARTED_BEFORE, min(until, today + _MAX_YEARS * _YEAR))


def _chart(key: LineKey, line: CreditLine, today: date) -> Chart | None:
    runs = line.timeline(_charted_days(line, today))
    balances = {period_of(days): balance for days, balance in runs}
    if not balances:
        return None
    limit = over_time((period, each.limit) for period, each in balances.items())
    used = over_time((period, each.used) for period, each in balances.items())
    uncovered = over_time(
        (period, each.uncovered_use) for period, each in balances.items() if each.uncovered_use
    )
    return step_chart(
        title=f"Credit under {key.framework}",
        x_label="Gas day",
        y_label=key.currency,
        lines=[
            Line("Uncovered", uncovered, "limit"),
            Line("Limit", limit, "reference"),
            Line("Used", used),
        ],
        x_ticks=time_ticks(hull(balances)),
    )
