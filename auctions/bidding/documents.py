"""From an AUCBID to a bid, and to an AUCBID from a bid that was given on a form or in JSON."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from auctions.models import Auction, Bid
from edigas.codes import DocumentCode, Status
from edigas.documents.bid import AuctionBid
from edigas.reading import read_as
from exchange.inbound.handlers import to_platform
from registry.quantities import ZERO
from registry.validation import own_or_eic_code


def terms_of(document: AuctionBid, auction: Auction, round_price: Decimal | None) -> dict[str, Any]:
    standing_price = round_price or auction.published_price or ZERO
    return {
        "identification": document.identification,
        "version": document.version,
        "bidder_reference": document.bidder_reference,
        "account": document.account,
        "status": Bid.Status.WITHDRAWN if document.is_withdrawal else Bid.Status.LIVE,
        "quantity": document.quantity,
        "minimum": document.minimum_quantity,
        "price": standing_price if document.price is None else document.price,
        "names_price": document.price is not None,
    }


def bid_in(auction: Auction, **values: Any) -> AuctionBid:
    return AuctionBid(
        code=DocumentCode.BID,
        validity=auction.period,
        contract_reference=f"#{auction.pk}",
        currency=auction.currency,
        unit=auction.unit,
        price_unit=auction.price_unit,
        **values,
    )


def withdrawal_of(bid: Bid, now: datetime) -> AuctionBid:
    return bid_in(
        bid.auction,
        identification=bid.identification,
        version=bid.version + 1,
        created_at=now,
        **to_platform(bid.shipper),
        bidder_reference=bid.bidder_reference,
        quantity=bid.quantity,
        status=Status.CANCELLED,
    )


def account_fields(account: str, changed: Bid | None) -> dict[str, Any]:
    if account and changed and account == changed.account:
        # In the element, coding scheme and type that the bid first named it by.
        return read_as(AuctionBid, changed.message.xml).account_fields
    return {"from_account": own_or_eic_code(account)} if account else {}
