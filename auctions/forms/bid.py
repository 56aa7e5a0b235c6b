from datetime import datetime
from decimal import Decimal
from typing import Any

from crispy_forms.layout import Layout
from django import forms

from auctions.models import Auction, Bid
from edigas.codes import DocumentCode, Status
from edigas.documents.bid import AuctionBid
from exchange.forms import DocumentForm
from exchange.handlers import to_platform
from registry.models import Participant
from ui.fields import AmountField, PriceField, ReferenceField
from ui.forms import side_by_side


class BidForm(DocumentForm):
    round_number = forms.IntegerField(widget=forms.HiddenInput)
    quantity = AmountField()
    price = PriceField()
    minimum = AmountField(required=False, help_text="You sell at least this much, or nothing.")
    bidder_reference = ReferenceField(label="Your reference", required=False)

    def __init__(self, auction: Auction, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.auction = auction
        self.fields["quantity"].label = f"Quantity ({auction.unit.label})"
        self.fields["minimum"].label = f"Minimum ({auction.unit.label})"
        price = self.fields["price"]
        price.label = f"Price ({auction.price_label})"
        if auction.is_first_come:
            del self.fields["price"]
        elif (
            auction.is_clock
            and self.initial.get("version", 1) > 1
            and self.initial["price"] is None
        ):
            # A price typed here would turn the standing offer into a step that is not yet reached.
            del self.fields["minimum"], self.fields["price"]
        elif auction.is_clock:
            del self.fields["minimum"]
            price.label, price.required = f"From the price ({auction.price_label})", False
            price.help_text = (
                "Empty: this round's. A higher price bids for you once the clock is there."
            )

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
        data = self.cleaned_data
        return _bid_in(
            self.auction,
            **self.header(shipper, now),
            bidder_reference=data["bidder_reference"] or data["identification"],
            quantity=data["quantity"],
            minimum_quantity=data.get("minimum"),
            price=data.get("price"),
        )

    @staticmethod
    def initial_for(bid: Bid) -> dict[str, Any]:
        return {
            "identification": bid.identification,
            "version": bid.version + 1,
            "quantity": bid.quantity,
            "price": bid.price if bid.names_price else None,
            "minimum": bid.minimum,
            "bidder_reference": bid.bidder_reference,
        }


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
