from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db.models import Exists, OuterRef
from django.http import HttpResponse
from django.shortcuts import redirect, render

from companies import admissions
from companies.filters import AdmissionFilter
from registry.access import Request, open_to
from registry.actors import Audience
from registry.models import Participant
from ui.forms import refusals_flashed
from ui.paging import page_of


@open_to(Audience.ADMINISTRATOR)
def market(request: Request) -> HttpResponse:
    """Its buttons post to the page's own address, which keeps the search and the page."""
    tso = request.actor.party
    if not tso.is_tso:
        raise PermissionDenied("Only a TSO admits shippers.")
    admitted = tso.admitted_shippers.all()
    shippers = Participant.objects.shippers().annotate(
        is_admitted=Exists(admitted.filter(pk=OuterRef("pk")))
    )
    filters = AdmissionFilter(request.GET, shippers)
    if request.method == "POST":
        with refusals_flashed(request):
            _change(request, list(filters.qs))
        return redirect(request.get_full_path())
    context = {
        "filters": filters.form,
        "page": page_of(request, filters.qs),
        "admitted_count": admitted.count(),
        "shipper_count": shippers.count(),
        "admissible_count": filters.qs.filter(is_admitted=False).count(),
    }
    return render(request, "companies/market.html", context)


def _change(request: Request, found: list[Participant]) -> None:
    actor, pressed = request.actor, request.POST
    if "limited" in pressed:
        admissions.set_limited(tso=actor.party, limited=pressed["limited"] == "yes", actor=actor)
        return
    admits = "admit" in pressed
    chosen = pressed.get("admit" if admits else "remove")
    shippers = [each for each in found if chosen in ("all", each.eic)]
    changed = admissions.set_admitted(
        tso=actor.party, shippers=shippers, admitted=admits, actor=actor
    )
    if not changed:
        messages.info(request, f"They are already {'admitted' if admits else 'removed'}.")
        return
    named = changed[0] if len(changed) == 1 else f"{len(changed)} shippers"
    messages.success(request, f"{'Admitted' if admits else 'Removed'} {named}.")
