"""Signs that dates such as 4/1/2027, which are read day first, were written month first."""

import re
from collections.abc import Collection, Mapping, Sequence
from datetime import date, datetime, time, timedelta

from edigas.faults import quoted
from edigas.gas_days import FIRST_HOUR
from notation.dates import DAY_FIRST, WrittenMoment

Period = Sequence[WrittenMoment]

_IMPOSSIBLE, _ODD, _USUAL = range(3)


def left_open(dates: Collection[WrittenMoment]) -> WrittenMoment | None:
    """A date that reads both ways, unless another proves the order. Dots are never month first."""
    numeric = [each for each in dates if each.order == DAY_FIRST and each.gap != "."]
    if any(each.day.day > 12 for each in numeric):
        return None
    return next((each for each in numeric if each.day.day != each.day.month), None)


def sign_of_month_first(periods: Mapping[tuple[WrittenMoment, ...], int]) -> tuple[int, str] | None:
    """The row and the sign, in a file whose order is left open."""
    for period, row in periods.items():
        for each in period:
            if each.has_twelve_hours and each.gap == "/":
                return row, f"{quoted(each.text)} has AM or PM, so the month may come first."
    gains = {
        period: _likelihood(_other_way(period)) - _likelihood(period)
        for period in periods
        if len(period) == 2
    }
    is_month_first = sum(gains.values()) > 0 or all(map(_are_american_months, periods))
    if not (gains and is_month_first):
        return None
    period = max(gains, key=gains.__getitem__)
    texts = " to ".join(quoted(each.text) for each in period)
    return periods[period], (
        f"{texts} seems to have the month first: {_in_words(_other_way(period))}, "
        f"rather than {_in_words(period)}."
    )


def _other_way(period: Period) -> Period:
    return [each if each.gap == "." else each.month_first for each in period]


def _likelihood(period: Period) -> int:
    """Gas is traded for whole months, or for up to a day."""
    start, end = (
        datetime.combine(each.day, time(FIRST_HOUR) if each.clock is None else each.clock)
        for each in period
    )
    if end <= start:
        return _IMPOSSIBLE
    is_usual = start.day == end.day == 1 or end - start <= timedelta(days=1)
    return _USUAL if is_usual else _ODD


def _are_american_months(period: Period) -> bool:
    """2/1 to 3/1 is February, or one day in January. In Europe that is written 02/01."""
    start, end = period[0], period[-1]
    return start.clock == end.clock and all(re.match(r"[1-9]\d?/1/", each.text) for each in period)


def day_in_words(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def _in_words(period: Period) -> str:
    return " to ".join(day_in_words(each.day) for each in period)
