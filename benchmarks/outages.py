"""The public calendar and its feeds at 100,000 outages, against a hundredth of that."""

from datetime import timedelta
from decimal import Decimal

from django.test import Client
from django.utils import timezone

from benchmarks import harness, visits
from benchmarks.harness import Outcome
from edigas.codes import CodingScheme, Direction, EventStatus, Unit
from outages.changes import Kind
from outages.models import Outage
from registry.models import Point
from tests.support.codes import TSO, ZONE

_POINTS = 20
# Half of the outages are past and half to come, and each half grows away from today.
_APART = timedelta(hours=1)


def _grow(points: list[Point], first: int, after: int) -> None:
    now = timezone.now().replace(second=0, microsecond=0)

    def outage(number: int) -> Outage:
        is_past, point = number % 2, points[number // 2 % _POINTS]
        start = now + (-number - 10 if is_past else number) * _APART
        published_at = now - number * _APART
        return Outage(
            subject=f"benchmark:{number}", tso=point.tso, point=point, direction=Direction.ENTRY,
            start=start, end=start + timedelta(days=1), version=1, unit=Unit.KWH_PER_HOUR,
            technical=Decimal(3300), available=Decimal(number % 3300), balancing_zone=ZONE,
            kind=Kind.OVER if is_past else Kind.ANNOUNCED, is_planned=True, reason="Inspection",
            status=EventStatus.INACTIVE if is_past else EventStatus.ACTIVE,
            announced_at=published_at, published_at=published_at,
        )  # fmt: skip

    Outage.objects.bulk_create(map(outage, range(first, after)), batch_size=2000)
    harness.analyse()


def _visit_all(paths: list[str]) -> dict[str, visits.Visit]:
    return {path: visits.visit(Client(HTTP_HOST="localhost"), path) for path in paths}


def measure() -> Outcome:
    tso = harness.add_tso()
    points = Point.objects.bulk_create(
        Point(
            tso=tso, code=f"P{n}", scheme=CodingScheme.TSO, name=f"Point {n}", technical_entry=3300
        )
        for n in range(_POINTS)
    )
    _grow(points, 0, 1000)
    today = timezone.now().date()
    period = f"from={today - timedelta(days=10)}&until={today + timedelta(days=20)}"
    paths = [
        *(f"/outages/{query}" for query in ("", f"?tso={TSO}", "?point=P3", f"?{period}")),
        f"/outages/{Outage.objects.earliest('id').pk}/",
        "/outages/feed.atom",
        "/outages/calendar.ics",
        "/api/v1/outages/",
    ]
    small = _visit_all(paths)
    _grow(points, 1000, 100_000)
    return visits.compared(small, _visit_all(paths))
