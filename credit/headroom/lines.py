"""A credit line: the limits that one TSO gives one shipper, in one framework and currency."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_FLOOR, Decimal
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from credit.headroom.daily import Daily, Days
from registry.quantities import ZERO


@dataclass(frozen=True, slots=True)
class Balance:
    limit: Decimal = ZERO
    outside_use: Decimal = ZERO
    platform_use: Decimal = ZERO
    # The part of `platform_use` that no limit covers.
    uncovered_use: Decimal = ZERO

    def __add__(self, other: "Balance") -> "Balance":
        return Balance(
            self.limit + other.limit,
            self.outside_use + other.outside_use,
            self.platform_use + other.platform_use,
            self.uncovered_use + other.uncovered_use,
        )

    @property
    def used(self) -> Decimal:
        return self.outside_use + self.platform_use

    @property
    def headroom(self) -> Decimal:
        return self.limit - self.used

    @property
    def is_overdrawn(self) -> bool:
        return self.headroom < 0 or self.uncovered_use > 0

    @property
    def percent_used(self) -> int | None:
        """Rounded down, so that 100 means full. None where there is no limit to fill."""
        if self.limit <= 0:
            return None
        return int((100 * self.used / self.limit).to_integral_value(ROUND_FLOOR))


@dataclass(frozen=True)
class Cover:
    """One limit, as the arithmetic sees it."""

    id: int
    days: Days
    # What counts on every one of its days.
    throughout: Balance
    # What is drawn from it for certain days only.
    dated_use: Daily = Daily()
    # A cancelled or a negative limit covers no use.
    takes_use: bool = True

    @cached_property
    def room(self) -> Daily:
        return Daily.over(self.days, self.throughout.headroom) - self.dated_use


class Tightest(NamedTuple):
    headroom: Decimal
    gas_day: date


@dataclass(frozen=True)
class CreditLine:
    limits: Sequence[Cover] = ()
    uncovered: Daily = Daily()

    @cached_property
    def drawing_order(self) -> list[Cover]:
        """The limits that take use, those that expire first going first."""
        taking = (limit for limit in self.limits if limit.takes_use)
        return sorted(taking, key=lambda limit: (limit.days.until, limit.id))

    @cached_property
    def headroom(self) -> Daily:
        return Daily.total([*(limit.room for limit in self.limits), -self.uncovered])

    def on(self, day: date) -> Balance:
        uncovered = self.uncovered.on(day)
        found = Balance(platform_use=uncovered, uncovered_use=uncovered)
        for limit in self.limits:
            if day in limit.days:
                found += limit.throughout + Balance(platform_use=limit.dated_use.on(day))
        return found

    def has_anything_on(self, day: date) -> bool:
        return bool(self.uncovered.on(day)) or any(day in limit.days for limit in self.limits)

    def timeline(self, within: Days) -> Iterator[tuple[Days, Balance]]:
        """Runs of days with one balance each, from the first limit or use to the last."""
        figures = self._figures
        edges = {day for each in figures for day in each.changes}
        for first, until in pairwise(sorted(edges)):
            if days := Days(first, until) & within:
                yield days, Balance(*(each.on(first) for each in figures))

    def tightest(self, within: Days) -> Tightest | None:
        """The least headroom on a day with any limit or use, and the first such day."""
        found = (
            Tightest(balance.headroom, days.first)
            for days, balance in self.timeline(within)
            if balance != Balance()
        )
        return min(found, default=None)

    @cached_property
    def _figures(self) -> tuple[Daily, ...]:
        """In the order of a balance's fields."""

        def throughout(figure: str) -> Daily:
            return Daily.of((each.days, getattr(each.throughout, figure)) for each in self.limits)

        dated = [limit.dated_use for limit in self.limits]
        platform_use = Daily.total([throughout("platform_use"), *dated, self.uncovered])
        return throughout("limit"), throughout("outside_use"), platform_use, self.uncovered
