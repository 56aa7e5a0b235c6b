from datetime import datetime
from decimal import Decimal
from typing import Any, Self

from crispy_forms.layout import Layout
from django import forms
from django.db.models import Exists, OuterRef
from django.http import QueryDict

from auctions.bidding import documents, exposure
from auctions.models import Auction, Bid
from edigas.documents.bid import AuctionBid
from exchange.forms import DocumentForm
from exchange.inbound.identity import new_identification
from registry.models import Participant
from ui import formats
from ui.fields import AmountField, PriceField, ReferenceField
from ui.forms import side_by_side

_TYPED = ("quantity", "price", "minimum", "bidder_reference", "account")


class BidTermsForm(DocumentForm):
    """What a bid's value depends on."""

    quantity = AmountField()
    price = PriceField(required=False)

    def __init__(self, auction: Auction, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.auction = auction

    @property
    def price_meant(self) -> Decimal:
        price: Decimal | None = self.cleaned_data.get("price")
        return self.auction.standing_price if price is None else price


class BidForm(BidTermsForm):
    round_number = forms.IntegerField(widget=forms.HiddenInput)
    minimum = AmountField(required=False, help_text="Sell at least this, or nothing.")
    bidder_reference = ReferenceField(label="Your reference", required=False)
    account = ReferenceField(required=False, help_text="The one that the sale comes from, if any.")

    def __init__(
        self,
        auction: Auction,
        shipper: Participant,
        changed: Bid | None,
        now: datetime,
        data: QueryDict | None = None,
    ) -> None:
        stored = _terms_of(changed) if changed else {}
        new = {"identification": new_identification("BID", now), "version": 1}
        facts = {"Your bid": "in the auction" if changed else "not in the auction"}
        if not changed:
            facts["Your last new bid here"] = _last_placed(auction, shipper)
        super().__init__(
            auction,
            data=data,
            initial={**new, **stored, "round_number": auction.round_number},
            watched=stored,
            facts=facts,
        )
        self.shipper, self.changed = shipper, changed
        self.fields["quantity"].label = f"Quantity ({auction.unit.label})"
        self.fields["minimum"].label = f"Minimum ({auction.unit.label})"
        self._fit_price()
        self._fit_account()
        for name in {"price", "minimum"}.difference(auction.rules.bid_terms):
            del self.fields[name]

    @classmethod
    def posted(cls, auction: Auction, shipper: Participant, data: QueryDict, now: datetime) -> Self:
        """What it changes is the live bid of its name, whatever version it claims to be."""
        name = data.get("identification", "").replace("\0", "")
        own = auction.bids.undecided().filter(shipper=shipper)
        changed = own.filter(identification=name).first()
        if not (changed or data.get("price") or auction.rules.bids_add_up):
            changed = own.filter(names_price=False).first()
        return cls(auction, shipper, changed, now, data)

    def _fit_price(self) -> None:
        auction, changed, price = self.auction, self.changed, self.fields["price"]
        if not auction.rules.has_rounds:
            price.label, price.required = f"Price ({auction.price_label})", True
            return
        price.label = f"From price ({auction.price_label})"
        price.help_text = "Empty: this round's. A higher one waits for the clock."
        offer = auction.bids.live().filter(shipper=self.shipper, names_price=False)
        if changed and not (changed.names_price or self.data.get("price")):
            # A price typed here would turn the standing offer into a step that is not yet reached.
            del self.fields["price"]
        elif offer.exists() and not self.is_bound:
            # Beside a standing offer, a bid can only be a step of a schedule.
            price.required, price.help_text = True, "It waits until the clock reaches this price."

    def _fit_account(self) -> None:
        """A choice where the accounts are known, and no field where there is nothing to choose."""
        accounts = exposure.accounts_of(self.auction, self.shipper)
        if accounts is None:
            return
        named = {self.initial.get("account", ""), self.data.get("account", "")} - {""}
        if len(accounts) < 2 and not named:
            del self.fields["account"]
            return
        choices = [("", "Any of yours"), *((code, code) for code in sorted({*accounts, *named}))]
        self.fields["account"].widget = forms.Select(choices=choices)
        self.fields["account"].help_text = "The one that the sale comes from."

    def layout(self) -> Layout:
        shown = [name for name in _TYPED if name in self.fields]
        return Layout(side_by_side(*shown[:2]), side_by_side(*shown[2:]))

    def clean(self) -> dict[str, Any]:
        data, current = self.cleaned_data, self.auction.round_number
        if data.get("round_number", current) != current and data.get("price") is None:
            self.renewed.add("round_number")
            self.add_error(
                None, f"Round {current} has begun, at a new price. Check it and send again."
            )
        return data

    def document(self, now: datetime) -> AuctionBid:
        data = self.cleaned_data
        return documents.bid_in(
            self.auction,
            **self.header(self.shipper, now),
            bidder_reference=data["bidder_reference"] or data["identification"],
            quantity=data["quantity"],
            minimum_quantity=data.get("minimum"),
            price=data.get("price"),
            **documents.account_fields(data.get("account", ""), self.changed),
        )


def _last_placed(auction: Auction, shipper: Participant) -> str:
    own = auction.bids.filter(shipper=shipper)
    earlier = own.filter(identification=OuterRef("identification"), pk__lt=OuterRef("pk"))
    bid = own.exclude(Exists(earlier)).order_by("id").last()
    if bid is None:
        return "none"
    quantity = formats.with_unit(bid.quantity, auction.unit)
    return f"{quantity} at {formats.money(bid.price, auction.currency)} ({bid.identification})"


def _terms_of(bid: Bid) -> dict[str, Any]:
    return {
        "identification": bid.identification,
        "version": bid.version + 1,
        "quantity": bid.quantity,
        "price": bid.price if bid.names_price else None,
        "minimum": bid.minimum,
        "bidder_reference": bid.own_reference,
        "account": bid.account,
    }
