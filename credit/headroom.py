"""How limits and their use add up, within one TSO, shipper, framework and currency."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import ROUND_FLOOR, Decimal
from itertools import pairwise
from typing import Protocol, TypeVar

from edigas.gas_days import gas_day_of
from edigas.intervals import Interval
from registry.quantities import ZERO

_INSTANT = timedelta(microseconds=1)


@dataclass(frozen=True, slots=True)
class Balance:
    limit: Decimal = ZERO
    outside_use: Decimal = ZERO
    platform_use: Decimal = ZERO

    def __add__(self, other: "Balance") -> "Balance":
        return Balance(
            self.limit + other.limit,
            self.outside_use + other.outside_use,
            self.platform_use + other.platform_use,
        )

    def __neg__(self) -> "Balance":
        return Balance(-self.limit, -self.outside_use, -self.platform_use)

    @property
    def used(self) -> Decimal:
        return self.outside_use + self.platform_use

    @property
    def headroom(self) -> Decimal:
        return self.limit - self.used

    @property
    def is_overdrawn(self) -> bool:
        return self.headroom < 0

    @property
    def percent_used(self) -> int | None:
        """Rounded down, so that 100 means full. None where there is no limit to fill."""
        if self.limit <= 0:
            return None
        return int((100 * self.used / self.limit).to_integral_value(ROUND_FLOOR))


class Counted(Protocol):
    @property
    def period(self) -> Interval: ...

    @property
    def balance(self) -> Balance: ...


L = TypeVar("L", bound=Counted)


def balance_of(limits: Iterable[Counted]) -> Balance:
    return sum((limit.balance for limit in limits), Balance())


def spread(amount: Decimal, limits: Sequence[L]) -> list[tuple[L, Decimal]]:
    """What to draw from each limit, those that expire first going first. Needs the headroom."""
    draws = []
    for limit in sorted(limits, key=lambda limit: limit.period.end):
        if (drawn := min(amount, limit.balance.headroom)) > 0:
            draws.append((limit, drawn))
            amount -= drawn
    return draws


def timeline(limits: Iterable[Counted]) -> list[tuple[date, date, Balance]]:
    """Stretches of gas days with one balance each: the first day, the day after, the balance.

    A limit counts on the gas days that start within its period.
    """
    by_period: dict[Interval, Balance] = defaultdict(Balance)
    for limit in limits:
        by_period[limit.period] += limit.balance
    changes: dict[date, Balance] = defaultdict(Balance)
    for period, balance in by_period.items():
        changes[gas_day_of(period.start - _INSTANT) + timedelta(days=1)] += balance
        changes[gas_day_of(period.end - _INSTANT) + timedelta(days=1)] += -balance
    stretches, running = [], Balance()
    for first, after in pairwise(sorted(changes)):
        running += changes[first]
        stretches.append((first, after, running))
    return stretches
