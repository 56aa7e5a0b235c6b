"""Bid security: credit that a bid ties up, where its TSO asks for that."""

from collections.abc import Collection, Mapping
from datetime import datetime
from decimal import ROUND_UP, Decimal

from django.db.models import QuerySet

from auctions.clearing.values import Award
from auctions.models import Auction, Bid
from credit import moves, uses
from credit.models import Use
from edigas.gas_days import gas_day_of
from exchange.outbound import alerts
from registry.quantities import ZERO
from ui import formats

UNCOVERED = alerts.Trouble(
    "security uncovered", lambda: Use.objects.filter(released_at=None).exclude(uncovered_until=None)
)
_CENT = Decimal("0.01")


def amount_for(auction: Auction, quantity: Decimal, price: Decimal) -> Decimal:
    """A bid is paid at least the posted or the round's price, whatever lower one it names."""
    value = auction.value_of(quantity, max(price, auction.standing_price))
    return (value * (auction.security_percent or ZERO) / 100).quantize(_CENT, ROUND_UP)


def secure(bid: Bid, quantity: Decimal, *, now: datetime) -> None:
    """Move the security from a bid's earlier versions to its new one. Raises Refusal.

    A shipper's bids in a clock make one offer, so they share one security: the largest.
    """
    auction = bid.auction
    if not auction.security_percent:
        return
    earlier, adds_up = auction.bids.filter(shipper=bid.shipper), auction.rules.bids_add_up
    if adds_up:
        earlier = earlier.filter(identification=bid.identification)
    uses.release(tso=auction.tso, use_ids=_securities(earlier), now=now)
    bound = [] if adds_up else [(each.quantity, each.price) for each in earlier.binding()]
    if bid.status == Bid.Status.LIVE:
        bound.append((quantity, bid.price))
    if amount := max((amount_for(auction, *each) for each in bound), default=ZERO):
        bid.security, _ = uses.draw(
            tso=auction.tso,
            shipper=bid.shipper,
            origin=Use.Origin.BID_SECURITY,
            reference=f"A{auction.pk}-M{bid.message_id}",
            framework=auction.security_framework,
            currency=auction.currency,
            amount=amount,
            gas_day=gas_day_of(auction.start),
            now=now,
            is_sealed=auction.rules.is_sealed,
        )


def release_losers(
    auction: Auction, bids: Collection[Bid], awards: Mapping[int, Award], now: datetime
) -> set[int]:
    """Returns the ids of the shippers who gave security, unless that stays sealed for good."""
    secured = {bid: bid.security_id for bid in bids if bid.security_id}
    winners = {bid for bid in bids if bid.pk in awards and awards[bid.pk].quantity}
    if not auction.rules.bids_add_up:
        sellers = {bid.shipper_id for bid in winners}
        winners = {bid for bid in bids if bid.shipper_id in sellers}
    if lost := [use_id for bid, use_id in secured.items() if bid not in winners]:
        uses.release(tso=auction.tso, use_ids=lost, now=now)
    if not (secured and auction.has_result):
        return set()
    for use in moves.unseal(tso=auction.tso, use_ids=secured.values(), now=now):
        alerts.raise_alert(
            to=[auction.tso, use.shipper],
            subject=f"No limit covers the security of {use.shipper} in auction {auction.pk}",
            body=f"Its limits changed while the bid was sealed. It needs "
            f"{formats.money(use.amount, use.currency)} under {use.framework} on gas day "
            f"{formats.day(use.gas_day)}.",
            path=auction.get_absolute_url(),
            cause=UNCOVERED.of(use),
            now=now,
        )
    return {bid.shipper_id for bid in secured}


def release_all(auction: Auction, now: datetime) -> None:
    if auction.security_percent:
        uses.release(tso=auction.tso, use_ids=_securities(auction.bids.all()), now=now)


def _securities(bids: QuerySet[Bid]) -> list[int]:
    return list(bids.exclude(security=None).values_list("security", flat=True))
