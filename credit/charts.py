"""A shipper's limits and their use over time."""

from collections import defaultdict
from datetime import date, timedelta
from itertools import islice

from credit.headroom import timeline
from credit.models import Limit
from edigas.gas_days import gas_day_start
from edigas.intervals import Interval, hull
from ui.charts import Chart, Line, over_time, step_chart, time_ticks

_CHARTED_BEFORE, _CHARTED_AFTER = timedelta(days=30), timedelta(days=370)
_MAX_CHARTS = 6


def timelines(limits: list[Limit], today: date) -> list[Chart]:
    """One for each framework and currency that has a limit around today."""
    accounts: dict[tuple[str, str], list[Limit]] = defaultdict(list)
    for limit in limits:
        accounts[limit.framework, limit.currency].append(limit)
    drawn = (_chart(*account, own, today) for account, own in accounts.items())
    return list(islice(filter(None, drawn), _MAX_CHARTS))


def _chart(framework: str, currency: str, limits: list[Limit], today: date) -> Chart | None:
    earliest, latest = today - _CHARTED_BEFORE, today + _CHARTED_AFTER
    balances = {
        Interval(gas_day_start(max(first, earliest)), gas_day_start(min(after, latest))): balance
        for first, after, balance in timeline(limits)
        if first < latest and after > earliest
    }
    if not balances:
        return None
    limit = over_time((period, each.limit) for period, each in balances.items())
    used = over_time((period, each.used) for period, each in balances.items())
    return step_chart(
        title=f"Credit under {framework}",
        x_label="Gas day",
        y_label=currency,
        lines=[Line("Limit", limit, "reference"), Line("Used", used)],
        x_ticks=time_ticks(hull(balances)),
    )
