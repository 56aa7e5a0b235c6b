"""An auction's page, as each viewer may see it."""

from decimal import Decimal
from typing import Any

from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django_htmx.http import HttpResponseClientRefresh

from auctions.bidding import exposure
from auctions.disclosure import bids_shown_to
from auctions.forms.bid import BidForm
from auctions.models import Auction, Bid, Round
from auctions.results import charts, tables
from auctions.stakes import stakes_of
from edigas.values import plain
from registry.access import Request, open_to
from registry.actors import Actor, Audience
from registry.models import Participant
from registry.quantities import total
from ui.downloads import download
from ui.paging import page_of

_BIDS_SHOWN = 15


def visible_auction(request: Request, pk: int) -> Auction:
    return get_object_or_404(Auction.objects.visible_to(request.actor).for_listing(), pk=pk)


@open_to(Audience.ANYONE)
def auction_detail(request: Request, pk: int) -> HttpResponse:
    return auction_page(request, visible_auction(request, pk))


@open_to(Audience.ANYONE)
def progress(request: Request, pk: int) -> HttpResponse:
    """Polled by the page. A change of state reloads it; a new round leaves a typed bid alone."""
    auction = visible_auction(request, pk)
    if request.htmx and request.GET.get("state") != _news_for(request.actor, auction):
        return HttpResponseClientRefresh()
    return render(request, "auctions/_progress.html", _progress(request.actor, auction))


def _news_for(actor: Actor, auction: Auction) -> str:
    """Changes when the page must be loaded again: those who run it are shown each new trade."""
    has_trades = auction.bought and auction.is_run_by(actor)
    return f"{auction.state}-{plain(auction.bought)}" if has_trades else auction.state


def _progress(actor: Actor, auction: Auction) -> dict[str, Any]:
    rounds = list(auction.rounds.all())
    context = {
        "auction": auction,
        "news": _news_for(actor, auction),
        "rounds": rounds[::-1],
        "oversupplied": next((each for each in rounds if each.supply > auction.quantity), None),
        "stake": stakes_of(actor, [auction]).get(auction.pk),
    }
    if auction.bought and auction.is_run_by(actor):
        allocated = auction.bids.exclude(allocation=None).select_related("allocation")
        context["owed"] = total(bid.allocation.owed for bid in allocated)
    return context


def auction_page(request: Request, auction: Auction, form: BidForm | None = None) -> HttpResponse:
    actor, now = request.actor, timezone.now()
    is_insider = auction.is_run_by(actor)
    is_admitted = (
        actor.is_shipper and Auction.objects.admitting(actor.party).filter(pk=auction.pk).exists()
    )
    may_withdraw = actor.is_shipper and actor.can_act and auction.is_open(now)
    may_bid = may_withdraw and is_admitted
    bids = bids_shown_to(actor, auction).marking_bound()
    context = {
        **_progress(actor, auction),
        "cap": auction.cap_shown_to(actor),
        "is_insider": is_insider,
        "is_admitted": is_admitted,
        "may_bid": may_bid,
        "may_withdraw": may_withdraw,
        "can_be_amended": auction.can_be_amended(now),
        "invited": list(auction.invited.all()) if is_insider else [],
        "bids": page_of(request, bids, size=_BIDS_SHOWN),
        "form": form,
    }
    if may_bid:
        form = form or BidForm(auction, actor.party, _bid_to_change(request, auction), now)
        room = _room(auction, actor.party, form.changed, context["oversupplied"])
        context |= {"form": form, "room": room}
    has_live_bids = context["stake"] and auction.rules.is_sealed and not auction.is_finished
    if has_live_bids and auction.point.has_holdings:
        short = exposure.over_offered(auction, actor.party.pk)
        context["over_offered"] = short and short.in_words(auction)
    if is_insider and auction.has_result:
        chart_of = charts.supply_by_round if auction.rules.has_rounds else charts.supply_curve
        context["chart"] = chart_of(auction)
    return render(request, "auctions/detail.html", context)


def _room(
    auction: Auction, shipper: Participant, changed: Bid | None, oversupplied: Round | None
) -> Decimal:
    """The most that the form's bid can offer."""
    limits = [auction.shortfall, exposure.still_offerable(auction, shipper, replacing=changed)]
    if oversupplied:
        limits.append(
            total(each.quantity for each in oversupplied.offers.filter(bid__shipper=shipper))
        )
    return min(limit for limit in limits if limit is not None)


def _bid_to_change(request: Request, auction: Auction) -> Bid | None:
    own = auction.bids.undecided().filter(shipper=request.actor.party)
    if "change" in request.GET:
        # The link may name an earlier version, as it does after Back.
        versions = auction.bids.filter(shipper=request.actor.party)
        named = {bid.identification for bid in versions if str(bid.pk) == request.GET["change"]}
        return own.filter(identification__in=named).first()
    if not auction.rules.bids_add_up and "step" not in request.GET:
        return own.filter(names_price=False).first()
    return None


@open_to(Audience.ANYONE)
def download_result(request: Request, pk: int) -> HttpResponseBase:
    auction = visible_auction(request, pk)
    rows = tables.rows_for(request.actor, auction)
    return download(request, f"auction-{auction.pk}", tables.HEADINGS, rows)
