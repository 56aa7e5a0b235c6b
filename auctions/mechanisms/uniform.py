from collections.abc import Collection, Iterator, Sequence

from auctions.clearing import clock, uniform
from auctions.clearing.cover import Cover, Covered, dearest_first, reduced, with_reductions
from auctions.clearing.values import Offer, Result
from auctions.mechanisms.base import Rules, Words
from auctions.models import Bid
from edigas.codes import Mechanism, Reason
from edigas.documents.bid import AuctionBid
from edigas.faults import Fault

MAX_BIDS = 10


class UniformPrice(Rules):
    code = Mechanism.UNIFORM_PRICE
    words = Words(
        folder="auctions/uniform",
        without_a_cap="If offers are scarce, one dear bid sets the price of all that you buy.",
    )
    terms = ("cap", "shows_cap")
    bid_terms = ("price", "minimum")
    lists_bid_prices = True

    def bid_faults(self, document: AuctionBid, bid: Bid, previous: Bid | None) -> Iterator[Fault]:
        if document.price is None:
            message = "A uniform-price bid needs a price; add one."
            yield document.fault("price", Reason.SEMANTIC, message)
        if Bid.objects.count_live_beside(bid) >= MAX_BIDS:
            message = f"You already have {MAX_BIDS} live bids here; change or withdraw one."
            yield document.fault("identification", Reason.SEMANTIC, message)

    def covered(self, bids: Collection[Bid], live: Sequence[Offer], cover: Cover) -> Covered:
        return dearest_first(live, cover)

    def clear(self, live: Sequence[Offer], held: Sequence[clock.Round], covered: Covered) -> Result:
        auction = self.auction
        result = uniform.clear(reduced(live, covered), wanted=auction.quantity, cap=auction.cap)
        return with_reductions(result, covered)
