"""Sales in the book: deducting them, and deciding which of them a load includes."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from database.bulk import save_all
from database.fields import overlapping
from edigas.codes import Availability, Direction
from edigas.intervals import Interval, hull
from edigas.values import plain
from positions import keeping
from positions.keeping import Difference
from positions.models import BookEntry, SoldBack
from positions.standings import Entry
from positions.timeline import from_now_on, in_force, joined, overlap, stretches_of
from registry.quantities import per_day, total

# A shipper at a point, in one direction and of one availability.
Holder = tuple[int, Direction, int, Availability]


class Booked(NamedTuple):
    period: Interval
    quantity: Decimal


def holder_of(each: Entry | SoldBack) -> Holder:
    return each.point_id, each.direction, each.shipper_id, each.availability


def record(sales: Sequence[SoldBack], *, now: datetime) -> None:
    """Store sales, and deduct them from now on. Call it under the lock on their point."""
    if not sales:
        return
    bookings = _bookings_behind(sales)
    for sale in sales:
        booked = _booked(bookings[holder_of(sale)], sale.period)
        sale.booked_then = json.dumps([(str(each.period), plain(each.quantity)) for each in booked])
    save_all(sales)
    deductions = (_deduction(sale, from_now_on(now)) for sale in sales)
    keeping.add(BookEntry, [each for each in deductions if not each.period.is_empty], now=now)


@dataclass(frozen=True)
class Reloaded:
    """What a load has done to the bookings at one point."""

    point_id: int
    window: Interval
    difference: Difference[Entry]
    includes_sales_until: datetime | None
    # In an update, those whose contracts it names. None: everyone at the point.
    holders: Collection[Holder] | None


def settle(load: Reloaded, *, now: datetime) -> list[Entry]:
    """Deduct just the sales that a load does not include. Returns the deductions that changed."""
    at_point = SoldBack.objects.filter(point=load.point_id)
    sales = [
        each
        for each in at_point.filter(overlapping(load.window)).order_by("id")
        if load.holders is None or holder_of(each) in load.holders
    ]
    deductions = BookEntry.objects.filter(point=load.point_id, sale__isnull=False)
    stored = deductions.filter(overlapping(load.window))
    was_deducted = set(stored.known().values_list("sale", flat=True))
    to_deduct = list(_not_included(sales, was_deducted, load))
    turned = was_deducted.intersection(each.pk for each in sales) ^ {each.pk for each in to_deduct}
    difference = keeping.rewrite(
        stored,
        Entry,
        (_deduction(each, load.window) for each in to_deduct if each.pk in turned),
        within=lambda entry: [load.window] * (entry.sale_id in turned),
        now=now,
    )
    ahead = deductions.known().filter(end__gt=now).values("sale")
    at_point.deducted().exclude(pk__in=ahead).update(is_included=True)
    at_point.filter(pk__in=ahead, is_included=True).update(is_included=False)
    return difference.changed


def _not_included(
    sales: Sequence[SoldBack], was_deducted: Collection[int], load: Reloaded
) -> Iterator[SoldBack]:
    if until := load.includes_sales_until:
        yield from (each for each in sales if each.sold_at > until)
    elif sales:
        bookings = _bookings_behind(sales)
        added, removed = _by_holder(load.difference.added), _by_holder(load.difference.removed)
        by_holder = defaultdict(list)
        for each in sales:
            by_holder[holder_of(each)].append(each)
        for holder, own in by_holder.items():
            fall = _fall(removed[holder], added[holder], [each.period for each in own])
            yield from _not_shown(own, was_deducted, bookings[holder], fall, load.window)


def _not_shown(
    sales: Sequence[SoldBack],
    was_deducted: Collection[int],
    bookings: Sequence[Entry],
    fall: dict[Interval, Decimal],
    window: Interval,
) -> Iterator[SoldBack]:
    """Of one holder's sales, the oldest first, those that its new figures do not include.

    A sale counts as included if the figures fell by at least its quantity, and that uses up as
    much of the fall. Figures that are just what they were at the sale are from before it.
    """
    brought_back: list[Interval] = []
    for sale in sales:
        period, quantity = overlap(sale.period, window), per_day(sale.quantity, sale.unit)
        # A file from before one sale cannot include a later one either.
        is_old_file = any(map(period.overlaps, brought_back)) or (
            _booked_then(sale, period) == _booked(bookings, period)
        )
        pieces = [piece for piece in fall if period.overlaps(piece)]
        if is_old_file:
            brought_back += [period] * (sale.pk not in was_deducted)
            yield sale
        elif sale.pk in was_deducted and any(fall[piece] < quantity for piece in pieces):
            yield sale
        elif sale.pk in was_deducted:
            fall |= {piece: fall[piece] - quantity for piece in pieces}


def _fall(
    removed: Sequence[Entry], added: Sequence[Entry], periods: Sequence[Interval]
) -> dict[Interval, Decimal]:
    """By how much a load lowered the bookings, in each stretch of these periods."""
    pieces = hull(periods).split_by([*periods, *(each.period for each in (*removed, *added))])
    return {
        piece: total(each.quantity for each in old) - total(each.quantity for each in new)
        for piece, old, new in zip(
            pieces, in_force(pieces, removed), in_force(pieces, added), strict=True
        )
    }


def _bookings_behind(sales: Sequence[SoldBack]) -> dict[Holder, list[Entry]]:
    bookings = BookEntry.objects.known().filter(
        overlapping(hull(each.period for each in sales)),
        point__in={each.point_id for each in sales},
        shipper__in={each.shipper_id for each in sales},
        sale=None,
    )
    return _by_holder(bookings.rows(Entry).values())


def _by_holder(entries: Iterable[Entry]) -> dict[Holder, list[Entry]]:
    grouped = defaultdict(list)
    for each in entries:
        grouped[holder_of(each)].append(each)
    return grouped


def _booked(entries: Sequence[Entry] | Sequence[Booked], period: Interval) -> list[Booked]:
    sums = (
        (piece, total(each.quantity for each in current))
        for piece, current in stretches_of(period, [*entries])
    )
    return [Booked(*each) for each in joined(sums)]


def _booked_then(sale: SoldBack, period: Interval) -> list[Booked] | None:
    """What its shipper had booked when it sold. None for the sales of earlier releases."""
    if not sale.booked_then:
        return None
    stored = [
        Booked(Interval(*map(datetime.fromisoformat, times.split("/"))), Decimal(quantity))
        for times, quantity in json.loads(sale.booked_then)
    ]
    return _booked(stored, period)


def _deduction(sale: SoldBack, window: Interval) -> Entry:
    return Entry(
        overlap(sale.period, window),
        sale.point_id,
        sale.direction,
        sale.shipper_id,
        sale.account,
        sale.availability,
        per_day(sale.quantity, sale.unit),
        sale_id=sale.pk,
    )
