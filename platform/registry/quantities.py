"""Exact arithmetic on quantities, shared by auctions and curtailments."""

from collections.abc import Iterable, Sequence
from decimal import ROUND_FLOOR, Decimal

from edigas.codes import Unit
from edigas.values import MAX_DECIMALS, decimal_places

ZERO = Decimal(0)
HOURS_PER_DAY = Decimal(24)


def total(amounts: Iterable[Decimal]) -> Decimal:
    return sum(amounts, ZERO)


def per_day(quantity: Decimal, unit: Unit) -> Decimal:
    """In kWh/d, the unit into which the other always converts exactly."""
    return quantity * HOURS_PER_DAY if unit == Unit.KWH_PER_HOUR else quantity


def in_unit(kwh_per_day: Decimal, unit: Unit) -> Decimal:
    """Back from kWh/d. What does not divide by 24 is rounded down to a whole kWh/h."""
    if unit == Unit.KWH_PER_DAY:
        return kwh_per_day
    exact = kwh_per_day / HOURS_PER_DAY
    whole = exact.to_integral_value(ROUND_FLOOR)
    return exact if exact == whole or decimal_places(exact) <= MAX_DECIMALS else whole


def exactly(kwh_per_day: Decimal, unit: Unit) -> tuple[Decimal, Unit]:
    """In this unit if that needs no rounding, and otherwise in kWh/d."""
    quantity = in_unit(kwh_per_day, unit)
    return (
        (quantity, unit)
        if per_day(quantity, unit) == kwh_per_day
        else (kwh_per_day, Unit.KWH_PER_DAY)
    )


def pro_rata(amount: Decimal, claims: Sequence[Decimal]) -> list[Decimal]:
    """Share `amount` by largest remainder, the earlier claim first on a tie.

    Shares add up exactly, in the finest decimal place in use, and none exceeds its claim.
    """
    if total(claims) <= amount:
        return list(claims)
    places = max((decimal_places(each) for each in (amount, *claims) if each % 1), default=0)
    units = int(amount.scaleb(places))
    weights = [int(claim.scaleb(places)) for claim in claims]
    whole = sum(weights)
    divided = [divmod(units * weight, whole) for weight in weights]
    shares = [share for share, _ in divided]
    by_remainder = sorted(range(len(claims)), key=lambda index: -divided[index][1])
    for index in by_remainder[: units - sum(shares)]:
        shares[index] += 1
    return [Decimal(share).scaleb(-places) for share in shares]
