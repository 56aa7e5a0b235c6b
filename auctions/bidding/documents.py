"""The AUCBID for a bid that was given without XML, on a form or in JSON."""

from datetime import datetime
from typing import Any

from auctions.models import Auction, Bid
from edigas.codes import DocumentCode, Status
from edigas.documents.bid import AuctionBid
from edigas.reading import read_as
from exchange.inbound.handlers import to_platform
from registry.validation import own_or_eic_code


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
