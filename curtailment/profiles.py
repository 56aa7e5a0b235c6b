"""Working with the periods that a CAPCUR states."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

from edigas.codes import Availability, Direction, Unit
from edigas.documents.curtailment import CapacityCurtailment, CapacityPeriod, CurtailedPoint
from edigas.intervals import Interval
from registry.quantities import in_unit, per_day

# An account's code, or the availability of a total.
Subject = str | Availability


def blocks_by_point(document: CapacityCurtailment) -> dict[str, list[CurtailedPoint]]:
    blocks = defaultdict(list)
    for block in document.points:
        blocks[block.point.code].append(block)
    return blocks


def profiles_in(block: CurtailedPoint) -> list[tuple[Subject, tuple[CapacityPeriod, ...]]]:
    return [
        *((each.account.code, each.periods) for each in block.accounts),
        *((each.availability, each.periods) for each in block.totals),
    ]


class Statements:
    """What some blocks state about one point, in one unit, to be looked up by time."""

    def __init__(self, blocks: Iterable[CurtailedPoint], unit: Unit) -> None:
        self.by_period: dict[Interval, list[tuple[Subject, CapacityPeriod]]] = defaultdict(list)
        for block in blocks:
            for subject, periods in profiles_in(block):
                for each in periods:
                    if block.unit is not unit:
                        each = replace(
                            each, quantity=in_unit(per_day(each.quantity, block.unit), unit)
                        )
                    self.by_period[each.period].append((subject, each))

    @property
    def periods(self) -> list[Interval]:
        return list(self.by_period)

    @cached_property
    def gives_causes(self) -> bool:
        """If so, its periods with no cause only fill the time between those that have one."""
        return any(each.cause for stated in self.by_period.values() for _, each in stated)

    def during(self, piece: Interval, direction: Direction) -> list[tuple[Subject, CapacityPeriod]]:
        return [
            (subject, each)
            for period, stated in self.by_period.items()
            if piece.start in period
            for subject, each in stated
            if each.direction is direction
        ]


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
