"""Recording what a curtailment leaves."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from database.bulk import save_all
from edigas.intervals import Interval
from registry.holdings.entries import Ceiling
from registry.models import CeilingEntry

ByPoint = Mapping[int, Sequence[Ceiling]]


def record(source: int, ceilings: ByPoint, *, since: datetime | None = None) -> set[int]:
    """Replace a curtailment's ceilings. The hours before `since` keep those that they had.

    Returns the ids of the points that it concerned before, or concerns now.
    """
    standing = CeilingEntry.objects.filter(source=source)
    point_ids = {*ceilings, *standing.values_list("point", flat=True).distinct()}
    if since:
        standing.filter(start__lt=since, end__gt=since).update(end=since)
        standing = standing.filter(start__gte=since)
    standing.delete()
    save_all(
        [
            CeilingEntry.of(replace(each, source=source, period=period), point_id)
            for point_id, own in ceilings.items()
            for each in own
            if not (period := _from(since, each.period)).is_empty
        ]
    )
    return point_ids


def _from(since: datetime | None, period: Interval) -> Interval:
    return Interval(since, period.end) if since and since > period.start else period
