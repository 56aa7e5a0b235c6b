"""Telling the process apps that positions have changed.

Listeners run in the transaction of the change, under its locks on the points, so nobody sees the
change without what follows from it.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum, auto

from edigas.intervals import Interval, hull
from positions.places import Place
from positions.standings import Entry, Nominated


class Occasion(Enum):
    HOLDINGS = auto()
    NOMINATIONS = auto()
    TRADE = auto()  # In an auction that goes on.
    AUCTION_FINISHED = auto()


@dataclass(frozen=True)
class Change:
    occasion: Occasion
    # From the first hour that has changed at each place to the last.
    hours: Mapping[Place, Interval]
    now: datetime
    # Listeners add a sentence for whatever the author of the change should hear of.
    warnings: list[str] = field(default_factory=list)

    @property
    def point_ids(self) -> Collection[int]:
        return {place.point_id for place in self.hours}


_LISTENERS: dict[Callable[[Change], None], bool] = {}


def listen(listener: Callable[[Change], None], *, last: bool = False) -> None:
    """`last` is for a listener that takes a lock that bids wait for, to hold it briefly."""
    _LISTENERS[listener] = last


def announce(change: Change) -> list[str]:
    """Returns the listeners' warnings."""
    for listener in sorted(_LISTENERS, key=_LISTENERS.__getitem__):
        listener(change)
    return change.warnings


def hours_of(rows: Iterable[Entry | Nominated]) -> dict[Place, Interval]:
    periods = defaultdict(set)
    for each in rows:
        periods[Place(each.point_id, each.direction)].add(each.period)
    return {place: hull(own) for place, own in periods.items()}
