import hashlib
from contextlib import suppress
from datetime import datetime
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from congestion import ordering
from congestion.forms import BuyBackForm, CongestionForm
from congestion.models import Congestion
from congestion.need import Need
from congestion.picture import picture_of
from congestion.progress import Progress
from curtailment.models import CurtailmentSettings
from curtailment.planning.overview import by_account
from edigas.documents.common import AMOUNT, INTERVAL
from edigas.gas_days import gas_day_of
from exchange.inbound.identity import new_identification
from registry.access import Request, open_to
from registry.actors import Audience
from ui.forms import Form, form_page, posted, refusals_shown_on
from ui.paging import page_of
from ui.periods.presets import next_gas_day


@open_to(Audience.OPERATOR, Audience.TSO)
def congestion_list(request: Request) -> HttpResponse:
    listed = Congestion.objects.visible_to(request.actor).for_listing()
    return render(request, "congestion/list.html", {"page": page_of(request, listed)})


@open_to(Audience.OPERATOR, Audience.TSO)
def detail(request: Request, pk: int) -> HttpResponse:
    congestion = get_object_or_404(
        Congestion.objects.visible_to(request.actor).for_listing(), pk=pk
    )
    context = {
        "congestion": congestion,
        "progress": Progress(congestion),
        "picture": picture_of(congestion),
        "first_gas_day": gas_day_of(congestion.start),
    }
    return render(request, f"congestion/{'_progress' if request.htmx else 'detail'}.html", context)


@open_to(Audience.TSO, acting=True)
def relieve(request: Request) -> HttpResponse:
    """Each order goes out only from a page that has shown exactly what it does."""
    now, action = timezone.now(), request.POST.get("action")
    form = CongestionForm(request.actor.party, initial=_initial(request, now), **posted(request))
    context: dict[str, Any] = {"form": form}
    if not form.is_valid():
        return render(request, "congestion/new.html", context)
    with refusals_shown_on(form):
        congestion = form.congestion
        need = Need.of(congestion)
        is_as_shown = request.POST.get("need") == need.digest
        buying = BuyBackForm(
            request.POST if is_as_shown and action in ("buy", "open") else None,
            initial={
                "quantity": need.firm_over,
                "ends_at": BuyBackForm.default_end(congestion.start, now),
            },
        )
        context.update(congestion=congestion, need=need, buying=buying, now=now)
        context["accounts"] = by_account(need.steps)
        terms = None
        if buying.is_valid():
            with refusals_shown_on(buying):
                ordering.auction_request(congestion, buying.buy_back, need, now)
                terms = context["terms"] = hashlib.sha256(
                    repr(buying.buy_back).encode()
                ).hexdigest()
        opens = action == "open" and terms and terms == request.POST.get("terms")
        if opens or (action == "cut" and is_as_shown):
            ordered, _ = ordering.order(
                congestion=congestion,
                buy_back=buying.buy_back if opens else None,
                actor=request.actor,
                now=now,
            )
            return redirect(ordered)
        if earlier := Congestion.objects.filter(
            tso=congestion.tso, reference=congestion.reference
        ).first():
            messages.warning(request, "This was ordered before, so nothing more was sent.")
            return redirect(earlier)
        if action in ("cut", "buy", "open") and not is_as_shown:
            messages.warning(request, "Nothing was sent: the figures have changed. Check them.")
    return render(request, "congestion/new.html", context)


def _initial(request: Request, now: datetime) -> dict[str, Any]:
    """The next gas day, unless a link from a curtailment's preview names its total."""
    query, period = request.GET, next_gas_day(now)
    linked: dict[str, Any] = {
        name: query[name] for name in ("point", "direction", "unit") if name in query
    }
    with suppress(ValueError):
        period = INTERVAL.parse(query.get("period", ""))
        linked["capacity"] = AMOUNT.parse(query.get("capacity", ""))
    return {
        **linked,
        "reference": new_identification("CON", now),
        "start": period.start,
        "end": period.end,
        "keeps_up_to_date": CurtailmentSettings.of(request.actor.party).keeps_up_to_date,
    }


@open_to(Audience.TSO, acting=True)
def call_off(request: Request, pk: int) -> HttpResponse:
    congestion = get_object_or_404(Congestion, pk=pk, tso=request.actor.party)
    form = Form(**posted(request))
    if form.is_valid():
        with refusals_shown_on(form):
            ordering.call_off(congestion=congestion, actor=request.actor, now=timezone.now())
            return redirect(congestion)
    return form_page(
        request,
        form,
        title=f"Call off the congestion at {congestion.point}",
        lead="The auction is cancelled, and nothing is cut. Trades already made stand.",
        submit="Call it off",
    )
