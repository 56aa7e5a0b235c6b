"""Plays the past in order, so that mailboxes and numbers read as in a real market."""

from bisect import insort
from collections.abc import Callable
from datetime import datetime

from auctions.models import Auction
from exchange.jobs import due_work


class Timeline:
    def __init__(self) -> None:
        self._events: list[tuple[datetime, Callable[[], object]]] = []

    def add(self, moment: datetime, happen: Callable[[], object]) -> None:
        """An event may add later ones."""
        insort(self._events, (moment, happen), key=lambda event: event[0])

    def play(self, *, until: datetime) -> None:
        while self._events:
            moment, happen = self._events.pop(0)
            _close_auctions(until=moment)
            happen()
        _close_auctions(until=until)


def _close_auctions(*, until: datetime) -> None:
    """Each round and each auction at its own time."""
    while due := [a.bids_due_at for a in Auction.objects.unfinished() if a.bids_due_at <= until]:
        _run_due_work(min(due))


def _run_due_work(now: datetime) -> None:
    due_work.run_due(lambda: now)
