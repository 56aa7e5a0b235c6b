"""What the published outages mean for one shipper: what it holds, and what it can expect."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

from django.db.models import Exists, OuterRef

from congestion.models import Congestion
from curtailment import operations
from edigas.intervals import Interval
from outages.models import Outage, OutageQuerySet
from positions import book
from positions.models import BookEntry
from positions.parts import Parts
from positions.standings import Standing
from positions.timeline import minute_of
from registry.models import Participant
from registry.quantities import ZERO, in_unit

# Working out every day of a year's outage would slow the home page.
_LOOKED_AT = timedelta(days=14)


@dataclass(frozen=True)
class Outlook:
    """A shipper's accounts together, in the outage's unit, at the time when it loses the most."""

    outage: Outage
    held: Decimal
    left: Decimal
    # Until the cut is sent. The figure is then an estimate, and binds nobody.
    awaited: Congestion | None
    # Where the outage goes on beyond the hours that were looked at.
    until: datetime | None


def outages_of(shipper: Participant, now: datetime) -> OutageQuerySet:
    """Those that are running or to come, where it holds capacity then."""
    held = BookEntry.objects.known().filter(
        shipper=shipper,
        point=OuterRef("point"),
        direction=OuterRef("direction"),
        start__lt=OuterRef("end"),
        end__gt=OuterRef("start"),
        sale=None,
    )
    held = held.filter(end__gt=now).exclude(quantity=ZERO)
    return Outage.objects.active().filter(Exists(held), end__gt=now).for_listing()


def outlooks_of(shipper: Participant, outages: Iterable[Outage], now: datetime) -> list[Outlook]:
    return [outlooks_at(each, [shipper.pk], now)[shipper.pk] for each in outages]


def outlooks_at(outage: Outage, shipper_ids: Iterable[int], now: datetime) -> dict[int, Outlook]:
    """By what is held now. Work that has not been published plays no part."""
    start = max(outage.start, minute_of(now))
    window = Interval(start, min(outage.end, start + _LOOKED_AT))
    awaited = Congestion.objects.uncut().published_as(outage.subject).first()
    stretches = list(_usable_in(outage, awaited, window, now))
    until = window.end if window.end < outage.end else None
    found = {}
    for pk in shipper_ids:
        figures = [
            (standing.sum_of(standing.held, pk).total, standing.sum_of(left, pk).total)
            for standing, left in stretches
        ]
        held, left = max(figures, key=lambda pair: (pair[0] - pair[1], pair[0]))
        unit = outage.unit
        found[pk] = Outlook(outage, in_unit(held, unit), in_unit(left, unit), awaited, until)
    return found


def _usable_in(
    outage: Outage, awaited: Congestion | None, window: Interval, now: datetime
) -> Iterator[tuple[Standing, Parts]]:
    if awaited:
        draft = operations.draft(awaited.instruction(window), tso=outage.tso, now=now)
        yield from ((step.standing, step.usable) for step in draft.ordered_steps)
    else:
        positions = book.positions(outage.point_id, outage.direction, window)
        yield from ((standing, standing.usable) for _, standing in positions)
