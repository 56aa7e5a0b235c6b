"""Which direction a zero cuts. The ground rules (2.11.3) let its sender write either."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache

from curtailment.orders import AdjacentAccount, Subject, Term
from edigas.codes import Availability, Direction
from edigas.intervals import Interval
from positions.places import Place
from positions.standings import Positions


def turned(
    terms: Sequence[Term], positions: Callable[[Place], Positions], shipper_id: int | None
) -> list[Term]:
    """A zero is turned round where its account, or total, has capacity only the other way."""
    if all(each.quantity for each in terms):
        return list(terms)
    above_zero: dict[tuple[int, Subject | None], set[Direction]] = defaultdict(set)
    periods: dict[tuple[Place, Subject | None], list[Interval]] = defaultdict(list)
    for each in sorted(terms, key=lambda each: each.period):
        periods[each.place, each.subject].append(each.period)
        if each.quantity:
            above_zero[each.place.point_id, _judged_as(each.subject)].add(each.place.direction)

    @cache
    def booked(place: Place) -> set[Subject | None]:
        """Those accounts, one shipper's or all, with a booking there. If any, None too."""
        accounts: set[Subject | None] = {
            account
            for _, standing in positions(place)
            for account, quantity in standing.booked.totals.items()
            if quantity and shipper_id in (None, standing.owners[account])
        }
        return accounts | {None} if accounts else accounts

    def as_meant(zero: Term) -> Term:
        point_id, subject = zero.place.point_id, _judged_as(zero.subject)
        directions = set(above_zero[point_id, subject])
        if not isinstance(subject, AdjacentAccount):
            directions |= {each for each in Direction if subject in booked(Place(point_id, each))}
        if len(directions) != 1:
            return zero
        meant = Place(point_id, directions.pop())
        # Beside a figure for the direction that has capacity, a zero means just what it says.
        stated = periods[meant, zero.subject]
        before = bisect_left(stated, zero.period.end, key=lambda period: period.start)
        is_beside = before > 0 and stated[before - 1].overlaps(zero.period)
        return zero if is_beside else zero._replace(place=meant)

    return [each if each.quantity else as_meant(each) for each in terms]


def _judged_as(subject: Subject | None) -> Subject | None:
    """A point may have only interruptible capacity one way, so its totals are judged together."""
    return None if isinstance(subject, Availability) else subject
