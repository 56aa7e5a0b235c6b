"""Whether any web process, on any machine, may still hold a bid that came before a deadline."""

import math
from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Protocol

from exchange.jobs import uptime
from exchange.models import WebProcess
from exchange.reception import marks

LONGEST_WAIT = timedelta(seconds=30)


class Deadlines(Protocol):
    def __call__(self, *, after: datetime) -> datetime | None:
        """The first moment at which bids are due."""


_DEADLINES: list[Deadlines] = []


def register_deadlines(deadlines: Deadlines) -> None:
    """Each web process reports as soon as it has taken all bids from before such a moment."""
    _DEADLINES.append(deadlines)


def next_deadline(*, after: datetime) -> datetime | None:
    return min(filter(None, (each(after=after) for each in _DEADLINES)), default=None)


def may_hold_bids(deadline: datetime, *, auction_id: int | None = None, now: datetime) -> bool:
    """A process that has fallen silent may only be paused, so it counts unless it is known dead."""
    if now >= deadline + LONGEST_WAIT:
        return False
    behind = {
        each.name
        for each in WebProcess.objects.filter(seen_at__gte=deadline - uptime.SILENCE)
        if each.taken_until < deadline
        or each.held_up.get(str(auction_id), math.inf) < deadline.timestamp()
    }
    return bool(behind and behind - _dead())


def report(
    name: str,
    *,
    taken_until: datetime,
    held_up: Mapping[int, datetime] | None = None,
    now: datetime,
) -> None:
    seconds = {str(pk): moment.timestamp() for pk, moment in (held_up or {}).items()}
    figures = {"taken_until": taken_until, "held_up": seconds, "seen_at": now}
    if not WebProcess.objects.filter(name=name).update(**figures):
        WebProcess.objects.create(name=name, **figures)
        WebProcess.objects.filter(seen_at__lt=now - timedelta(days=1)).delete()


def forget(name: str) -> None:
    WebProcess.objects.filter(name=name).delete()
    marks.remove(name)


def forget_dead() -> None:
    """Workers on other machines cannot see for themselves who has died here."""
    for name in _dead():
        forget(name)


def _dead() -> set[str]:
    return {name for name, mark in marks.read_all().items() if mark is None}
