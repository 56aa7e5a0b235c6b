"""Running a clock's rounds."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from datetime import datetime, timedelta

from auctions.clearing import clock
from auctions.models import Auction, Round, RoundOffer
from edigas.intervals import Interval
from exchange.jobs import uptime
from registry.quantities import total

# Nobody could bid in a shorter one, so the auction's end stops the clock before it.
SHORTEST_ROUND = timedelta(seconds=30)


def closed_rounds(auction: Auction) -> list[clock.Round]:
    stored = {each.pk: clock.Round(each.price, {}) for each in auction.rounds.all()}
    if not stored:
        return []
    for each in (
        RoundOffer.objects.filter(round__auction=auction).select_related("bid").order_by("id")
    ):
        stored[each.round_id].offers[each.bid.shipper_id] = replace(
            each.bid.offer, quantity=each.quantity
        )
    return list(stored.values())


def seen_by(shipper_id: int, auction_ids: Collection[int]) -> dict[int, list[clock.Round]]:
    """The closed rounds of each auction, with one shipper's offers and the rest as a total."""
    stored = list(Round.objects.filter(auction__in=auction_ids))
    counted = RoundOffer.objects.filter(round__in=stored, bid__shipper=shipper_id)
    own = {
        each.round_id: replace(each.bid.offer, quantity=each.quantity)
        for each in counted.select_related("bid")
    }
    seen = defaultdict(list)
    for each in stored:
        offers = {shipper_id: own[each.pk]} if each.pk in own else {}
        unseen = each.supply - total(offer.quantity for offer in offers.values())
        seen[each.auction_id].append(clock.Round(each.price, offers, unseen))
    return seen


def open_round(auction: Auction, now: datetime) -> None:
    assert auction.round_minutes
    auction.round_opened_at = now
    auction.round_ends_at = min(now + timedelta(minutes=auction.round_minutes), auction.ends_at)


def end_round(auction: Auction, now: datetime) -> bool:
    """Count the round that is over and open the next. False if the clock has stopped."""
    assert auction.round_opened_at and auction.round_ends_at and auction.round_price is not None
    has_time = auction.ends_at - now >= SHORTEST_ROUND
    lasted = Interval(auction.round_opened_at, auction.round_ends_at)
    open_for = timedelta() if lasted.is_empty else uptime.time_up(lasted, now=now)
    if has_time and lasted.duration - open_for > uptime.SILENCE:
        open_round(auction, now)
        return True
    # With no time to hold it again, it counts if anyone could bid in it, or did.
    if (
        open_for < SHORTEST_ROUND
        and not auction.bids.filter(round_number=auction.round_number).exists()
    ):
        return False

    terms, earlier = auction.clock_terms, closed_rounds(auction)
    held = clock.hold_round(
        terms, earlier, auction.round_price, [bid.offer for bid in auction.bids.live()]
    )
    stored = Round.objects.create(
        auction=auction,
        number=auction.round_number,
        price=held.price,
        supply=held.supply,
        closed_at=now,
    )
    RoundOffer.objects.bulk_create(
        RoundOffer(round=stored, bid_id=offer.key, quantity=offer.quantity)
        for offer in held.offers.values()
    )
    price = clock.next_price(terms, [*earlier, held])
    if price is None or not has_time:
        return False
    auction.round_number, auction.round_price = auction.round_number + 1, price
    open_round(auction, now)
    return True
