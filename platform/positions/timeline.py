"""Walking through time with what is in force, in one pass."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from typing import Protocol, TypeVar

from edigas.intervals import Interval


class Lasting(Protocol):
    @property
    def period(self) -> Interval: ...


L = TypeVar("L", bound=Lasting)
T = TypeVar("T")

ALWAYS = Interval(datetime(1970, 1, 1, tzinfo=UTC), datetime.max.replace(tzinfo=UTC))


def minute_of(moment: datetime) -> datetime:
    """A document's periods know no seconds."""
    return moment.replace(second=0, microsecond=0)


def from_now_on(now: datetime) -> Interval:
    return Interval(minute_of(now), ALWAYS.end)


def in_force(pieces: Iterable[Interval], entries: Iterable[L]) -> Iterator[list[L]]:
    """For each piece, in order of time, the entries that hold at its start."""
    waiting = sorted(entries, key=lambda each: each.period.start)[::-1]
    current: list[L] = []
    for piece in pieces:
        while waiting and waiting[-1].period.start <= piece.start:
            current.append(waiting.pop())
        current = [each for each in current if each.period.end > piece.start]
        yield list(current)


def stretches_of(period: Interval, entries: Sequence[L]) -> Iterator[tuple[Interval, list[L]]]:
    """The period, cut wherever an entry starts or ends, with the entries in force."""
    pieces = period.split_by({each.period for each in entries})
    return zip(pieces, in_force(pieces, entries), strict=True)


def joined(values: Iterable[tuple[Interval, T]]) -> list[tuple[Interval, T]]:
    """Neighbours with the same value become one."""
    runs: list[tuple[Interval, T]] = []
    for period, value in values:
        if runs and runs[-1][0].end == period.start and runs[-1][1] == value:
            period = Interval(runs.pop()[0].start, period.end)
        runs.append((period, value))
    return runs


def overlap(first: Interval, second: Interval) -> Interval:
    """The time that both share, which may be empty."""
    if second.covers(first):
        return first
    return Interval(max(first.start, second.start), min(first.end, second.end))


def united(periods: Iterable[Interval], within: Interval = ALWAYS) -> list[Interval]:
    """The time that they cover, neighbours joined."""
    return within.gaps_left_by(within.gaps_left_by(set(periods)))
