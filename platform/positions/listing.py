"""Positions as rows, for pages and the API."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Exists, OuterRef, QuerySet

from edigas.codes import Direction, Unit
from edigas.intervals import Interval
from positions import book
from positions.models import BookEntry
from positions.standings import Positions, Standing
from positions.timeline import joined
from registry.actors import Actor
from registry.models import Participant, Point
from registry.quantities import in_unit, total


class Figures(NamedTuple):
    booked: Decimal
    held: Decimal
    usable: Decimal
    nominated: Decimal | None

    @property
    def sold_back(self) -> Decimal:
        return self.booked - self.held


@dataclass(frozen=True)
class Row:
    point: Point
    shipper: Participant
    account: str
    direction: Direction
    period: Interval
    unit: Unit
    figures: Figures


@dataclass(frozen=True)
class Excerpt:
    """One direction at a point, whole or as far as one shipper may see it.

    A row ends only where its own figures change, so its times show nothing of other accounts.
    """

    point: Point
    direction: Direction
    unit: Unit
    shipper_id: int | None
    positions: Positions

    def rows(self) -> list[Row]:
        accounts: dict[tuple[str, int], list[tuple[Interval, Figures]]] = defaultdict(list)
        for period, standing in self.positions:
            for account, owner in self.visible_in(standing).items():
                accounts[account, owner].append((period, self._figures(standing, [account])))
        shippers = Participant.objects.in_bulk({owner for _, owner in accounts})
        return [
            Row(self.point, shippers[owner], account, self.direction, period, self.unit, figures)
            for (account, owner), stretches in sorted(accounts.items())
            for period, figures in joined(stretches)
        ]

    def totals(self) -> list[tuple[Interval, Figures]]:
        return joined(
            (period, self._figures(standing, self.visible_in(standing)))
            for period, standing in self.positions
        )

    def visible_in(self, standing: Standing) -> dict[str, int]:
        """Accounts and their owners. One may have nominated where it holds nothing."""
        owners = {a: each.shipper_id for a, each in standing.nominations.items()} | standing.owners
        return {a: owner for a, owner in owners.items() if self.shipper_id in (None, owner)}

    def _figures(self, standing: Standing, accounts: Collection[str]) -> Figures:
        booked, held, usable = (
            in_unit(total(map(parts.total_of, accounts)), self.unit)
            for parts in (standing.booked, standing.held, standing.usable)
        )
        nominated = [
            standing.nominations[a].quantity for a in accounts if a in standing.nominations
        ]
        return Figures(
            booked, held, usable, in_unit(total(nominated), self.unit) if nominated else None
        )


def excerpts_of(
    point: Point,
    period: Interval,
    unit: Unit,
    *,
    shipper: Participant | None = None,
    known_at: datetime | None = None,
) -> list[Excerpt]:
    """Of each direction in which there is something to see."""
    excerpts = (
        Excerpt(
            point,
            direction,
            unit,
            shipper.pk if shipper else None,
            book.positions(point, direction, period, known_at=known_at, with_nominations=True),
        )
        for direction in Direction
    )
    return [
        excerpt
        for excerpt in excerpts
        if any(excerpt.visible_in(each) for _, each in excerpt.positions)
    ]


def points_of(actor: Actor) -> QuerySet[Point]:
    """Those at which the actor has positions to see, or has had."""
    points = Point.objects.exclude(holdings_loaded_at=None).select_related("tso")
    if actor.is_shipper:
        own = BookEntry.objects.known().filter(shipper=actor.party, point=OuterRef("pk"))
        return points.filter(Exists(own))
    return points.filter(tso=actor.party) if actor.is_tso else points
