"""Replacing what is booked, and deciding which of the platform's sales a load includes."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from typing import TypeVar

from database.bulk import batches, save_all
from edigas.intervals import Interval, hull
from registry.holdings import changes
from registry.holdings.timeline import in_force
from registry.models import Holding, Point, SoldBack
from registry.quantities import total
from spreadsheets import progress

C = TypeVar("C", Holding, SoldBack)


def replace(
    points: Collection[Point],
    *,
    earlier: Sequence[Holding],
    loaded: Sequence[Holding],
    includes_sales_until: datetime | None,
    now: datetime,
) -> None:
    """Put `loaded` in the place of `earlier`. Call it under the lock on the TSOs' holdings."""
    sales = SoldBack.objects.filter(point__in=points)
    if includes_sales_until:
        sales.deducted().filter(sold_at__lte=includes_sales_until).update(is_included=True)
        sales.filter(sold_at__gt=includes_sales_until).update(is_included=False)
    else:
        included = _shown_by_a_fall(list(sales.deducted().order_by("id")), earlier, loaded)
        sales.filter(pk__in=[sale.pk for sale in included]).update(is_included=True)
    Holding.objects.filter(point__in=points).delete()
    for batch in batches(progress.counted(loaded, "Storing rows")):
        save_all(batch)
    point_ids = [point.pk for point in points]
    Point.objects.filter(pk__in=point_ids).update(holdings_loaded_at=now)
    changes.announce(changes.Change(changes.Cause.LOAD, point_ids, now))


def _shown_by_a_fall(
    sales: Sequence[SoldBack], earlier: Sequence[Holding], loaded: Sequence[Holding]
) -> Iterator[SoldBack]:
    """The sales, oldest first, by which their shipper's figures have fallen throughout."""
    before, after = _by_holder(earlier), _by_holder(loaded)
    for holder, own in _by_holder(sales).items():
        fall = _fall(before[holder], after[holder], [sale.period for sale in own])
        for sale in own:
            sold = sale.entry
            pieces = [piece for piece in fall if sold.period.covers(piece)]
            if all(fall[piece] >= sold.quantity for piece in pieces):
                fall |= {piece: fall[piece] - sold.quantity for piece in pieces}
                yield sale


def _by_holder(rows: Sequence[C]) -> dict[object, list[C]]:
    grouped: dict[object, list[C]] = defaultdict(list)
    for each in rows:
        grouped[each.point_id, each.shipper_id, each.direction, each.availability].append(each)
    return grouped


def _fall(
    before: list[Holding], after: list[Holding], periods: list[Interval]
) -> dict[Interval, Decimal]:
    old, new = [each.entry for each in before], [each.entry for each in after]
    pieces = hull(periods).split_by([*periods, *(each.period for each in old + new)])
    return {
        piece: total(each.quantity for each in then) - total(each.quantity for each in now)
        for piece, then, now in zip(
            pieces, in_force(pieces, old), in_force(pieces, new), strict=True
        )
    }
