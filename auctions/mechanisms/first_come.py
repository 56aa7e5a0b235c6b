from collections.abc import Iterator, Sequence
from decimal import Decimal

from auctions.clearing import clock, first_come
from auctions.clearing.cover import Covered
from auctions.clearing.values import Offer, Result
from auctions.mechanisms.base import Rules, Words
from auctions.models import Bid
from edigas.codes import Mechanism, Reason
from edigas.documents.bid import AuctionBid
from edigas.faults import Fault
from edigas.values import plain
from registry.quantities import ZERO

_IS_FINAL = "A first-come bid is a trade, so it cannot be changed or withdrawn."


class FirstCome(Rules):
    code = Mechanism.FIRST_COME
    words = Words(
        folder="auctions/first_come",
        published_price="Posted price",
        bid_heading="Sell capacity",
        bid_button="Review the sale",
        own_bids="Your sales",
        all_bids="Trades",
        to_onlookers="Each bid is bought on arrival, at the posted price.",
        on_cancelling="Trades already made stand.",
    )
    terms = needed_terms = ("posted_price",)
    bid_terms = ("minimum",)
    is_sealed = False

    @property
    def published_price(self) -> Decimal:
        prices = self.auction.start_price, self.auction.cap, ZERO
        return next(price for price in prices if price is not None)

    @property
    def highest_price(self) -> Decimal:
        return self.published_price

    def bid_faults(self, document: AuctionBid, bid: Bid, previous: Bid | None) -> Iterator[Fault]:
        if previous:
            yield document.fault("status", Reason.SEMANTIC, _IS_FINAL)
        elif bid.price > self.published_price:
            asked, posted = plain(bid.price), plain(self.published_price)
            message = f"{asked} is above the posted price of {posted}; leave it out."
            yield document.fault("price", Reason.SEMANTIC, message)

    def withdrawal_faults(
        self, document: AuctionBid, bid: Bid, previous: Bid | None
    ) -> Iterator[Fault]:
        yield document.fault("status", Reason.SEMANTIC, _IS_FINAL)

    def clear(self, live: Sequence[Offer], held: Sequence[clock.Round], covered: Covered) -> Result:
        # By key: they were taken in the order in which they got the auction's lock.
        in_turn = sorted(live, key=lambda offer: offer.key)
        return first_come.clear(in_turn, wanted=self.auction.quantity, price=self.published_price)
