"""The gas days on which a limit or a use counts, which an end date alone leaves in doubt."""

from credit.headroom import Days, Terms
from credit.models import Use
from edigas.gas_days import OPEN_END, gas_day_start
from edigas.intervals import Interval
from ui import formats


def in_gas_days(period: Interval) -> str:
    days = Days.starting_in(period)
    if not days:
        return f"No gas day: none starts from {formats.period(period)}"
    if period.end >= OPEN_END:
        return f"First gas day {formats.day(days.first)}, until further notice"
    words = f"First gas day {formats.day(days.first)}, last gas day {formats.day(days.last)}"
    return words if period == period_of(days) else f"{words} ({formats.period(period)})"


def period_of(days: Days) -> Interval:
    return Interval(gas_day_start(days.first), gas_day_start(days.until))


def first_to_last(days: Days) -> str:
    return formats.gas_days(period_of(days))


def days_of_use(terms: Terms) -> str:
    if terms.until:
        return first_to_last(Days(terms.gas_day, terms.until))
    return f"gas day {formats.day(terms.gas_day)} (no end)"


def use_in_words(use: Use) -> str:
    amount = formats.money(use.amount, use.currency)
    return f"{use} of {use.shipper}: {amount} for {days_of_use(use.terms)}"
