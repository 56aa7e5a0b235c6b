from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import redirect, render

from auctions.results import verification
from auctions.views.public import visible_auction
from registry.access import Request, open_to
from registry.actors import Audience
from ui.forms import refusals_flashed


@open_to(Audience.OPERATOR, Audience.TSO)
def check_result(request: Request, pk: int) -> HttpResponse:
    auction = visible_auction(request, pk)
    if not auction.is_run_by(request.actor):
        raise PermissionDenied("Only its TSO and the operator can check an auction's result.")
    with refusals_flashed(request):
        context = {"auction": auction, "differences": verification.differences(auction)}
        return render(request, "auctions/verification.html", context)
    return redirect(auction)
