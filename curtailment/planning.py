"""From a dispatcher's new totals to a figure for each account."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise
from typing import Any

from curtailment.audience import blocks_by_point
from curtailment.cuts import Held, combined, cut_to
from curtailment.profiles import held_over, merged, totals_at
from curtailment.restoring import points_of
from edigas.codes import Availability, Cause, Direction, DocumentCode, Reason, Role, Unit
from edigas.documents.curtailment import (
    AccountCapacity,
    CapacityCurtailment,
    CapacityPeriod,
    CurtailedPoint,
    TotalCapacity,
)
from edigas.faults import Fault, refuse_any
from edigas.intervals import Interval, hull
from registry.models import Participant, Point
from registry.quantities import ZERO, in_unit, per_day, total
from registry.validation import own_or_eic_code
from ui import formats


@dataclass(frozen=True)
class Restriction:
    point: Point
    direction: Direction
    period: Interval
    capacity: Decimal


@dataclass
class Figure:
    """One account's capacity in one stretch of time. With no account, the point's firm total."""

    account: str | None
    before: Held | None
    after: Decimal


@dataclass
class Step:
    """One stretch of time at one point, in one direction."""

    point: Point
    direction: Direction
    period: Interval
    capacity: Decimal | None  # None between restrictions, where all keep what they hold.
    figures: list[Figure] = field(default_factory=list)

    @property
    def before(self) -> Held:
        return combined(figure.before for figure in self.figures if figure.before)

    @property
    def after(self) -> Decimal:
        return total(figure.after for figure in self.figures)

    @property
    def firm_cut(self) -> Decimal:
        return total(
            max(ZERO, each.before.firm - each.after) for each in self.figures if each.before
        )


def plan(restrictions: Sequence[Restriction], unit: Unit) -> list[Step]:
    profiles: dict[tuple[Point, Direction], list[Restriction]] = defaultdict(list)
    for each in sorted(restrictions, key=lambda each: each.period):
        profiles[each.point, each.direction].append(each)
    refuse_any(fault for profile in profiles.values() for fault in _period_faults(profile))
    validity = hull(each.period for each in restrictions)
    return [step for profile in profiles.values() for step in _steps(profile, validity, unit)]


def _period_faults(profile: list[Restriction]) -> Iterator[Fault]:
    for each in profile:
        if each.period.is_empty:
            yield Fault(
                Reason.BAD_PERIOD, f"A period at {each.point} does not end after it starts."
            )
    for earlier, later in pairwise(profile):
        if earlier.period.overlaps(later.period):
            start = formats.moment(later.period.start)
            yield Fault(Reason.BAD_PERIOD, f"Two periods at {later.point} overlap from {start}.")


def _steps(profile: list[Restriction], validity: Interval, unit: Unit) -> Iterator[Step]:
    point, direction = profile[0].point, profile[0].direction
    stretches = held_over(point, validity, unit, cut_by=[each.period for each in profile])
    accounts = sorted({code for stretch in stretches for code in stretch.accounts[direction]})
    if not accounts:
        for each in profile:
            yield Step(
                point, direction, each.period, each.capacity, [Figure(None, None, each.capacity)]
            )
        return
    for stretch in stretches:
        capacity = next(
            (each.capacity for each in profile if stretch.period.start in each.period), None
        )
        held = {code: stretch.accounts[direction].get(code, Held()) for code in accounts}
        left = held if capacity is None else cut_to(capacity, held)
        figures = [Figure(code, held[code], left[code].total) for code in accounts]
        yield Step(point, direction, stretch.period, capacity, figures)


def broadcast_of(
    steps: Sequence[Step], unit: Unit, cause: Cause, header: dict[str, Any]
) -> CapacityCurtailment:
    # The schema has no role for a platform, so a broadcast is addressed to it as a shipper.
    addressed: dict[str, Any] = {**header, "recipient_role": Role.SHIPPER}
    return CapacityCurtailment(
        **addressed,
        code=DocumentCode.CHANGED_CAPACITY,
        validity=hull(step.period for step in steps),
        points=_blocks(steps, unit, cause),
    )


def _blocks(steps: Sequence[Step], unit: Unit, cause: Cause) -> tuple[CurtailedPoint, ...]:
    stated: dict[Point, dict[str | None, list[CapacityPeriod]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for step in steps:
        for figure in step.figures:
            stated[step.point][figure.account].append(
                CapacityPeriod(
                    period=step.period,
                    direction=step.direction,
                    quantity=figure.after,
                    cause=None if step.capacity is None else cause,
                )
            )
    return tuple(
        CurtailedPoint(
            point=point.identifier,
            unit=unit,
            accounts=tuple(
                AccountCapacity(account=own_or_eic_code(code), periods=merged(periods))
                for code, periods in profiles.items()
                if code
            ),
            totals=tuple(
                TotalCapacity(availability=Availability.FIRM, periods=merged(periods))
                for code, periods in profiles.items()
                if not code
            ),
        )
        for point, profiles in stated.items()
    )


def restrictions_in(
    document: CapacityCurtailment, tso: Participant, unit: Unit
) -> list[Restriction]:
    """A document's new totals, as the start of its next version."""
    points, found = points_of(tso), list[Restriction]()
    for code, blocks in blocks_by_point(document).items():
        stated = [
            (each, in_unit(per_day(each.quantity, block.unit), unit))
            for block in totals_at(points[code], blocks, document.validity)
            for profile in block.totals
            for each in profile.periods
        ]
        # Periods with no cause only fill the time between those that have one.
        stated = [pair for pair in stated if pair[0].cause] or stated
        summed = [
            CapacityPeriod(period=piece, direction=direction, quantity=total(parts))
            for piece in document.validity.split_by(each.period for each, _ in stated)
            for direction in Direction
            if (
                parts := [
                    q
                    for each, q in stated
                    if each.direction is direction and piece.start in each.period
                ]
            )
        ]
        found += (
            Restriction(points[code], e.direction, e.period, e.quantity) for e in merged(summed)
        )
    return found
