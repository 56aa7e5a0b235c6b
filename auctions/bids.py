"""Taking a bid (AUCBID): placed, changed or withdrawn."""

from datetime import datetime

from auctions import lifecycle
from auctions.bidding import exposure, over_offers, rules, security
from auctions.bidding.documents import terms_of
from auctions.bidding.lookup import named_auction
from auctions.clearing import first_come
from auctions.locking import locked
from auctions.mechanisms import RULES
from auctions.models import Auction, Bid
from auctions.results import closing
from database.sql import insert
from edigas.codes import Reason
from edigas.documents.bid import AuctionBid
from edigas.faults import Refusal
from edigas.values import plain
from exchange import reception
from exchange.inbound.handlers import Submission
from ui import formats


def take_bid(submission: Submission[AuctionBid, int]) -> str:
    document, shipper, now = submission.document, submission.sender, submission.now
    previous = None
    if document.version > 1:
        previous = (
            Bid.objects.filter(shipper=shipper, identification=document.identification)
            .order_by("version")
            .last()
        )
    named = named_auction(document, shipper, previous, now)
    reception.note_auction(named.pk)
    auction = locked(named.pk, shared=RULES[named.mechanism].is_sealed)
    if auction.request_id != named.request_id:
        raise Refusal(
            Reason.SEMANTIC, f"{auction} has just been amended. Check its terms and bid again."
        )
    _require_open(document, auction, now, meant_for_round=submission.options)
    skips_a_version = document.version > (previous.version if previous else 0) + 1
    if not auction.rules.is_sealed or skips_a_version:
        reception.require_turn()

    bid = Bid(
        auction=auction,
        shipper=shipper,
        message=submission.message,
        received_at=now,
        round_number=auction.round_number,
        **terms_of(document, auction, auction.round_price),
    )
    submission.refuse_any(rules.faults(document, bid, previous))
    if previous:
        Bid.objects.filter(pk=previous.pk).update(status=Bid.Status.REPLACED)
    if named.has_holdings and not document.is_withdrawal:
        submission.refuse_any(exposure.faults(document, bid))
    if not auction.rules.is_sealed:
        return _trade(bid, now)
    security.secure(bid, bid.quantity, now=now)
    insert(bid)
    if previous and named.has_holdings:
        over_offers.reconsider(auction, shipper, now)
    return (
        f"The bid is {'withdrawn from' if document.is_withdrawal else 'in'} auction {auction.pk}."
    )


def _trade(bid: Bid, now: datetime) -> str:
    auction = bid.auction
    award = first_come.take(bid.offer, remaining=auction.shortfall)
    if not award.quantity:
        left = formats.with_unit(auction.shortfall, auction.unit)
        raise Refusal(
            Reason.WRONG_QUANTITY, f"Only {left} is still wanted, less than your minimum."
        )
    insert(bid)
    closing.trade(bid, award, now)
    security.secure(bid, award.quantity, now=now)
    bid.save(update_fields=["security"])
    auction.bought = auction.bought + award.quantity
    auction.clearing_price = auction.published_price
    auction.save(update_fields=["bought", "clearing_price"])
    if not auction.shortfall:
        closing.finish(auction, Auction.State.CLOSED, now)
        lifecycle.schedule_next(auction, now)
    return f"Bought {plain(award.quantity)} {auction.unit.label} in auction {auction.pk}."


def _require_open(
    document: AuctionBid, auction: Auction, now: datetime, *, meant_for_round: int | None
) -> None:
    reason = Reason.AFTER_DEADLINE
    if auction.is_finished:
        problem = f"{auction} is {auction.state}."
    elif now < auction.opens_at:
        reason, problem = Reason.SEMANTIC, f"Bidding opens on {formats.moment(auction.opens_at)}."
    elif now >= auction.ends_at:
        problem = f"Bidding closed on {formats.moment(auction.ends_at)}."
    elif now >= auction.bids_due_at:
        problem = f"Round {auction.round_number} is over. Bid again if another opens."
    elif meant_for_round not in (None, auction.round_number) or (
        auction.round_number > 1 and auction.round_opened_at and now < auction.round_opened_at
    ):
        # It arrived as its round was closing, and was not meant for the next round's price.
        problem = f"Round {auction.round_number - 1} is over. Bid again in the next."
    else:
        return
    raise Refusal.of(document.fault("contract_reference", reason, problem))
