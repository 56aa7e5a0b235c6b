"""Whether workers are alive, and when no web server was there to take documents."""

import os
import socket
from datetime import datetime, timedelta

from django.db.models import Max, QuerySet

from database.fields import overlapping
from edigas.intervals import Interval
from exchange.models import Heartbeat, Outage

BEAT_SECONDS = 5
SILENCE = timedelta(seconds=30)
Kind = Heartbeat.Kind


def beat(kind: Kind, *, now: datetime) -> None:
    if kind == Kind.WEB and (outage := current_outage(now)):
        Outage.objects.create(start=outage.start, end=outage.end)
    name = {"kind": kind, "host": socket.gethostname(), "process": os.getpid()}
    if not Heartbeat.objects.filter(**name).update(seen_at=now):
        Heartbeat.objects.create(**name, seen_at=now)
        Heartbeat.objects.filter(kind=kind, seen_at__lt=now - timedelta(days=1)).delete()


def live_workers(now: datetime) -> QuerySet[Heartbeat]:
    return Heartbeat.objects.filter(kind=Kind.WORKER, seen_at__gte=now - SILENCE)


def time_up(period: Interval, *, now: datetime) -> timedelta:
    """How much of the period documents could be sent in."""
    # An outage is recorded only when it ends, so one may be going on.
    current = current_outage(now)
    outages = [each.period for each in Outage.objects.filter(overlapping(period))]
    up = period.gaps_left_by([*outages, current] if current else outages)
    return sum((each.duration for each in up), timedelta())


def current_outage(now: datetime) -> Interval | None:
    last = Heartbeat.objects.filter(kind=Kind.WEB).aggregate(last=Max("seen_at"))["last"]
    return Interval(last, now) if last and now - last > SILENCE else None
