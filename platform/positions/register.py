"""The register of interruptions: what each account lost to curtailments, and when.

It is read from the book, whose past is fixed. So rows for hours to come follow the notices, and
those for hours gone by are final.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import ClassVar, NamedTuple

from django.db.models import Q

from database.fields import overlapping
from edigas.codes import Availability, Direction, Unit
from edigas.intervals import Interval
from positions import book
from positions.models import BookEntry, CeilingEntry
from positions.places import Place
from positions.standings import Layer, Standing
from positions.timeline import joined, minute_of
from registry.actors import Actor
from registry.models import Participant, Point
from registry.quantities import in_unit, total


@dataclass(frozen=True)
class Interruption:
    unit: ClassVar = Unit.KWH_PER_HOUR

    point: Point
    direction: Direction
    shipper: Participant
    account: str
    availability: Availability
    period: Interval
    kwh_per_day: Decimal
    curtailment_ids: tuple[int, ...]
    # It was told inside the lead time.
    is_late: bool
    is_final: bool

    @property
    def interrupted(self) -> Decimal:
        return in_unit(self.kwh_per_day, self.unit)


class _Loss(NamedTuple):
    """To one curtailment."""

    source: int
    kwh_per_day: Decimal
    late_until: datetime | None


def interruptions(
    actor: Actor,
    period: Interval,
    *,
    now: datetime,
    point: Point | None = None,
    shipper: Participant | None = None,
) -> list[Interruption]:
    """The actor's part of the register: a TSO's at its points, a shipper's own."""
    shipper = actor.party if actor.is_shipper else shipper
    places = _places_curtailed(actor, period, point, shipper)
    points = Point.objects.select_related("tso").in_bulk({each.point_id for each in places})
    found = [
        (points[place.point_id], place.direction, whose, stretches)
        for place in sorted(places, key=lambda each: (points[each.point_id].name, each))
        for whose, stretches in sorted(_at(place, period, shipper, minute_of(now)).items())
    ]
    shippers = Participant.objects.in_bulk({owner for _, _, (_, owner, _), _ in found})
    return [
        Interruption(point, direction, shippers[owner], account, availability, time, *values)
        for point, direction, (account, owner, availability), stretches in found
        for time, values in joined(stretches)
    ]


def _places_curtailed(
    actor: Actor, period: Interval, point: Point | None, shipper: Participant | None
) -> list[Place]:
    there = overlapping(period) & (Q(point=point) if point else Q())
    if actor.is_tso:
        there &= Q(point__tso=actor.party)
    if shipper:
        own = BookEntry.objects.known().filter(overlapping(period), shipper=shipper)
        there &= Q(point__in=own.values("point"))
    known = CeilingEntry.objects.known().filter(there)
    return [Place(*each) for each in known.values_list("point", "direction").distinct()]


def _at(
    place: Place, period: Interval, shipper: Participant | None, now: datetime
) -> dict[tuple[str, int, Availability], list[tuple[Interval, tuple]]]:
    """By account, owner and availability: the last fields of an `Interruption`, over time."""
    found: dict[tuple[str, int, Availability], list[tuple[Interval, tuple]]] = defaultdict(list)
    for hours in book.curtailed_hours(place, period):
        for stretch, standing in book.positions(*place, hours):
            for (account, availability), losses in _losses(standing).items():
                owner = standing.owners[account]
                if shipper is None or owner == shipper.pk:
                    found[account, owner, availability] += _summed(stretch, losses, now)
    return found


def _summed(
    stretch: Interval, losses: Sequence[_Loss], now: datetime
) -> Iterator[tuple[Interval, tuple]]:
    late_until = max(each.late_until or stretch.start for each in losses)
    lost, sources = total(each.kwh_per_day for each in losses), tuple(e.source for e in losses)
    for piece in stretch.split_by([Interval(now, late_until)]):
        yield piece, (lost, sources, piece.start < late_until, piece.end <= now)


def _losses(standing: Standing) -> dict[tuple[str, Availability], list[_Loss]]:
    """Each curtailment takes from what the earlier ones left, so no loss counts twice."""
    losses = defaultdict(list)
    for layer in standing.layers:
        ceiling = layer.ceiling
        for account, availability, lost in _taken_by(layer, standing):
            late_until = ceiling.late_until.get(account)
            losses[account, availability].append(_Loss(ceiling.source, lost, late_until))
    return losses


def _taken_by(layer: Layer, standing: Standing) -> Iterator[tuple[str, Availability, Decimal]]:
    before, after = standing.wanted(layer.before, layer.ceiling), layer.after
    for availability, had, has in (
        (Availability.FIRM, before.firm, after.firm),
        (Availability.INTERRUPTIBLE, before.interruptible, after.interruptible),
    ):
        for account, quantity in had.items():
            if quantity > has[account]:
                yield account, availability, quantity - has[account]
