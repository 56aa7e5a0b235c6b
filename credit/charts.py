"""A shipper's limits and their use over time."""

from datetime import date, timedelta
from itertools import islice

from credit.headroom import CreditLine, Days
from credit.lines import Lines
from credit.models import LineKey
from credit.validity import period_of
from edigas.intervals import hull
from ui.charts import Chart, Line, over_time, step_chart, time_ticks

_CHARTED_BEFORE, _CHARTED_AFTER = timedelta(days=30), timedelta(days=370)
_MAX_CHARTS = 6


def charted_days(today: date) -> Days:
    return Days(today - _CHARTED_BEFORE, today + _CHARTED_AFTER)


def timelines(lines: Lines, days: Days) -> list[Chart]:
    """One for each framework and currency that has a limit or use on these days."""
    drawn = (_chart(key, line, days) for key, line in sorted(lines.items()))
    return list(islice(filter(None, drawn), _MAX_CHARTS))


def _chart(key: LineKey, line: CreditLine, within: Days) -> Chart | None:
    balances = {period_of(days): balance for days, balance in line.timeline(within)}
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
