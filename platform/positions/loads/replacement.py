"""Putting a load's rows in the place of earlier ones: in the list of holdings, and in the book."""

from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from database.bulk import batches
from database.fields import overlapping
from edigas.codes import Availability, Direction, Unit
from edigas.intervals import Interval
from positions import keeping, sales
from positions.keeping import cut_to_fit
from positions.loads.scope import Scope
from positions.models import BookEntry, Holding
from positions.standings import Entry
from registry.models import Point
from registry.quantities import per_day


class Loaded(NamedTuple):
    """A `Holding`, light enough to compare by the hundred thousand."""

    period: Interval
    point_id: int
    direction: Direction
    shipper_id: int
    account: str
    availability: Availability
    quantity: Decimal
    contract: str
    contracted_at: datetime | None
    unit: Unit

    @property
    def entry(self) -> Entry:
        quantity = per_day(self.quantity, self.unit)
        return Entry(*self[:6], quantity, self.contract, self.contracted_at)


class Replacement:
    """A load at one point."""

    def __init__(self, point: Point, rows: list[Loaded], scope: Scope, now: datetime) -> None:
        self.point, self.rows, self.scope, self.now = point, rows, scope, now
        self.contracts = {each.contract for each in rows} if scope.update else None
        self.listed = self._fitted(scope.listed_window(point, now))

    def _fitted(self, window: Interval) -> list[Loaded]:
        kept = (each for each in self.rows if each.quantity or not self.scope.update)
        return [cut_to_fit(each, window) for each in kept if each.period.overlaps(window)]

    def _is_named(self, row: Loaded | Entry) -> bool:
        return self.contracts is None or row.contract in self.contracts

    def relist(self) -> list[Loaded]:
        """Take out of the list what the load replaces, and return it."""
        window = self.scope.listed_window(self.point, self.now)
        there = Holding.objects.filter(overlapping(window), point=self.point)
        replaced = {pk: each for pk, each in there.rows(Loaded).items() if self._is_named(each)}
        if self.contracts is None:
            there.delete()
        else:
            for batch in batches(replaced):
                there.filter(pk__in=batch).delete()
        outside = (
            each._replace(period=rest)
            for each in replaced.values()
            if not window.covers(each.period)
            for rest in each.period.gaps_left_by([window])
        )
        keeping.store(Holding, outside)
        return [cut_to_fit(each, window) for each in replaced.values()]

    def rebook(self) -> sales.Reloaded:
        window = self.scope.window(self.point, self.now)
        difference = keeping.rewrite(
            BookEntry.objects.filter(overlapping(window), point=self.point, sale=None),
            Entry,
            (each.entry for each in self._fitted(window)),
            within=lambda entry: [window] * self._is_named(entry),
            now=self.now,
        )
        holders = None
        if self.scope.update:
            named = [*(each.entry for each in self.rows), *difference.removed]
            holders = set(map(sales.holder_of, named))
        until = self.scope.includes_sales_until
        return sales.Reloaded(self.point.pk, window, difference, until, holders)
