"""An auction's rounds and bids, as an AUCRES lists them for the TSO."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from auctions.clearing import clock
from auctions.clearing.values import Result
from auctions.models import Auction, Bid
from database.bulk import batches
from edigas.codes import Indicator, Status
from edigas.documents.bid import AuctionBid
from edigas.documents.result_parts import BiddingRound, BidResult
from edigas.reading import read_as
from registry.models import Participant
from registry.quantities import ZERO, total

# A TSO buys back its own side of a point only.
UNBUNDLED = Indicator.NO


def status_of(quantity: Decimal) -> Status:
    return Status.ALLOCATED if quantity else Status.NOT_AWARDED


def allocation(quantity: Decimal | None) -> dict[str, Any]:
    if quantity is None:
        return {}
    return {"allocated_quantity": quantity, "allocated_bundled": UNBUNDLED}


def rounds_of(
    auction: Auction,
    result: Result,
    held: Sequence[clock.Round],
    bids: Mapping[int, Bid],
    bidders: Mapping[int, Participant],
) -> tuple[BiddingRound, ...]:
    rules, accounts = auction.rules, _accounts_named_in(bids.values())

    def listed(key: int, quantity: Decimal, *, is_decisive: bool) -> BidResult:
        bid, allocated = bids[key], result.awards[key].quantity if is_decisive else ZERO
        return BidResult(
            identification=bid.identification,
            version=bid.version,
            bidder=bidders[bid.shipper_id].identifier,
            bidder_reference=bid.bidder_reference,
            quantity=quantity,
            bundled=UNBUNDLED,
            booking_reference=bid.booking_reference,
            status=status_of(allocated),
            **allocation(allocated or None),
            **accounts.get(key, {}),
            **(_uniform_terms(bid) if rules.lists_bid_prices else {}),
        )

    if not held:
        offered = tuple(listed(key, bids[key].quantity, is_decisive=True) for key in result.awards)
        # A clock that was stopped in its first round got no further than its start price.
        price = auction.start_price if rules.has_rounds else None
        return (_round(1, price, total(bid.quantity for bid in offered), offered),)

    closing, rounds = clock.closing_round(auction.clock_terms, held), []
    for position, each in enumerate(held, start=1):
        quantities = {offer.key: offer.quantity for offer in each.offers.values()}
        if each is closing:
            # Every accepted bid is in the result, a schedule's unreached steps too.
            quantities = {key: quantities.get(key, bids[key].quantity) for key in result.awards}
        offered = tuple(listed(*pair, is_decisive=each is closing) for pair in quantities.items())
        rounds.append(_round(position, each.price, each.supply, offered))
    return tuple(rounds)


def _round(
    position: int, price: Decimal | None, supply: Decimal, bids: tuple[BidResult, ...]
) -> BiddingRound:
    return BiddingRound(
        position=position, price=price, total_quantity=supply, total_bundled=UNBUNDLED, bids=bids
    )


def _uniform_terms(bid: Bid) -> dict[str, Any]:
    if bid.minimum is None:
        return {"price": bid.price}
    return {"price": bid.price, "minimum_quantity": bid.minimum, "minimum_bundled": UNBUNDLED}


def _accounts_named_in(bids: Iterable[Bid]) -> dict[int, dict[str, Any]]:
    naming = [bid.pk for bid in bids if bid.account]
    named = [
        row
        for ids in batches(naming)
        for row in Bid.objects.filter(pk__in=ids).values_list("pk", "message__content")
    ]
    return {key: read_as(AuctionBid, bytes(content)).account_fields for key, content in named}
