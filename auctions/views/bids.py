from datetime import datetime

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from auctions.bidding import security
from auctions.bidding.documents import withdrawal_of
from auctions.clearing.clock import Standing
from auctions.forms.bid import BidForm, BidTermsForm
from auctions.models import Bid
from auctions.stakes import stakes_of
from auctions.views.public import auction_page, visible_auction
from edigas.documents.bid import AuctionBid
from exchange import reception
from exchange.inbound import intake
from registry.access import Request, open_to
from registry.actors import Actor, Audience
from ui import formats
from ui.forms import refusals_flashed, refusals_shown_on
from ui.sendings import changes_nothing


@open_to(Audience.SHIPPER)
def place_bid(request: Request, pk: int) -> HttpResponse:
    auction, now = visible_auction(request, pk), reception.received_at(request)
    if request.method != "POST":
        return redirect(auction)
    form = BidForm.posted(auction, request.actor.party, request.POST, now)
    if form.is_valid():
        with refusals_shown_on(form):
            document, action = form.document(now), request.POST.get("action")
            if auction.rules.is_sealed or action == "sell":
                meant_for_round = auction.round_number if document.price is None else None
                sent = intake.submit(
                    document, actor=request.actor, now=now, options=meant_for_round
                )
                messages.success(request, _what_became_of(sent.bid, request.actor))
                return redirect(auction)
            if action != "edit":
                return _sale_to_confirm(request, form, document, now)
    return auction_page(request, auction, form)


def _sale_to_confirm(
    request: Request, form: BidForm, document: AuctionBid, now: datetime
) -> HttpResponse:
    reception.step_aside()  # Nothing is sold yet, so no other bid need wait for this.
    with intake.rehearsal(document, actor=request.actor, now=now) as message:
        sale = message.bid.allocation
        context = {"offered": document.quantity, "sold": sale.quantity, "owed": sale.owed}
    return render(
        request, "auctions/confirm_sale.html", {**context, "auction": form.auction, "form": form}
    )


def _what_became_of(bid: Bid, actor: Actor) -> str:
    auction = bid.auction
    if auction.rules.is_sealed:
        done = f"Your bid is {'changed' if bid.version > 1 else 'placed'}."
        stake = stakes_of(actor, [auction]).get(auction.pk)
        if stake and stake.standing:
            return f"{done} {_what_counts(stake.standing, bid)}"
        return f"{done} You learn at the close whether it has won."
    sold = formats.with_unit(bid.allocation.quantity, auction.unit)
    owed = formats.money(bid.allocation.owed, auction.currency)
    return f"You sold {sold} for {owed}. The booking reference is {bid.booking_reference}."


def _what_counts(standing: Standing, bid: Bid) -> str:
    auction, offer = bid.auction, standing.offer
    quantity = formats.with_unit(standing.quantity, auction.unit) if offer else "nothing"
    price = formats.money(auction.standing_price, auction.currency)
    counts = f"In round {auction.round_number} you offer {quantity} at {price}"
    if (
        offer
        and standing.floor
        and offer.key != bid.pk
        and offer.quantity == standing.floor.quantity
    ):
        return f"{counts}: round {standing.floor.round_number} counted that, so it stands."
    return f"{counts}."


@open_to(Audience.SHIPPER)
@changes_nothing
@require_POST
def bid_value(request: Request, pk: int) -> HttpResponse:
    """Worked out here, so that the figure shown is exact and is read as the bid will be."""
    auction = visible_auction(request, pk)
    form = BidTermsForm(auction, data=request.POST)
    form.is_valid()
    context: dict[str, object] = {"auction": auction}
    quantity = form.cleaned_data.get("quantity")
    has_price = form.cleaned_data.get("price") is not None or auction.published_price is not None
    if quantity and has_price and "price" not in form.errors:
        context |= {
            "quantity": quantity,
            "price": form.price_meant,
            "value": auction.value_of(quantity, form.price_meant),
            "security": security.amount_for(auction, quantity, form.price_meant),
        }
    return render(request, "auctions/_value.html", context)


@open_to(Audience.SHIPPER)
@require_POST
def withdraw_bid(request: Request, pk: int) -> HttpResponse:
    bid, now = (
        get_object_or_404(Bid, pk=pk, shipper=request.actor.party),
        reception.received_at(request),
    )
    if bid.status != Bid.Status.LIVE:
        gone = "Nothing was sent: that bid has been changed or withdrawn since you opened the page."
        messages.error(request, gone)
        return redirect(bid.auction)
    with refusals_flashed(request):
        intake.submit(withdrawal_of(bid, now), actor=request.actor, now=now)
        messages.success(request, "Your bid is withdrawn.")
    return redirect(bid.auction)
