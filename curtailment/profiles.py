"""Capacity over time at one point: what is held, and what a CAPCUR makes of it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from curtailment.cuts import Held, combined
from edigas.codes import Availability, Direction, Unit
from edigas.documents.curtailment import CapacityPeriod, CurtailedPoint, TotalCapacity
from edigas.intervals import Interval
from registry import holdings
from registry.models import Point
from registry.quantities import ZERO, in_unit, per_day


@dataclass(frozen=True)
class Stretch:
    """A time in which no holding changes: each account's capacity, by direction."""

    period: Interval
    accounts: dict[Direction, dict[str, Held]]


def held_over(
    point: Point, period: Interval, unit: Unit, *, cut_by: Collection[Interval] = ()
) -> list[Stretch]:
    stretches = []
    for piece in holdings.held_at(point, period, also_cut_by=cut_by):
        accounts: dict[Direction, dict[str, Held]] = {direction: {} for direction in Direction}
        for position, kwh_per_day in piece.held.items():
            part = "firm" if position.availability is Availability.FIRM else "interruptible"
            own = accounts[position.direction]
            held = own.get(position.account, Held())
            own[position.account] = replace(held, **{part: in_unit(kwh_per_day, unit)})
        stretches.append(Stretch(piece.period, accounts))
    return stretches


def part_of(held: Held, availability: Availability) -> Decimal:
    return held.firm if availability is Availability.FIRM else held.interruptible


def merged(periods: Iterable[CapacityPeriod]) -> tuple[CapacityPeriod, ...]:
    """Neighbours that say the same become one period."""
    joined: list[CapacityPeriod] = []
    for each in sorted(periods, key=lambda each: (each.direction, each.period)):
        last = joined[-1] if joined else None
        if (
            last
            and last.period.end == each.period.start
            and replace(last, period=each.period) == each
        ):
            joined[-1] = replace(last, period=Interval(last.period.start, each.period.end))
        else:
            joined.append(each)
    return tuple(joined)


def totals_at(
    point: Point, blocks: Sequence[CurtailedPoint], validity: Interval
) -> list[CurtailedPoint]:
    """The point without its accounts: the totals as stated, or else worked out."""
    if stated := [replace(block, accounts=()) for block in blocks if block.totals]:
        return stated
    unit = blocks[0].unit
    by_availability: dict[Availability, list[CapacityPeriod]] = defaultdict(list)
    for sample, after in _after_cuts(point, blocks, validity, unit):
        for availability in Availability:
            by_availability[availability].append(
                replace(sample, quantity=part_of(after, availability))
            )
    totals = tuple(
        TotalCapacity(availability=availability, periods=merged(periods))
        for availability, periods in by_availability.items()
    )
    return [CurtailedPoint(point=point.identifier, unit=unit, totals=totals)]


def _after_cuts(
    point: Point, blocks: Sequence[CurtailedPoint], validity: Interval, unit: Unit
) -> Iterator[tuple[CapacityPeriod, Held]]:
    """Named accounts are at their stated capacity; the others keep what they hold."""
    stated: dict[tuple[Direction, Interval], list[tuple[str, CapacityPeriod]]] = defaultdict(list)
    for block in blocks:
        for account in block.accounts:
            for each in account.periods:
                if block.unit is not unit:
                    each = replace(each, quantity=in_unit(per_day(each.quantity, block.unit), unit))
                stated[each.direction, each.period].append((account.account.code, each))
    for stretch in held_over(point, validity, unit, cut_by=[period for _, period in stated]):
        for direction in sorted({direction for direction, _ in stated}):
            accounts, cause = dict(stretch.accounts[direction]), None
            for (way, period), named in stated.items():
                if way is direction and stretch.period.start in period:
                    for code, each in named:
                        accounts[code] = accounts.get(code, Held()).set_to(each.quantity)
                        cause = cause or each.cause
            sample = CapacityPeriod(
                period=stretch.period, direction=direction, quantity=ZERO, cause=cause
            )
            yield sample, combined(accounts.values())
