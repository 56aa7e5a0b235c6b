"""Which outages get a new version when an order's totals change. No database is involved."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from decimal import Decimal
from enum import StrEnum

from edigas.codes import EventStatus, Unit
from edigas.intervals import Interval

_MINUTE = timedelta(minutes=1)


@dataclass(frozen=True, kw_only=True)
class Terms:
    """What one version says of one point and direction."""

    period: Interval
    unit: Unit
    technical: Decimal
    available: Decimal
    balancing_zone: str
    is_planned: bool
    reason: str

    @property
    def figures(self) -> tuple[Unit, Decimal, Decimal]:
        return self.unit, self.technical, self.available

    def lasting(self, start: datetime, end: datetime) -> "Terms":
        return replace(self, period=Interval(start, end))


class Kind(StrEnum):
    """Why a version was published."""

    ANNOUNCED = "announced"
    REVISED = "revised"
    OVER = "over"
    ENDED_EARLY = "ended early"
    CALLED_OFF = "called off"
    # The hours that an outage had run when its figures changed, as an outage of their own.
    EARLIER_PART = "earlier part"

    @property
    def status(self) -> EventStatus:
        if self in (Kind.ANNOUNCED, Kind.REVISED):
            return EventStatus.ACTIVE
        return EventStatus.DISMISSED if self is Kind.CALLED_OFF else EventStatus.INACTIVE


@dataclass(frozen=True)
class Change:
    outage_id: int | None  # None for a new outage.
    kind: Kind
    terms: Terms


def changes(
    active: Mapping[int, Terms], wanted: Sequence[Terms], *, now: datetime, is_first: bool = False
) -> Iterator[Change]:
    """From the active outages at one point and direction to the stretches that are wanted there.

    A change acts from its own minute on. Only an order's first publication may begin earlier.
    """
    minute = now.replace(second=0, microsecond=0)
    ahead = [
        each if is_first else each.lasting(max(each.period.start, minute), each.period.end)
        for each in wanted
        if each.period.end > minute
    ]
    waiting = {}
    for pk, old in active.items():
        if old.period.end <= now:
            yield Change(pk, Kind.OVER, old)
        elif old.period.start <= now:
            yield from _of_running(pk, old, _take(ahead, old, _covers(minute)), minute)
        else:
            waiting[pk] = old
    # Work that has moved to quite another time is still the same outage.
    for fits in (Interval.__eq__, Interval.overlaps, lambda old, new: True):
        for pk, old in list(waiting.items()):
            if new := _take(ahead, old, fits):
                del waiting[pk]
                if new != old:
                    yield Change(pk, Kind.REVISED, new)
    yield from (Change(pk, Kind.CALLED_OFF, old) for pk, old in waiting.items())
    yield from (Change(None, Kind.ANNOUNCED, new) for new in ahead)


def _of_running(pk: int, old: Terms, new: Terms | None, minute: datetime) -> Iterator[Change]:
    start = old.period.start
    if new is None:
        # No period can be empty, so one that ends in its first minute keeps that minute.
        yield Change(pk, Kind.ENDED_EARLY, old.lasting(start, max(minute, start + _MINUTE)))
    elif new.figures != old.figures and start < minute:
        yield Change(None, Kind.EARLIER_PART, old.lasting(start, minute))
        yield Change(pk, Kind.REVISED, new)
    elif (new := new.lasting(start, new.period.end)) != old:
        yield Change(pk, Kind.REVISED, new)


_Fit = Callable[[Interval, Interval], bool]


def _covers(minute: datetime) -> _Fit:
    return lambda old, new: minute in new


def _take(stretches: list[Terms], old: Terms, fits: _Fit) -> Terms | None:
    """Remove and return the first that fits."""
    for place, new in enumerate(stretches):
        if fits(old.period, new.period):
            return stretches.pop(place)
    return None
