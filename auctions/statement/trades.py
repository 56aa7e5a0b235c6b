"""The trades of a period, and what is owed for them."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from django.db.models import QuerySet

from auctions.models import Allocation, Auction
from edigas.intervals import Interval
from registry.actors import Actor
from registry.models import Participant
from registry.quantities import ZERO, total


@dataclass(frozen=True)
class Debt:
    """All that one TSO owes one shipper in one currency."""

    tso: Participant
    shipper: Participant
    currency: str
    # Of the amounts that it adds up.
    count: int
    amount: Decimal


def trades_of(actor: Actor, period: Interval) -> QuerySet[Allocation]:
    """Those whose product starts in the period. A sealed bid has no allocation, so none shows."""
    trades = Allocation.objects.exclude(quantity=ZERO).filter(
        bid__auction__start__gte=period.start, bid__auction__start__lt=period.end
    )
    if actor.is_tso:
        trades = trades.filter(bid__auction__tso=actor.party)
    elif not actor.is_operator:
        trades = trades.filter(bid__shipper=actor.party)
    in_order = trades.order_by("bid__auction__start", "bid__auction_id", "pk")
    return in_order.select_related("bid__shipper", "bid__auction__tso", "bid__auction__point")


def all_of(trades: QuerySet[Allocation]) -> list[Allocation]:
    """For a long list: it loads each auction and shipper once, not once for each trade.

    So would prefetch_related, but SQLite refuses its query from 1000 auctions on.
    """
    loaded = list(trades.select_related(None).select_related("bid"))
    concerned = {trade.bid.auction_id for trade in loaded}
    auctions = Auction.objects.select_related("tso", "point").in_bulk(concerned)
    shippers = Participant.objects.shippers().in_bulk()
    for bid in (trade.bid for trade in loaded):
        bid.auction, bid.shipper = auctions[bid.auction_id], shippers[bid.shipper_id]
    return loaded


def debts_for(trades: Iterable[Allocation]) -> list[Debt]:
    return debts_of(
        (each.bid.auction.tso, each.bid.shipper, each.bid.auction.currency, each.owed)
        for each in trades
    )


def debts_of(owed: Iterable[tuple[Participant, Participant, str, Decimal]]) -> list[Debt]:
    """From amounts, each after its TSO, its shipper and its currency."""
    amounts: dict[tuple[Participant, Participant, str], list[Decimal]] = defaultdict(list)
    for tso, shipper, currency, amount in owed:
        amounts[tso, shipper, currency].append(amount)
    debts = (Debt(*key, len(own), total(own)) for key, own in amounts.items())
    return sorted(debts, key=lambda debt: (debt.tso.name, debt.shipper.name, debt.currency))


def by_currency(debts: Iterable[Debt]) -> list[tuple[str, Decimal]]:
    sums: dict[str, Decimal] = defaultdict(Decimal)
    for debt in debts:
        sums[debt.currency] += debt.amount
    return sorted(sums.items())
