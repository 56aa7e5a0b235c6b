"""From what a recipient is told to its CAPCUR."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from curtailment.orders import AdjacentAccount, Spelling, Subject
from curtailment.profiles import Profile, in_one_unit
from edigas.codes import Availability, Direction
from edigas.documents.curtailment import (
    AccountCapacity,
    CapacityCurtailment,
    CapacityPeriod,
    CurtailedPoint,
    TotalCapacity,
)
from edigas.intervals import Interval
from edigas.rules import account_named
from edigas.values import Identifier
from positions.timeline import joined
from registry.models import Point

# How each recipient's document of a broadcast is identified.
BROADCAST_NAME = "CUR{number}-{eic}"


def document_of(
    profiles: Sequence[Profile],
    validity: Interval,
    *,
    points: Mapping[str, Point],
    spellings: Mapping[str, Spelling],
    **header: Any,
) -> CapacityCurtailment:
    """Each point, account and total is written once (ground rules 2.9.1)."""
    by_point = defaultdict(list)
    for each in profiles:
        by_point[each.point_code].append(each)
    blocks = (_block(points[code], in_one_unit(own), spellings) for code, own in by_point.items())
    return CapacityCurtailment(**header, validity=validity, points=tuple(blocks))


def _block(
    point: Point, profiles: Sequence[Profile], spellings: Mapping[str, Spelling]
) -> CurtailedPoint:
    periods: dict[Subject, list[CapacityPeriod]] = defaultdict(list)
    for each in sorted(profiles, key=lambda each: each.direction is Direction.EXIT):
        periods[each.subject] += _periods(each)
    return CurtailedPoint(
        point=point.identifier,
        unit=profiles[0].unit,
        accounts=tuple(
            _account(subject, tuple(own), spellings.get(subject))
            for subject, own in periods.items()
            if not isinstance(subject, Availability)
        ),
        totals=tuple(
            TotalCapacity(availability=each, periods=tuple(periods[each]))
            for each in Availability
            if each in periods
        ),
    )


def _periods(profile: Profile) -> Iterator[CapacityPeriod]:
    for period, (quantity, cause) in joined((row.period, row[2:]) for row in profile.rows):
        yield CapacityPeriod(
            period=period, direction=profile.direction, quantity=quantity, cause=cause
        )


def _account(
    name: str, periods: tuple[CapacityPeriod, ...], spelling: Spelling | None
) -> AccountCapacity:
    """As the TSO wrote it, if it did."""
    code, tso = name, spelling.tso if spelling else ""
    if isinstance(name, AdjacentAccount):
        code, _, tso = name.rpartition(" of ")
    return AccountCapacity(
        account=Identifier(code, spelling.scheme) if spelling else account_named(code),
        tso=Identifier(tso) if tso else None,
        periods=periods,
    )
