"""What shippers hold: what the TSO last loaded, less what they have sold back since."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Q, QuerySet

from edigas.codes import Availability, Direction
from edigas.intervals import Interval
from registry.actors import Actor
from registry.db.fields import overlapping
from registry.models import Holding, Participant, Point, SoldBack
from registry.quantities import ZERO, per_day


class Position(NamedTuple):
    shipper_id: int
    account: str
    direction: Direction
    availability: Availability


@dataclass(frozen=True)
class Slice:
    """A stretch of time in which nothing changes, with each position's capacity in kWh/d."""

    period: Interval
    held: dict[Position, Decimal]


def held_at(
    point: Point,
    period: Interval,
    *,
    shipper: Participant | None = None,
    also_cut_by: Collection[Interval] = (),
) -> list[Slice]:
    """The whole period, cut wherever a holding or a sale starts or ends."""
    wanted = Q(point=point) & overlapping(period) & (Q(shipper=shipper) if shipper else Q())
    holdings = [
        (each.period, _position(each), per_day(each.quantity, each.unit))
        for each in Holding.objects.filter(wanted).order_by("account", "id")
    ]
    sales = list(SoldBack.objects.filter(wanted))
    edges = [*(each[0] for each in holdings), *(sale.period for sale in sales), *also_cut_by]
    slices = []
    for piece in period.split_by(edges):
        held: dict[Position, Decimal] = defaultdict(Decimal)
        for lasting, position, quantity in holdings:
            if piece.start in lasting:
                held[position] += quantity
        _deduct(held, (sale for sale in sales if piece.start in sale.period))
        slices.append(Slice(piece, dict(held)))
    return slices


def _position(holding: Holding) -> Position:
    return Position(holding.shipper_id, holding.account, holding.direction, holding.availability)


def _deduct(held: dict[Position, Decimal], sales: Iterable[SoldBack]) -> None:
    """A sale names no account, so it empties the shipper's accounts in order of their names."""
    owed: dict[tuple[int, Direction, Availability], Decimal] = defaultdict(Decimal)
    for sale in sales:
        owed[sale.shipper_id, sale.direction, sale.availability] += per_day(
            sale.quantity, sale.unit
        )
    for position, quantity in held.items() if owed else ():
        key = position.shipper_id, position.direction, position.availability
        taken = min(quantity, owed.get(key, ZERO))
        held[position] -= taken
        owed[key] -= taken


def account_owners(tso: Participant) -> dict[str, int]:
    """The id of the shipper behind each of a TSO's accounts."""
    accounts = Holding.objects.filter(point__tso=tso).values_list("account", "shipper_id")
    return dict(accounts.distinct())


def visible_to(actor: Actor, model: type[Holding] | type[SoldBack]) -> QuerySet:
    rows = model.objects.select_related("point__tso", "shipper").order_by("id")
    if actor.is_operator:
        return rows
    return rows.filter(point__tso=actor.party) if actor.is_tso else rows.filter(shipper=actor.party)
