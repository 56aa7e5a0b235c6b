"""Asking what shippers have."""

from collections.abc import Collection

from django.db.models import Q

from database.fields import overlapping
from edigas.codes import Direction
from edigas.intervals import Interval
from registry.holdings.sweep import Positions, sweep
from registry.models import CeilingEntry, Holding, Participant, Point, SoldBack


class Extract:
    """Everyone's entries at a point, as they stood when they were read."""

    def __init__(self, point: Point, direction: Direction, period: Interval) -> None:
        there = Q(point=point, direction=direction) & overlapping(period)
        self._direction, self._period = direction, period
        self._bookings = Holding.objects.filter(there).entries()
        self._sales = SoldBack.objects.deducted().filter(there).entries()
        self._ceilings = CeilingEntry.objects.filter(there).ceilings()
        self.sources = frozenset(each.source for each in self._ceilings)

    def under(self, sources: Collection[int]) -> Positions:
        """As if only these curtailments stood."""
        ceilings = [each for each in self._ceilings if each.source in sources]
        return sweep(self._period, self._bookings, self._sales, ceilings, direction=self._direction)


class Extracts(dict[tuple[Point, Direction, Interval], Extract]):
    """Each is read when it is first asked for. Clear them after writing to the book."""

    def __missing__(self, key: tuple[Point, Direction, Interval]) -> Extract:
        return self.setdefault(key, Extract(*key))


def positions(point: Point, direction: Direction, period: Interval) -> Positions:
    """Everyone's, under all standing curtailments."""
    extract = Extract(point, direction, period)
    return extract.under(extract.sources)


def holdings(
    point_id: int, direction: Direction, period: Interval, *, shipper_ids: Collection[int]
) -> Positions:
    """Some shippers' own, without regard to curtailments."""
    theirs = Q(point=point_id, shipper__in=shipper_ids, direction=direction) & overlapping(period)
    return sweep(
        period,
        Holding.objects.filter(theirs).entries(),
        SoldBack.objects.deducted().filter(theirs).entries(),
        direction=direction,
    )


def account_owners(tso: Participant, accounts: Collection[str]) -> dict[str, int]:
    """The id of the shipper behind each of these accounts that the TSO has loaded."""
    loaded = Holding.objects.filter(point__tso=tso, account__in=accounts)
    return dict(loaded.values_list("account", "shipper_id").distinct())
