"""What a TSO owes for the capacity that it has interrupted. With no tariff, there is no amount."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

from database.fields import overlapping
from edigas.codes import Availability, Direction, Unit
from edigas.gas_days import gas_day, gas_day_of
from edigas.intervals import Interval, hull
from positions.models import Tariff
from positions.register import Interruption
from positions.timeline import stretches_of
from registry.models import Participant, Point
from registry.quantities import per_day, total

_CENT, _SHOWN = Decimal("0.01"), Decimal("0.000001")
_MINUTE = timedelta(minutes=1)


class Rate(NamedTuple):
    """A `Tariff`. It counts on the gas days that start within its period."""

    period: Interval
    point_id: int
    direction: Direction
    availability: Availability
    price: Decimal
    unit: Unit
    currency: str
    factor: Decimal
    by: str


@dataclass(frozen=True)
class Compensation:
    point: Point
    shipper: Participant
    direction: Direction
    availability: Availability
    gas_day: date
    rate: Rate
    # In the tariff's unit, to six decimals. The amount comes from the exact one.
    loss: Decimal
    amount: Decimal
    is_final: bool


def owed_for(interruptions: Sequence[Interruption], *, now: datetime) -> list[Compensation]:
    """They must cover whole gas days."""
    rates = _rates_for(interruptions)
    by_day = defaultdict(list)
    for each in interruptions:
        for day in _gas_days_in(each.period):
            by_day[each.point, each.shipper, each.direction, each.availability, day].append(each)
    owed = [
        Compensation(
            point,
            shipper,
            direction,
            availability,
            day,
            rate,
            *_loss_and_amount(own, gas_day(day), rate),
            is_final=gas_day(day).end <= now,
        )
        for (point, shipper, direction, availability, day), own in by_day.items()
        for rate in rates[point.pk, direction, availability]
        if gas_day(day).start in rate.period
    ]
    return sorted(owed, key=lambda each: (each.gas_day, each.shipper.name, each.point.name))


def _loss_and_amount(
    losses: Sequence[Interruption], day: Interval, rate: Rate
) -> tuple[Decimal, Decimal]:
    """The one division comes last, so that the amount is rounded just once."""
    sums = [
        (piece.duration // _MINUTE, total(each.kwh_per_day for each in current))
        for piece, current in stretches_of(day, losses)
    ]
    lost, divisor = max(quantity for _, quantity in sums), per_day(Decimal(1), rate.unit)
    if rate.by == Tariff.By.HOUR:
        lost = total(minutes * quantity for minutes, quantity in sums)
        divisor *= day.duration // _MINUTE
    amount = rate.factor * rate.price * lost / divisor
    return (lost / divisor).quantize(_SHOWN, ROUND_HALF_UP), amount.quantize(_CENT, ROUND_HALF_UP)


def _rates_for(
    interruptions: Sequence[Interruption],
) -> dict[tuple[int, Direction, Availability], list[Rate]]:
    rates = defaultdict(list)
    if interruptions:
        period = hull(each.period for each in interruptions)
        days = Interval(gas_day(gas_day_of(period.start)).start, period.end)
        points = {each.point.pk for each in interruptions}
        tariffs = Tariff.objects.known().filter(overlapping(days), point__in=points)
        for each in tariffs.rows(Rate).values():
            rates[each.point_id, each.direction, each.availability].append(each)
    return rates


def _gas_days_in(period: Interval) -> Iterator[date]:
    first, last = gas_day_of(period.start), gas_day_of(period.end - _MINUTE)
    return (first + timedelta(days=n) for n in range((last - first).days + 1))
