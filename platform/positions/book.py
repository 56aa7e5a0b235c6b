"""Asking what shippers have, and recording what curtailments leave."""

from collections.abc import Collection, Iterable, Sequence
from datetime import datetime

from django.db.models import Q

from database.bulk import batches
from database.fields import overlapping
from edigas.codes import Direction
from edigas.intervals import Interval, hull
from positions import keeping
from positions.ceilings import Basis, Ceiling
from positions.models import BookEntry, CeilingEntry, Holding, Nomination
from positions.places import Place
from positions.standings import Entry, Nominated, Positions, positions_from
from positions.stored_ceilings import StoredCeiling, content_of
from positions.timeline import joined, overlap, united
from registry.models import Participant, Point
from registry.quantities import ZERO


def positions(
    point: Point | int,
    direction: Direction,
    period: Interval,
    *,
    known_at: datetime | None = None,
    with_nominations: bool = False,
) -> Positions:
    """Everyone's, under all curtailments. Nominations are read if a curtailment goes by them."""
    there = _there(Place(point if isinstance(point, int) else point.pk, direction), period)
    entries = BookEntry.objects.known(known_at).filter(there).rows(Entry)
    stored = CeilingEntry.objects.known(known_at).filter(there).rows(StoredCeiling)
    ceilings, nominations = [each.read() for each in stored.values()], {}
    if with_nominations or any(each.rule.basis is Basis.NOMINATIONS for each in ceilings):
        nominations = Nomination.objects.known(known_at).filter(there).rows(Nominated)
    return positions_from(period, list(entries.values()), list(nominations.values()), ceilings)


def holdings(
    point_id: int, direction: Direction, period: Interval, *, shipper_ids: Collection[int]
) -> Positions:
    """Some shippers' own, without regard to curtailments."""
    theirs = _there(Place(point_id, direction), period) & Q(shipper__in=shipper_ids)
    return positions_from(
        period, list(BookEntry.objects.known().filter(theirs).rows(Entry).values())
    )


def account_owners(tso: Participant, accounts: Collection[str]) -> dict[str, int]:
    """The id of the shipper behind each of these accounts that the TSO has loaded."""
    loaded = Holding.objects.filter(point__tso=tso).values_list("account", "shipper_id").distinct()
    return {
        account: owner
        for batch in batches(accounts)
        for account, owner in loaded.filter(account__in=batch)
    }


def holders_at(point: Point, period: Interval) -> set[int]:
    """The ids of the shippers that have booked anything there then, in either direction."""
    booked = BookEntry.objects.known().filter(overlapping(period), point=point, sale=None)
    return set(booked.exclude(quantity=ZERO).values_list("shipper", flat=True).distinct())


def curtailed_hours(place: Place, period: Interval) -> list[Interval]:
    """The times in this period in which any curtailment applies, neighbours joined."""
    known = CeilingEntry.objects.known().filter(_there(place, period))
    times = (Interval(*each) for each in known.values_list("start", "end").distinct())
    return united(times, period)


def hours_under(source: int, period: Interval, *, most: int | None = None) -> dict[Place, Interval]:
    """At each place, from a curtailment's first hour in this period to its last.

    With `most`, only as far as that many of its stretches go.
    """
    own = CeilingEntry.objects.known().filter(overlapping(period), source=source).order_by("start")
    found: dict[Place, Interval] = {}
    for point_id, direction, *edges in own.values_list("point", "direction", "start", "end")[:most]:
        place, hours = Place(point_id, direction), overlap(Interval(*edges), period)
        found[place] = hull([hours, found.get(place, hours)])
    return found


def record_ceilings(
    source: int,
    place: Place,
    ceilings: Iterable[Ceiling],
    *,
    within: Sequence[Interval],
    now: datetime,
) -> None:
    """Replace a curtailment's ceilings in some of its hours. Call it under the point's lock."""
    if not within:
        return
    contents = joined((each.period, content_of(each)) for each in ceilings)
    keeping.rewrite(
        CeilingEntry.objects.filter(_there(place, hull(within)), source=source),
        StoredCeiling,
        (StoredCeiling(period, *place, source, content) for period, content in contents),
        within=lambda _: within,
        now=now,
    )


def _there(place: Place, period: Interval) -> Q:
    return Q(point=place.point_id, direction=place.direction) & overlapping(period)
