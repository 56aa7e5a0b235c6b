"""Finishing an auction: its allocation, and all that commits with it."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from datetime import datetime

from django.utils import timezone

from auctions import emails
from auctions.bidding import exposure, rounds, security
from auctions.clearing import cover
from auctions.clearing.values import Award, Offer
from auctions.models import Allocation, Auction, Bid
from auctions.results import documents
from credit import reports
from database.bulk import save_all
from exchange.outbound import outbox
from positions import changes, sales
from positions.models import SoldBack
from positions.places import Place
from registry.models import Point


def _covered(auction: Auction, bids: Collection[Bid], live: Sequence[Offer]) -> cover.Covered:
    """Holdings may have fallen since the bids were checked against them."""
    if not (auction.rules.is_sealed and auction.point.has_holdings):
        return {}
    return auction.rules.covered(bids, live, exposure.cover(auction, bids))


def finish(auction: Auction, state: Auction.State, now: datetime) -> None:
    """Call it under the auction's lock. A cancellation leaves only first-come trades standing."""
    # Read first, since others at the point wait from the next step on.
    has_result = state == Auction.State.CLOSED or bool(auction.bought)
    bids = {bid.pk: bid for bid in auction.bids.all()}
    held = rounds.closed_rounds(auction) if has_result else []
    readers = documents.Readers(auction, bids.values())

    asked_at = timezone.now()
    exposure.take_turn_to_sell(auction)
    now += timezone.now() - asked_at  # It finishes after the wait.
    auction.point = Point.objects.get(pk=auction.point_id)  # As it is under the lock.
    result = None
    if has_result:
        live = [bid.offer for bid in bids.values() if bid.status == Bid.Status.LIVE]
        result = auction.rules.clear(live, held, _covered(auction, bids.values(), live))
        if auction.rules.is_sealed:
            _store(auction, result.awards, bids, now)
        auction.bought, auction.clearing_price = result.bought, result.price
    auction.state, auction.finished_at = state, now
    auction.save()
    _announce(changes.Occasion.AUCTION_FINISHED, auction, now)

    outbox.send(documents.results(auction, result, held, bids, readers, now), now=now)
    emails.report_result(auction, now=now)
    # Last, since closings at the TSO's other points wait for its credit from here on.
    awards = result.awards if result else {}
    secured_shippers = security.release_losers(auction, bids.values(), awards, now)
    if secured_shippers:
        with suppress(reports.NothingToReport):
            reports.send_report(tso=auction.tso, shipper_ids=secured_shippers, now=now)


def trade(bid: Bid, award: Award, now: datetime) -> None:
    """A first-come sale, while the auction goes on."""
    auction = bid.auction
    exposure.take_turn_to_sell(auction)
    _store(auction, {bid.pk: award}, {bid.pk: bid}, now)
    _announce(changes.Occasion.TRADE, auction, now)


def _announce(occasion: changes.Occasion, auction: Auction, now: datetime) -> None:
    hours = {Place(auction.point_id, auction.direction): auction.period}
    changes.announce(changes.Change(occasion, hours, now))


def _store(
    auction: Auction, awards: Mapping[int, Award], bids: Mapping[int, Bid], now: datetime
) -> None:
    save_all(
        [
            Allocation(
                bid_id=key,
                quantity=award.quantity,
                outcome=award.outcome,
                shared_with=award.shared_with,
                covered=award.covered,
            )
            for key, award in awards.items()
        ]
    )
    copied = ("point_id", "direction", "availability", "unit", "start", "end")
    product = {name: getattr(auction, name) for name in copied}
    sales.record(
        [
            SoldBack(
                shipper_id=bids[key].shipper_id,
                account=bids[key].account,
                sold_at=now,
                quantity=award.quantity,
                reference=bids[key].booking_reference,
                **product,
            )
            for key, award in awards.items()
            if award.quantity
        ],
        now=now,
    )
