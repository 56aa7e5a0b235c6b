"""Bid security: credit that a bid ties up, where its TSO asks for that."""

from datetime import datetime
from decimal import ROUND_UP, Decimal

from auctions.models import Allocation, Auction, Bid
from credit import uses
from credit.models import Use
from edigas.gas_days import gas_day_of
from registry.quantities import ZERO

_CENT = Decimal("0.01")


def amount_for(auction: Auction, quantity: Decimal, price: Decimal) -> Decimal:
    value = auction.value_of(quantity, max(price, auction.round_price or ZERO))
    return (value * (auction.security_percent or ZERO) / 100).quantize(_CENT, ROUND_UP)


def secure(bid: Bid, quantity: Decimal, *, replacing: Bid | None, now: datetime) -> None:
    """Move the security from a bid's last version to its new one. Raises Refusal."""
    auction = bid.auction
    if not auction.security_percent:
        return
    if replacing and replacing.security_id:
        uses.release(tso=auction.tso, use_ids=[replacing.security_id], now=now)
    amount = amount_for(auction, quantity, bid.price)
    if bid.status == Bid.Status.LIVE and amount:
        bid.security, _ = uses.draw(
            tso=auction.tso,
            shipper=bid.shipper,
            origin=Use.Origin.BID_SECURITY,
            # Says nothing of the auction, since the TSO sees it while bids are sealed.
            reference=f"S{bid.message_id}",
            framework=auction.security_framework,
            currency=auction.currency,
            amount=amount,
            gas_day=gas_day_of(auction.start),
            now=now,
        )


def release_losers(auction: Auction, now: datetime) -> set[int]:
    """Returns the ids of all shippers who gave security in this auction."""
    if not auction.security_percent:
        return set()
    allocations = Allocation.objects.filter(bid__auction=auction)
    awarded = allocations.values_list("bid__shipper", "bid__identification", "quantity")
    winners = {(shipper, name) for shipper, name, quantity in awarded if quantity}
    secured = list(
        auction.bids.exclude(security=None).values_list("shipper", "identification", "security")
    )
    lost = [use for shipper, name, use in secured if (shipper, name) not in winners]
    uses.release(tso=auction.tso, use_ids=lost, now=now)
    return {shipper for shipper, _, _ in secured}


def release_all(auction: Auction, now: datetime) -> None:
    if auction.security_percent:
        given = auction.bids.exclude(security=None).values_list("security", flat=True)
        uses.release(tso=auction.tso, use_ids=list(given), now=now)
