"""What a bid must be like, in any auction. Each mechanism adds its own."""

from collections.abc import Iterator

from auctions.models import Bid
from edigas.codes import Indicator, Reason
from edigas.documents.bid import AuctionBid
from edigas.documents.common import MAX_VERSION
from edigas.faults import Fault
from edigas.values import plain

_EXCHANGES = {
    "upgrade": ("upgrade_quantity", "upgrades"),
    "conversion": ("conversion_quantity", "conversions"),
}


def faults(document: AuctionBid, bid: Bid, previous: Bid | None) -> Iterator[Fault]:
    rules = bid.auction.rules
    if document.is_withdrawal:
        yield from rules.withdrawal_faults(document, bid, previous)
    else:
        yield from _common_faults(document, bid)
        yield from _terms_faults(document)
        yield from rules.bid_faults(document, bid, previous)


def _common_faults(document: AuctionBid, bid: Bid) -> Iterator[Fault]:
    auction = bid.auction
    for attribute in ("unit", "price_unit"):
        given, own = getattr(document, attribute), getattr(auction, attribute)
        if given not in (None, own):
            message = f"{given} ({given.label}) is not the auction's unit; use {own} ({own.label})."
            yield document.fault(attribute, Reason.WRONG_UNIT, message)
    if auction.period.covers(document.validity) and document.validity != auction.period:
        message = f"A bid is for the whole product, {auction.period}, and not for a part of it."
        yield document.fault("validity", Reason.BAD_PERIOD, message)
    if document.version == MAX_VERSION:
        message = f"Version {MAX_VERSION} is the last, and is kept for withdrawing the bid."
        yield document.fault("version", Reason.SEMANTIC, message)
    if document.currency not in (None, auction.currency):
        message = f"{document.currency} is not the auction's currency; use {auction.currency}."
        yield document.fault("currency", Reason.WRONG_CURRENCY, message)
    if document.unit == auction.unit and not 0 < bid.quantity <= auction.quantity:
        wanted = plain(auction.quantity)
        message = f"{plain(bid.quantity)} is out of range; bid above 0 and at most {wanted}."
        yield document.fault("quantity", Reason.WRONG_QUANTITY, message)
    if auction.shows_cap and auction.cap is not None and bid.price > auction.cap:
        message = f"{plain(bid.price)} is above the cap of {plain(auction.cap)}; lower it."
        yield document.fault("price", Reason.SEMANTIC, message)


def _terms_faults(document: AuctionBid) -> Iterator[Fault]:
    """The bid document serves ordinary auctions too, and can ask for what a buy-back cannot do."""

    def refused(attribute: str, message: str) -> Fault:
        return document.fault(attribute, Reason.SEMANTIC, message)

    if document.terms_accepted is Indicator.NO:
        yield refused("terms_accepted", "A bid that declines the TSO's terms cannot be traded.")
    if document.counterparty and document.counterparty.code != document.issuer.code:
        message = "Capacity is bought back unbundled, from the bidder; name no counterparty."
        yield refused("counterparty", message)
    if document.roll_over is Indicator.YES:
        yield refused("roll_over", "A bid cannot roll over to another auction; leave this out.")
    for kind, attributes in _EXCHANGES.items():
        for attribute in attributes:
            if getattr(document, attribute):
                yield refused(attribute, f"A reverse auction makes no {kind}; leave this out.")
    if document.to_account and document.to_account.code != document.account:
        message = "A bid sells from one account and moves nothing to another; name only that one."
        yield refused("to_account", message)
