"""Gas days: 06:00 to 06:00 Central European time, so 23, 24 or 25 hours long."""

from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

from edigas.codes import PeriodSpan
from edigas.intervals import Interval

MARKET_ZONE = ZoneInfo("Europe/Brussels")
FIRST_HOUR = 6
# A period "until further notice" may end so late that local time would overflow.
OPEN_END = datetime(9999, 1, 1, tzinfo=UTC)
_MONTHS_IN = {PeriodSpan.YEAR: 12, PeriodSpan.QUARTER: 3, PeriodSpan.MONTH: 1}


def gas_day_start(day: date) -> datetime:
    return datetime.combine(day, time(FIRST_HOUR), MARKET_ZONE).astimezone(UTC)


@lru_cache(maxsize=1024)
def gas_day(day: date) -> Interval:
    return Interval(gas_day_start(day), gas_day_start(day + timedelta(days=1)))


def gas_day_of(moment: datetime) -> date:
    local = min(moment, OPEN_END).astimezone(MARKET_ZONE)
    return local.date() - timedelta(days=1) if local.hour < FIRST_HOUR else local.date()


@lru_cache(maxsize=1024)
def lasts_a_gas_day(period: Interval) -> bool:
    return period.duration >= gas_day(gas_day_of(period.start)).duration


def span_of(period: Interval) -> PeriodSpan:
    """The longest standard product that fits, whole, inside the period."""
    day = gas_day_of(period.start)
    first_whole_day = day if gas_day_start(day) == period.start else day + timedelta(days=1)
    first_month = _month_number(first_whole_day) + (first_whole_day.day > 1)
    months_ended = _month_number(gas_day_of(period.end))
    for span, months in _MONTHS_IN.items():
        # A gas year starts in October and a calendar year in January: both start a quarter.
        starts = first_month + (-first_month % min(months, 3))
        if starts + months <= months_ended:
            return span
    return PeriodSpan.DAY if period.covers(gas_day(first_whole_day)) else PeriodSpan.WITHIN_DAY


def _month_number(day: date) -> int:
    return day.year * 12 + day.month - 1
