"""Whether workers are alive, and when none was."""

from datetime import datetime, timedelta

from django.db.models import Max, QuerySet

from edigas.intervals import Interval
from exchange.models import Heartbeat, Outage
from registry.db.fields import overlapping

BEAT_SECONDS = 5
SILENCE = timedelta(seconds=30)


def beat(*, worker: str, now: datetime) -> None:
    if outage := _current_outage(now):
        Outage.objects.create(start=outage.start, end=outage.end)
    if not Heartbeat.objects.filter(worker=worker).update(seen_at=now):
        Heartbeat.objects.create(worker=worker, seen_at=now)
        Heartbeat.objects.filter(seen_at__lt=now - timedelta(days=1)).delete()


def live_workers(now: datetime) -> QuerySet[Heartbeat]:
    return Heartbeat.objects.filter(seen_at__gte=now - SILENCE)


def was_down_during(period: Interval, *, now: datetime) -> bool:
    # Due work may run before the first heartbeat has recorded the outage that just ended.
    unrecorded = _current_outage(now)
    if unrecorded and unrecorded.overlaps(period):
        return True
    return Outage.objects.filter(overlapping(period)).exists()


def _current_outage(now: datetime) -> Interval | None:
    last = Heartbeat.objects.aggregate(last=Max("seen_at"))["last"]
    return Interval(last, now) if last and now - last > SILENCE else None
