"""A dispatcher's new totals as an order, and an order as totals again for its revision."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from itertools import pairwise

from curtailment import effects
from curtailment.models import Curtailment
from curtailment.orders import Order, Term, is_own_account
from edigas.codes import Cause, Direction, Reason, Unit
from edigas.faults import Fault, refuse_any
from edigas.intervals import Interval, hull
from positions.ceilings import Basis
from positions.places import Place
from positions.timeline import ALWAYS, from_now_on, joined
from registry.models import Point
from registry.quantities import in_unit
from ui import formats

MAX_RESTRICTIONS = 1000


@dataclass(frozen=True)
class Restriction:
    """What a point can carry in one direction, firm and interruptible together."""

    point: Point
    direction: Direction
    period: Interval
    capacity: Decimal

    @property
    def place(self) -> Place:
        return Place(self.point.pk, self.direction)


def order_of(
    restrictions: Sequence[Restriction],
    *,
    unit: Unit,
    cause: Cause,
    basis: Basis = Basis.HELD,
    since: datetime = ALWAYS.start,
) -> Order:
    """`since` is for a revision, which has no say in earlier hours."""
    profiles = defaultdict(list)
    for each in sorted(restrictions, key=lambda each: each.period):
        profiles[each.place].append(each)
    refuse_any(fault for profile in profiles.values() for fault in _period_faults(profile))
    validity = hull(each.period for each in restrictions)
    refuse_any(f for profile in profiles.values() for f in _gap_faults(profile, validity, since))
    terms = [
        Term(each.period, place, None, each.capacity, unit, cause)
        for place, profile in profiles.items()
        for each in profile
    ]
    return Order.of_totals(terms, basis)


def as_totals(curtailment: Curtailment, now: datetime) -> Order:
    """Its order as a form can state it. One from XML gets the totals that it comes to."""
    order = curtailment.order
    if order.overall_totals:
        return order
    unit, cause = order.terms[0].unit, order.cause or Cause.UNPLANNED
    sums = defaultdict(list)
    for each in effects.of(curtailment, from_now_on(now), Unit.KWH_PER_DAY):
        capacity = each.ordered if each.ordered is not None else each.left
        sums[Place(each.point.pk, each.direction)].append((each.period, in_unit(capacity, unit)))
    totals = [
        Term(period, place, None, capacity, unit, cause)
        for place, own in sums.items()
        for period, capacity in joined(own)
    ]
    return Order(
        [*totals, *(each for each in order.terms if is_own_account(each.subject))] or order.terms
    )


def restrictions_in(order: Order, now: datetime) -> list[Restriction]:
    """The order's totals that are still to come or running. If it is over, all of them."""
    points = Point.objects.in_bulk(order.point_ids)
    found = [
        Restriction(points[place.point_id], place.direction, period, capacity)
        for place, terms in Order(order.overall_totals).by_place.items()
        for period, capacity in joined(sorted((each.period, each.quantity) for each in terms))
    ]
    return [each for each in found if each.period.end > now] or found


def _period_faults(profile: list[Restriction]) -> Iterator[Fault]:
    for each in profile:
        if each.period.is_empty:
            message = f"A period at {each.point} does not end after it starts."
            yield Fault(Reason.BAD_PERIOD, message)
    for earlier, later in pairwise(profile):
        if earlier.period.overlaps(later.period):
            start = formats.moment(later.period.start)
            yield Fault(Reason.BAD_PERIOD, f"Two periods at {later.point} overlap from {start}.")


def _gap_faults(profile: list[Restriction], validity: Interval, since: datetime) -> Iterator[Fault]:
    point, direction = profile[0].point, profile[0].direction
    for gap in validity.gaps_left_by(each.period for each in profile):
        if not point.has_holdings and gap.end > since:
            yield Fault(
                Reason.BAD_PERIOD,
                f"No holdings say what {point} has between its cuts. Add a row with its full "
                f"{direction.label.lower()} capacity for {formats.period(gap)}.",
            )
