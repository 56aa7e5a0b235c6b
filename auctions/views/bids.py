from datetime import datetime

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from auctions.bidding import security
from auctions.forms.bid import BidForm, withdrawal_of
from auctions.models import Bid
from auctions.views.public import auction_page, visible_auction
from edigas.documents.bid import AuctionBid
from exchange import reception
from exchange.inbound import intake
from registry.access import Request, open_to
from registry.actors import Audience
from ui import formats
from ui.forms import refusals_flashed, refusals_shown_on
from ui.sendings import changes_nothing


@open_to(Audience.SHIPPER)
def place_bid(request: Request, pk: int) -> HttpResponse:
    auction, now = visible_auction(request, pk), reception.received_at(request)
    if request.method != "POST":
        return redirect(auction)
    form = BidForm.posted(auction, request.actor.party, request.POST)
    if form.is_valid():
        with refusals_shown_on(form):
            document, action = form.document(request.actor.party, now), request.POST.get("action")
            if not auction.is_first_come or action == "sell":
                meant_for_round = auction.round_number if document.price is None else None
                sent = intake.submit(
                    document, actor=request.actor, now=now, options=meant_for_round
                )
                messages.success(request, _what_became_of(sent.bid))
                return redirect(auction)
            if action != "edit":
                return _sale_to_confirm(request, form, document, now)
    form.renew(now)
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


def _what_became_of(bid: Bid) -> str:
    auction = bid.auction
    if not auction.is_first_come:
        done = "changed" if bid.version > 1 else "placed"
        return f"Your bid is {done}. You learn at the close whether it has won."
    sold = formats.with_unit(bid.allocation.quantity, auction.unit)
    owed = formats.money(bid.allocation.owed, auction.currency)
    return f"You sold {sold} for {owed}. The booking reference is {bid.booking_reference}."


@open_to(Audience.SHIPPER)
@changes_nothing
@require_POST
def bid_value(request: Request, pk: int) -> HttpResponse:
    """Worked out here, so that the figure shown is exact and is read as the bid will be."""
    auction = visible_auction(request, pk)
    form = BidForm(auction, data=request.POST)
    form.is_valid()
    context: dict[str, object] = {"auction": auction}
    quantity = form.cleaned_data.get("quantity")
    if quantity and "price" not in form.errors:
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
    with refusals_flashed(request):
        intake.submit(withdrawal_of(bid, now), actor=request.actor, now=now)
        messages.success(request, "Your bid is withdrawn.")
    return redirect(bid.auction)
