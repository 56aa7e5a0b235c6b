from collections.abc import Collection, Iterator, Sequence
from datetime import datetime
from decimal import Decimal

from auctions.bidding import rounds
from auctions.clearing import clock
from auctions.clearing.cover import Cover, Covered, capped, each_alone
from auctions.clearing.values import Offer, Result
from auctions.mechanisms.base import Rules, Words
from auctions.models import Bid, RoundOffer
from edigas.codes import Mechanism, Reason
from edigas.documents.bid import AuctionBid
from edigas.faults import Fault, quoted
from edigas.values import plain

MAX_SCHEDULE_STEPS = 50


class AscendingClock(Rules):
    code = Mechanism.ASCENDING_CLOCK
    words = Words(
        folder="auctions/clock",
        published_price="Start price",
        before_a_price="from",
        another_bid="Add a schedule step",
        to_onlookers="Each round’s total is public. The bids are sealed until the result.",
        without_a_cap="The price rises until enough is offered or bidding ends.",
    )
    terms = ("start_price", "round_minutes", "large_step", "small_step", "cap", "shows_cap")
    needed_terms = ("start_price", "round_minutes")
    bid_terms = ("price",)
    bids_add_up = False
    has_rounds = True

    @property
    def published_price(self) -> Decimal | None:
        price: Decimal | None = self.auction.start_price
        return price

    def bid_faults(self, document: AuctionBid, bid: Bid, previous: Bid | None) -> Iterator[Fault]:
        if bid.minimum:
            message = "A clock shares pro rata and knows no minimum; leave it out."
            yield document.fault("minimum_quantity", Reason.SEMANTIC, message)
        yield from self._schedule_faults(document, bid)
        yield from self._closed_round_faults(document, bid)

    def _schedule_faults(self, document: AuctionBid, bid: Bid) -> Iterator[Fault]:
        own = self.auction.bids.live().filter(shipper=bid.shipper)
        others = own.exclude(identification=bid.identification)
        if len(others) >= MAX_SCHEDULE_STEPS:
            message = f"A schedule has at most {MAX_SCHEDULE_STEPS} steps; change or withdraw one."
            yield document.fault("identification", Reason.SEMANTIC, message)
        for other in others:
            name = quoted(other.identification)
            if not bid.names_price and not other.names_price:
                message = f"Your offer is {name}; send a new version of that."
                yield document.fault("identification", Reason.SEMANTIC, message)
            elif other.price <= bid.price and other.quantity > bid.quantity:
                message = (
                    f"{name} offers {plain(other.quantity)} from {plain(other.price)}. "
                    "Clock bids do not add up: each states your whole offer."
                )
                yield document.fault("quantity", Reason.WRONG_QUANTITY, message)

    def _closed_round_faults(self, document: AuctionBid, bid: Bid) -> Iterator[Fault]:
        held = rounds.seen_by(bid.shipper_id, [bid.auction_id])[bid.auction_id]
        standing = self.standing(bid.shipper_id, [], held)
        if (floor := standing.floor) and bid.quantity < floor.quantity:
            offered = f"You offered {plain(floor.quantity)} at {plain(floor.price)}"
            message = f"{offered}; offer at least that."
            yield document.fault("quantity", Reason.WRONG_QUANTITY, message)
        if (top := standing.ceiling) and bid.price <= top.price and bid.quantity > top.quantity:
            message = (
                f"You offered {plain(top.quantity)} at {plain(top.price)}; offer at most that."
            )
            yield document.fault("quantity", Reason.WRONG_QUANTITY, message)

    def withdrawal_faults(
        self, document: AuctionBid, bid: Bid, previous: Bid | None
    ) -> Iterator[Fault]:
        versions = Bid.objects.filter(shipper=bid.shipper, identification=bid.identification)
        yield from super().withdrawal_faults(document, bid, previous)
        if RoundOffer.objects.filter(bid__in=versions).exists():
            message = "A closed round has counted this bid, so it stands."
            yield document.fault("status", Reason.WRONG_QUANTITY, message)

    def standing(
        self, shipper_id: int, live: Sequence[Offer], held: Sequence[clock.Round]
    ) -> clock.Standing:
        price = None if self.auction.is_finished else self.auction.standing_price
        return clock.standing_of(shipper_id, self.auction.clock_terms, held, price, live)

    def open(self, now: datetime) -> None:
        rounds.open_round(self.auction, now)

    def goes_on(self, now: datetime) -> bool:
        return rounds.end_round(self.auction, now)

    def covered(self, bids: Collection[Bid], live: Sequence[Offer], cover: Cover) -> Covered:
        return each_alone((bid.offer for bid in bids), cover)

    def clear(self, live: Sequence[Offer], held: Sequence[clock.Round], covered: Covered) -> Result:
        return capped(clock.clear(self.auction.clock_terms, held, live), covered)
