"""Bids that a program names by its own reference within one auction, with no versions to count.

Each step is safe to repeat. One that changes something is an AUCBID, and goes through intake.
"""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from typing import Self

from auctions.bidding import documents
from auctions.models import Auction, Bid
from edigas.codes import Reason
from edigas.documents.bid import AuctionBid
from edigas.faults import Fault, Refusal, quoted
from edigas.reading import read
from edigas.writing import write
from exchange.inbound import intake
from exchange.inbound.handlers import to_platform
from exchange.models import Message
from registry.actors import Actor

# By the attribute of the document that each ends up in.
_TERMS = {
    "quantity": "quantity",
    "price": "price",
    "minimum_quantity": "minimum",
    "from_account": "account",
    "to_account": "account",
}
_CHANGED_MEANWHILE = "Another request has just changed this bid. Check how it stands now."


@dataclass(frozen=True, kw_only=True)
class Terms:
    quantity: Decimal
    price: Decimal | None = None
    minimum: Decimal | None = None
    account: str = ""

    @classmethod
    def of(cls, bid: Bid) -> Self:
        price = bid.price if bid.names_price else None
        return cls(quantity=bid.quantity, price=price, minimum=bid.minimum, account=bid.account)


def find(auction: Auction, reference: str, actor: Actor) -> Bid | None:
    """The latest version. A bid that came as XML or on a form goes by either of its names."""
    latest = auction.bids.filter(shipper=actor.party).exclude(status=Bid.Status.REPLACED)
    found = list(latest.filter(identification=reference)) or list(
        latest.filter(bidder_reference=reference)
    )
    if len(found) > 1:
        message = f"{quoted(reference)} names several of your bids. Give its identification."
        raise Refusal(Reason.SEMANTIC, message)
    return found[0] if found else None


def place(
    *, auction: Auction, reference: str, terms: Terms, actor: Actor, now: datetime
) -> tuple[Bid, bool]:
    """The bid, and whether it is new."""
    if earlier := find(auction, reference, actor):
        _require_not_withdrawn(earlier)
        if Terms.of(earlier) != terms:
            message = f"{quoted(reference)} is a bid with other terms. Change it with PUT."
            raise Refusal.of(Fault(Reason.SEMANTIC, message, element="reference"))
        return earlier, False
    identification = _identification(auction, reference, actor)
    document = _document(auction, identification, reference, terms, None, actor, now)
    bid = _submit(document, auction, actor, now)
    return bid, bid.received_at == now


def change(*, bid: Bid, terms: Terms, actor: Actor, now: datetime) -> Bid:
    """The same terms again make no new version, so the bid keeps its time of receipt."""
    _require_not_withdrawn(bid)
    if Terms.of(bid) == terms:
        return bid
    _require_no_later_change(bid, now)
    names = bid.identification, bid.bidder_reference
    return _submit(_document(bid.auction, *names, terms, bid, actor, now), bid.auction, actor, now)


def withdraw(*, bid: Bid, actor: Actor, now: datetime) -> None:
    if bid.status != Bid.Status.WITHDRAWN:
        _require_no_later_change(bid, now)
        _submit(documents.withdrawal_of(bid, now), bid.auction, actor, now)


def _require_not_withdrawn(bid: Bid) -> None:
    """Or a late retry could bring back a bid that its shipper believes gone."""
    if bid.status == Bid.Status.WITHDRAWN:
        message = "This bid is withdrawn. Place a new one under another reference."
        raise Refusal.of(Fault(Reason.SEMANTIC, message, element="reference"))


def _require_no_later_change(bid: Bid, now: datetime) -> None:
    """Requests are served side by side, and the one that came last must have the last word."""
    if bid.received_at > now:
        raise Refusal(Reason.SUPERSEDED, _CHANGED_MEANWHILE)


def _identification(auction: Auction, reference: str, actor: Actor) -> str:
    """The reference itself, unless it names a bid elsewhere: an identification has one auction."""
    namesakes = Bid.objects.filter(shipper=actor.party, identification=reference)
    if not namesakes.exclude(auction=auction).exists():
        return reference
    return f"A{auction.pk}-{hashlib.sha256(reference.encode()).hexdigest()[:16]}"


def _document(
    auction: Auction,
    identification: str,
    reference: str,
    terms: Terms,
    changed: Bid | None,
    actor: Actor,
    now: datetime,
) -> AuctionBid:
    return documents.bid_in(
        auction,
        identification=identification,
        version=changed.version + 1 if changed else 1,
        created_at=now,
        **to_platform(actor.party),
        bidder_reference=reference,
        quantity=terms.quantity,
        minimum_quantity=terms.minimum,
        price=terms.price,
        **documents.account_fields(terms.account, changed),
    )


def _submit(document: AuctionBid, auction: Auction, actor: Actor, now: datetime) -> Bid:
    channel = Message.Channel.API
    receipt = intake.receive(content=write(document), actor=actor, channel=channel, now=now)
    if not receipt.faults:
        return receipt.message.bid
    # Another request may have taken this version since it was looked up.
    name = {"identification": document.identification, "version": document.version}
    if twin := auction.bids.filter(shipper=actor.party, **name).first():
        if replace(read(twin.message.xml), created_at=document.created_at) == document:
            return twin
        raise Refusal(Reason.SEMANTIC, _CHANGED_MEANWHILE)
    raise Refusal.of(*_in_the_callers_words(receipt.faults, document))


def _in_the_callers_words(faults: Iterable[Fault], document: AuctionBid) -> list[Fault]:
    """The caller has seen neither the XML's lines nor its elements."""
    names = {document.fault(each, Reason.SEMANTIC, "").element: _TERMS[each] for each in _TERMS}
    return [replace(each, line=None, element=names.get(each.element, "")) for each in faults]
