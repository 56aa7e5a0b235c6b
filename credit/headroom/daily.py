"""Amounts that change from one gas day to another."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import accumulate
from operator import neg, sub

from edigas.gas_days import gas_day_of
from edigas.intervals import Interval
from registry.quantities import ZERO

ONE_DAY = timedelta(days=1)
_INSTANT = timedelta(microseconds=1)


@dataclass(frozen=True, slots=True)
class Days:
    """The gas days from `first` up to `until`, which is not one of them."""

    first: date
    until: date = date.max

    @staticmethod
    @lru_cache(maxsize=1024)
    def starting_in(period: Interval) -> "Days":
        """Those on which a limit with this period counts."""
        return Days(*(gas_day_of(edge - _INSTANT) + ONE_DAY for edge in (period.start, period.end)))

    def __contains__(self, day: date) -> bool:
        return self.first <= day < self.until

    def __bool__(self) -> bool:
        return self.first < self.until

    def __and__(self, other: "Days") -> "Days":
        return Days(max(self.first, other.first), min(self.until, other.until))

    @property
    def last(self) -> date:
        return self.until - ONE_DAY


@dataclass(frozen=True, slots=True)
class Daily:
    """An amount for every gas day, kept as the days on which it changes.

    It is `amounts[n]` from `changes[n]` on, and zero before the first change and after the last.
    """

    changes: tuple[date, ...] = ()
    amounts: tuple[Decimal, ...] = ()

    @staticmethod
    def of(parts: Iterable[tuple[Days, Decimal]]) -> "Daily":
        """The sum of the parts, which may overlap."""
        steps: dict[date, Decimal] = defaultdict(Decimal)
        for days, amount in parts:
            if days:
                steps[days.first] += amount
                steps[days.until] -= amount
        return Daily._climbing(steps)

    @staticmethod
    def total(parts: Iterable["Daily"]) -> "Daily":
        some = [part for part in parts if part]
        if len(some) == 1:
            return some[0]
        steps: dict[date, Decimal] = defaultdict(Decimal)
        for part in some:
            for day, step in zip(
                part.changes, map(sub, part.amounts, (ZERO, *part.amounts)), strict=True
            ):
                steps[day] += step
        return Daily._climbing(steps)

    @staticmethod
    def _climbing(steps: Mapping[date, Decimal]) -> "Daily":
        """The amounts that result from rising by these steps, each on its day."""
        changes = tuple(sorted(filter(steps.get, steps)))
        return Daily(changes, tuple(accumulate(map(steps.__getitem__, changes))))

    @staticmethod
    def over(days: Days, amount: Decimal) -> "Daily":
        return Daily.of([(days, amount)])

    def __iter__(self) -> Iterator[tuple[Days, Decimal]]:
        """The runs of days with one amount, other than zero."""
        for first, until, amount in zip(self.changes, self.changes[1:], self.amounts, strict=False):
            if amount:
                yield Days(first, until), amount

    def __bool__(self) -> bool:
        return bool(self.changes)

    def __add__(self, other: "Daily") -> "Daily":
        return Daily.total((self, other))

    def __neg__(self) -> "Daily":
        return Daily(self.changes, tuple(map(neg, self.amounts)))

    def __sub__(self, other: "Daily") -> "Daily":
        return self + -other

    @property
    def until(self) -> date | None:
        """The day after the last that has an amount."""
        return self.changes[-1] if self.changes else None

    def on(self, day: date) -> Decimal:
        index = bisect_right(self.changes, day)
        return self.amounts[index - 1] if index else ZERO

    def during(self, days: Days) -> list[tuple[date, Decimal]]:
        """The amount on the first of these days, and on each on which it changes."""
        if not days:
            return []
        within = slice(
            bisect_right(self.changes, days.first), bisect_right(self.changes, days.last)
        )
        later = zip(self.changes[within], self.amounts[within], strict=True)
        return [(days.first, self.on(days.first)), *later]

    def highest(self, days: Days) -> Decimal:
        return max((amount for _, amount in self.during(days)), default=ZERO)

    def above_zero(self) -> "Daily":
        return Daily.of((days, amount) for days, amount in self if amount > 0)

    def within(self, days: Days) -> "Daily":
        return Daily.of((own & days, amount) for own, amount in self)

    def up_to(self, most: "Daily") -> "Daily":
        """As much of each day's amount as `most` has for that day, if that is above zero."""
        parts = []
        for days, amount in self:
            # Where `most` changes often but is always enough, the days need not be split.
            rooms = most.during(days)
            if amount <= min(room for _, room in rooms):
                parts.append((days, amount))
                continue
            ends = [*(day for day, _ in rooms[1:]), days.until]
            parts += [
                (Days(day, until), min(amount, room))
                for (day, room), until in zip(rooms, ends, strict=True)
                if room > 0
            ]
        return Daily.of(parts)
