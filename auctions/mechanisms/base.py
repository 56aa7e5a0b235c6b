from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import ClassVar

from auctions.clearing import clock
from auctions.clearing.cover import Cover, Covered
from auctions.clearing.values import Offer, Result
from auctions.models import Auction, Bid
from edigas.codes import Mechanism, Reason
from edigas.documents.bid import AuctionBid
from edigas.faults import Fault, quoted


@dataclass(frozen=True, kw_only=True)
class Words:
    """What pages and e-mails say. Longer parts are templates, in `folder`."""

    folder: str
    published_price: str = ""
    before_a_price: str = "at"
    bid_heading: str = "Place a bid"
    bid_button: str = "Send the bid"
    another_bid: str = "Place a new bid"
    own_bids: str = "Your bids"
    all_bids: str = "All bids"
    to_onlookers: str = "Bids are sealed until the result."
    without_a_cap: str = ""
    on_cancelling: str = "All bids lapse."


class Rules(ABC):
    """What a mechanism decides, for one auction. The defaults are those of a sealed auction."""

    code: ClassVar[Mechanism]
    words: ClassVar[Words]
    # The fields of the request form that it uses, and those of them that it needs.
    terms: ClassVar[tuple[str, ...]]
    needed_terms: ClassVar[tuple[str, ...]] = ()
    # What a bid states beside its quantity.
    bid_terms: ClassVar[tuple[str, ...]]
    # Until the close, a sealed bid is only an offer, and hidden. Any other is a trade at once.
    is_sealed: ClassVar[bool] = True
    # Otherwise each of a shipper's bids states its whole offer, and only one is bought.
    bids_add_up: ClassVar[bool] = True
    # The standard has a result give each bid's price and a premium, or each round's price.
    lists_bid_prices: ClassVar[bool] = False
    has_rounds: ClassVar[bool] = False

    def __init__(self, auction: Auction) -> None:
        self.auction = auction

    @property
    def published_price(self) -> Decimal | None:
        return None

    @property
    def highest_price(self) -> Decimal | None:
        """The most that the TSO may come to pay for a unit, if there is a most."""
        cap: Decimal | None = self.auction.cap
        return cap

    @abstractmethod
    def bid_faults(self, document: AuctionBid, bid: Bid, previous: Bid | None) -> Iterator[Fault]:
        """Beyond those that a bid can have in any auction."""

    def withdrawal_faults(
        self, document: AuctionBid, bid: Bid, previous: Bid | None
    ) -> Iterator[Fault]:
        if previous is None or previous.status != Bid.Status.LIVE:
            message = f"You have no live bid {quoted(bid.identification)} to withdraw."
            yield document.fault("status", Reason.SEMANTIC, message)

    def standing(
        self, shipper_id: int, live: Sequence[Offer], held: Sequence[clock.Round]
    ) -> clock.Standing | None:
        """Where a shipper's offer is not simply its live bids: what counts."""
        return None

    def open(self, now: datetime) -> None:  # noqa: B027
        """Bidding begins."""

    def goes_on(self, now: datetime) -> bool:
        """Bids were due and are in. Whether there is to be more bidding."""
        return False

    def covered(self, bids: Collection[Bid], live: Sequence[Offer], cover: Cover) -> Covered:
        """The bids that their shippers no longer hold in full at the close."""
        return {}

    @abstractmethod
    def clear(
        self, live: Sequence[Offer], held: Sequence[clock.Round], covered: Covered
    ) -> Result: ...
