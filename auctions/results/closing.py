"""Finishing an auction: its allocation, and all that commits with it."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from datetime import datetime

from auctions import emails
from auctions.bidding import exposure, rounds, security
from auctions.clearing import clock, cover, first_come, uniform
from auctions.clearing.values import Award, Offer, Result
from auctions.models import Allocation, Auction, Bid
from auctions.results import documents
from credit import reports
from database.bulk import save_all
from database.locks import Lock, lock
from exchange.outbound import outbox
from registry.holdings import changes
from registry.models import Point, SoldBack
from registry.quantities import ZERO


def result_of(
    auction: Auction, offers: Sequence[Offer], held: Sequence[clock.Round], covered: cover.Covered
) -> Result:
    if auction.is_clock:
        return cover.capped(clock.clear(auction.clock_terms, held, offers), covered)
    if auction.is_first_come:
        # By key: they were taken in the order in which they got the auction's lock.
        in_turn = sorted(offers, key=lambda offer: offer.key)
        return first_come.clear(
            in_turn, wanted=auction.quantity, price=auction.published_price or ZERO
        )
    result = uniform.clear(cover.reduced(offers, covered), wanted=auction.quantity, cap=auction.cap)
    return cover.with_reductions(result, covered)


def _covered(auction: Auction, bids: Collection[Bid], live: Sequence[Offer]) -> cover.Covered:
    """Holdings may have fallen since the bids were checked against them."""
    if auction.is_first_come or not Point.objects.get(pk=auction.point_id).has_holdings:
        return {}
    held = exposure.cover(auction, bids)
    if auction.is_clock:
        return cover.each_alone((bid.offer for bid in bids), held)
    return cover.dearest_first(live, held)


def finish(auction: Auction, state: Auction.State, now: datetime) -> None:
    """Call it under the auction's lock. A cancellation leaves only first-come trades standing."""
    lock(Lock.HOLDINGS, auction.tso_id)
    bids = {bid.pk: bid for bid in auction.bids.all()}
    result, held = None, []
    if state == Auction.State.CLOSED or auction.bought:
        held = rounds.closed_rounds(auction)
        live = [bid.offer for bid in bids.values() if bid.status == Bid.Status.LIVE]
        result = result_of(auction, live, held, _covered(auction, bids.values(), live))
        if not auction.is_first_come:
            _store(auction, result.awards, bids, now)
        auction.bought, auction.clearing_price = result.bought, result.price
    auction.state, auction.finished_at = state, now
    auction.save()
    changes.announce(changes.Change(changes.Cause.AUCTION_FINISHED, [auction.point_id], now))

    secured_shippers = security.release_losers(auction, now)
    outbox.send(documents.results(auction, result, held, bids, now), now=now)
    emails.report_result(auction, now=now)
    if secured_shippers:
        with suppress(reports.NothingToReport):
            reports.send_report(tso=auction.tso, shipper_ids=secured_shippers, now=now)


def trade(bid: Bid, award: Award, now: datetime) -> None:
    """A first-come sale, while the auction goes on."""
    auction = bid.auction
    lock(Lock.HOLDINGS, auction.tso_id)
    _store(auction, {bid.pk: award}, {bid.pk: bid}, now)
    changes.announce(changes.Change(changes.Cause.TRADE, [auction.point_id], now))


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
    save_all(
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
        ]
    )
