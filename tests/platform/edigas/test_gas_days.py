from datetime import UTC, date, datetime, timedelta

import pytest

from edigas import Interval, gas_day, gas_day_of
from edigas.codes import PeriodSpan
from edigas.gas_days import gas_day_start, lasts_a_gas_day, span_of


@pytest.mark.parametrize(
    ("day", "starts", "hours"),
    [(date(2027, 1, 5), 5, 24), (date(2027, 3, 27), 5, 23), (date(2027, 10, 30), 4, 25)],
)
def test_length_of_a_gas_day(day, starts, hours):
    period = gas_day(day)
    assert (period.start.hour, period.duration) == (starts, timedelta(hours=hours))
    assert gas_day_of(period.end - timedelta(seconds=1)) == day
    assert lasts_a_gas_day(period)
    assert not lasts_a_gas_day(Interval(period.start, period.end - timedelta(hours=1)))


@pytest.mark.parametrize(
    ("first", "after", "span"),
    [
        ("2027-03-27", "2027-03-28", PeriodSpan.DAY),
        ("2027-02-02", "2027-03-31", PeriodSpan.DAY),
        ("2027-02-01", "2027-03-01", PeriodSpan.MONTH),
        ("2027-04-01", "2027-07-01", PeriodSpan.QUARTER),
        ("2027-10-01", "2028-10-01", PeriodSpan.YEAR),
    ],
)
def test_span_is_the_longest_product_filled(first, after, span):
    assert (
        span_of(Interval(*(gas_day_start(date.fromisoformat(d)) for d in (first, after)))) == span
    )


def test_less_than_a_gas_day_is_within_day():
    start = datetime(2027, 1, 5, 6, tzinfo=UTC)
    assert span_of(Interval(start, start + timedelta(hours=24))) == PeriodSpan.WITHIN_DAY
