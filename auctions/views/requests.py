"""What a TSO's staff can do."""

from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from auctions import lifecycle
from auctions.bidding import exposure
from auctions.forms.request import CancellationForm, RequestForm
from auctions.forms.settings import SettingsForm
from auctions.models import Auction, AuctionSettings
from auctions.views.public import visible_auction
from edigas.documents.common import AMOUNT, INTERVAL
from exchange.inbound import intake
from exchange.inbound.identity import new_identification
from registry import audit
from registry.access import Request, open_to
from registry.actors import Audience
from registry.models import Participant
from ui.forms import form_page, posted, refusals_shown_on
from ui.periods import presets


@open_to(Audience.TSO, acting=True)
def request_auction(
    request: Request, pk: int | None = None, *, amends: bool = False
) -> HttpResponse:
    actor, now = request.actor, timezone.now()
    earlier = get_object_or_404(Auction, pk=pk, tso=actor.party) if pk else None
    if earlier and amends and not earlier.can_be_amended(now):
        messages.warning(request, f"{earlier} can no longer be amended.")
        return redirect(earlier)
    initial = _defaults(actor.party, request.GET, now)
    if earlier:
        initial |= RequestForm.terms_of(earlier) | (_identity_and_times(earlier) if amends else {})
    amended = earlier if amends else None
    form = RequestForm(actor.party, amended, initial=initial, **posted(request))
    context: dict[str, Any] = {"form": form, "amended": amended}
    action = request.POST.get("action")
    if form.is_valid() and action != "edit":
        with refusals_shown_on(form):
            document = form.document(now)
            if action == "send":
                message = intake.submit(document, actor=actor, now=now, options=form.options)
                messages.success(request, f"The auction is {'amended' if amends else 'set up'}.")
                return redirect(Auction.objects.get(request=message))
            with intake.rehearsal(document, actor=actor, now=now, options=form.options) as message:
                auction = Auction.objects.for_listing().get(request=message)
                context |= _preview_of(auction)
            return render(request, "auctions/preview.html", context)
    return render(request, "auctions/request.html", context)


def _preview_of(auction: Auction) -> dict[str, Any]:
    dearest = auction.rules.highest_price
    return {
        "auction": auction,
        "is_insider": True,
        "cap": auction.cap,
        "invited": list(auction.invited.all()),
        "dearest": dearest,
        "most_cost": None if dearest is None else auction.value_of(auction.quantity, dearest),
        "held": exposure.held_by_all(auction),
    }


def _defaults(tso: Participant, query: QueryDict, now: datetime) -> dict[str, Any]:
    """Tomorrow's gas day, unless a link from a curtailment names its shortfall."""
    settings, identification = AuctionSettings.of(tso), new_identification("AUC", now)
    product = presets.next_gas_day(now)
    linked: dict[str, Any] = {
        name: query[name] for name in ("point", "direction", "unit") if name in query
    }
    with suppress(ValueError):
        product, linked["quantity"] = (
            INTERVAL.parse(query.get("period", "")),
            AMOUNT.parse(query.get("quantity", "")),
        )
    return {
        **{
            name: getattr(settings, name)
            for name in ("round_minutes", "large_step", "small_step", "shows_cap")
        },
        **linked,
        "identification": identification,
        "version": 1,
        "contract_reference": identification,
        "start": product.start,
        "end": product.end,
        "starts_at": now,
        "ends_at": min(now + timedelta(hours=2), product.start),
    }


def _identity_and_times(auction: Auction) -> dict[str, Any]:
    copied = (
        "identification",
        "contract_reference",
        "exchange_rate",
        "start",
        "end",
        "publish_at",
        "starts_at",
        "ends_at",
    )
    return {
        **{name: getattr(auction, name) for name in copied},
        "version": (auction.request.version or 0) + 1,
    }


@open_to(Audience.TSO, Audience.OPERATOR, acting=True)
def cancel(request: Request, pk: int) -> HttpResponse:
    auction = visible_auction(request, pk)
    if not auction.is_run_by(request.actor):
        raise PermissionDenied("Only the auction's own TSO can cancel it.")
    form = CancellationForm(**posted(request))
    if form.is_valid():
        with refusals_shown_on(form):
            lifecycle.cancel_on_screen(
                auction_id=pk, **form.cleaned_data, actor=request.actor, now=timezone.now()
            )
            messages.success(request, f"{auction} is cancelled.")
            return redirect(auction)
    lead = auction.rules.words.on_cancelling
    return form_page(
        request, form, title=f"Cancel auction {pk}", lead=lead, submit="Cancel the auction"
    )


@open_to(Audience.TSO, acting=True)
def edit_settings(request: Request) -> HttpResponse:
    form = SettingsForm(instance=AuctionSettings.of(request.actor.party), **posted(request))
    if form.is_valid():
        audit.save_settings(request.actor, form.instance)
        messages.success(request, "Saved the auction settings.")
        return redirect("auctions:list")
    return form_page(
        request, form, title="Auction settings", lead="These apply to requests made from now on."
    )
