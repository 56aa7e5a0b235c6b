"""The market at a glance, the list of all auctions, and a shipper's own bids and trades."""

from datetime import timedelta

from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from auctions.filters import AuctionFilter, OwnBidFilter
from auctions.models import Auction, Bid
from auctions.stakes import stakes_of, with_stakes
from registry.access import Request, open_to
from registry.actors import Audience
from ui.paging import page_of

_SOON = timedelta(hours=6)
_CARDS, _ROWS, _RESULTS = 3, 8, 5
_LIVE_BIDS, _PAST_BIDS = 10, 15


@open_to(Audience.ANYONE)
def overview(request: Request) -> HttpResponse:
    if request.GET.keys() & {"page", *AuctionFilter.base_filters}:
        return auction_list(request)
    visible, now = Auction.objects.visible_to(request.actor).for_listing(), timezone.now()
    running = list(visible.closing_first()[: _CARDS + _ROWS])
    closing = [each for each in running if each.is_open(now) and each.ends_at <= now + _SOON]
    closing = closing[:_CARDS]
    rows = with_stakes(
        request.actor,
        closing=closing,
        running=[each for each in running if each not in closing],
        cleared=visible.lately_cleared()[:_RESULTS],
    )
    return render(request, "auctions/overview.html", rows)


@open_to(Audience.ANYONE)
def auction_list(request: Request) -> HttpResponse:
    filters = AuctionFilter(request.GET, Auction.objects.visible_to(request.actor).for_listing())
    page = page_of(request, filters.qs)
    rows = with_stakes(request.actor, rows=page.items)
    return render(request, "auctions/list.html", {"filters": filters.form, "page": page, **rows})


@open_to(Audience.SHIPPER)
def own_bids(request: Request) -> HttpResponse:
    filters = OwnBidFilter(request.GET, Bid.objects.filter(shipper=request.actor.party))
    bids = filters.qs.select_related("allocation", "auction__point", "auction__tso")
    live = bids.undecided().marking_bound().order_by("auction__ends_at", "id")
    shown = page_of(request, live, parameter="live_page", size=_LIVE_BIDS)
    stakes = stakes_of(request.actor, [bid.auction for bid in shown.items])
    context = {
        "filters": filters.form,
        "live": shown,
        "live_rows": [(bid, stakes.get(bid.auction_id)) for bid in shown.items],
        "decided": page_of(request, bids.decided().order_by("-id"), size=_PAST_BIDS),
    }
    return render(request, "auctions/own_bids.html", context)
