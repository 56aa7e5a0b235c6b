from datetime import datetime
from decimal import Decimal
from typing import Any, Self

from crispy_forms.layout import Layout
from django import forms
from django.core.exceptions import NON_FIELD_ERRORS
from django.http import QueryDict

from auctions.models import Auction, Bid
from edigas.codes import DocumentCode, Status
from edigas.documents.bid import AuctionBid
from edigas.documents.common import MAX_VERSION
from edigas.reading import read_as
from exchange.forms import DocumentForm
from exchange.inbound.handlers import to_platform
from exchange.inbound.identity import new_identification
from registry.models import Participant
from ui.fields import AmountField, PriceField, ReferenceField
from ui.forms import side_by_side

_USED_BEFORE = "This bid was placed or changed after you opened the form. Check it and send again."


class BidForm(DocumentForm):
    round_number = forms.IntegerField(widget=forms.HiddenInput)
    quantity = AmountField()
    price = PriceField()
    minimum = AmountField(required=False, help_text="Sell at least this, or nothing.")
    bidder_reference = ReferenceField(label="Your reference", required=False)

    def __init__(self, auction: Auction, changed: Bid | None = None, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.auction, self.changed = auction, changed
        self.fields["quantity"].label = f"Quantity ({auction.unit.label})"
        self.fields["minimum"].label = f"Minimum ({auction.unit.label})"
        price = self.fields["price"]
        price.label = f"Price ({auction.price_label})"
        if auction.is_first_come:
            del self.fields["price"]
        elif auction.is_clock and changed and not (changed.names_price or self.data.get("price")):
            # A price typed here would turn the standing offer into a step that is not yet reached.
            del self.fields["minimum"], self.fields["price"]
        elif auction.is_clock:
            del self.fields["minimum"]
            price.label, price.required = f"From price ({auction.price_label})", False
            price.help_text = "Empty: this round's. A higher one waits for the clock."

    @classmethod
    def blank(
        cls, auction: Auction, shipper: Participant, changed: Bid | None, now: datetime
    ) -> Self:
        initial = {**_identity(changed, now), "round_number": auction.round_number}
        if changed:
            initial |= {
                "quantity": changed.quantity,
                "price": changed.price if changed.names_price else None,
                "minimum": changed.minimum,
                "bidder_reference": changed.own_reference,
            }
        form = cls(auction, changed, initial=initial)
        offer = auction.bids.live().filter(shipper=shipper, names_price=False)
        if auction.is_clock and "price" in form.fields and offer.exists():
            # Beside a standing offer, a bid can only be a step of a schedule.
            form.fields["price"].required = True
            form.fields["price"].help_text = "It waits until the clock reaches this price."
        return form

    @classmethod
    def posted(cls, auction: Auction, shipper: Participant, data: QueryDict) -> Self:
        """What it changes is the live bid of its name, whatever version it claims to be."""
        name = data.get("identification", "").replace("\0", "")
        changed = auction.bids.undecided().filter(shipper=shipper, identification=name).first()
        return cls(auction, changed, data=data)

    def renew(self, now: datetime) -> None:
        """After a refusal, so that sending it again does just what its heading says."""
        if self.changed and self.cleaned_data.get("version", MAX_VERSION) <= self.changed.version:
            self.errors[NON_FIELD_ERRORS] = self.error_class([_USED_BEFORE])
        self.data = {**dict(self.data.items()), **_identity(self.changed, now)}

    def layout(self) -> Layout:
        shown = [
            name
            for name in ("quantity", "price", "minimum", "bidder_reference")
            if name in self.fields
        ]
        return Layout(
            "identification",
            "version",
            "round_number",
            side_by_side(*shown[:2]),
            side_by_side(*shown[2:]),
        )

    def clean(self) -> dict[str, Any]:
        data, current = self.cleaned_data, self.auction.round_number
        if data.get("round_number", current) != current and data.get("price") is None:
            self.data = {**dict(self.data.items()), "round_number": current}
            self.add_error(
                None, f"Round {current} has begun, at a new price. Check it and send again."
            )
        return data

    @property
    def price_meant(self) -> Decimal:
        price: Decimal | None = self.cleaned_data.get("price")
        return self.auction.standing_price if price is None else price

    def document(self, shipper: Participant, now: datetime) -> AuctionBid:
        data, account = self.cleaned_data, {}
        if self.changed and self.changed.account:
            account = read_as(AuctionBid, self.changed.message.xml).account_fields
        return _bid_in(
            self.auction,
            **self.header(shipper, now),
            bidder_reference=data["bidder_reference"] or data["identification"],
            quantity=data["quantity"],
            minimum_quantity=data.get("minimum"),
            price=data.get("price"),
            **account,
        )


def _identity(changed: Bid | None, now: datetime) -> dict[str, Any]:
    if changed:
        return {"identification": changed.identification, "version": changed.version + 1}
    return {"identification": new_identification("BID", now), "version": 1}


def withdrawal_of(bid: Bid, now: datetime) -> AuctionBid:
    return _bid_in(
        bid.auction,
        identification=bid.identification,
        version=bid.version + 1,
        created_at=now,
        **to_platform(bid.shipper),
        bidder_reference=bid.bidder_reference,
        quantity=bid.quantity,
        status=Status.CANCELLED,
    )


def _bid_in(auction: Auction, **values: Any) -> AuctionBid:
    return AuctionBid(
        code=DocumentCode.BID,
        validity=auction.period,
        contract_reference=f"#{auction.pk}",
        currency=auction.currency,
        unit=auction.unit,
        price_unit=auction.price_unit,
        **values,
    )
