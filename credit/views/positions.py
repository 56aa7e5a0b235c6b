from django.http import Http404
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone

from credit import positions
from credit.charts import timelines
from credit.forms import PositionFilter
from credit.models import CreditWarning
from edigas.gas_days import gas_day_of
from registry.access import Request, open_to
from registry.actors import PARTICIPANTS, Audience
from ui.downloads import download
from ui.paging import page_of


@open_to(Audience.OPERATOR, *PARTICIPANTS)
def overview(request: Request) -> HttpResponseBase:
    filters = PositionFilter(request.GET)
    filters.is_valid()
    asked = filters.cleaned_data
    day = asked.get("gas_day") or gas_day_of(asked.get("known_at") or timezone.now())
    searched = asked.get("shipper", "").casefold()
    listed = [
        each
        for each in positions.on_gas_day(request.actor, day, known_at=asked.get("known_at"))
        if searched in f"{each.shipper} {each.shipper.eic}".casefold()
    ]
    if asked.get("order") == "name":
        listed.sort(key=lambda each: (each.shipper.name, each.tso.name))
    elif asked.get("order") == "emptiest":
        listed.reverse()
    if "format" in request.GET:
        headings = (
            "gas_day tso shipper name framework currency limit outside_use platform_use headroom"
        )
        rows = (
            (day, p.tso.eic, p.shipper.eic, p.shipper.name, p.framework, p.currency,
             p.balance.limit, p.balance.outside_use, p.balance.platform_use, p.balance.headroom)
            for p in listed
        )  # fmt: skip
        return download(request, f"credit-{day}", headings.split(), rows)
    if request.actor.is_shipper:
        del filters.fields["shipper"]
    warnings = CreditWarning.objects.open_for(request.actor)
    context = {
        "filters": filters,
        "day": day,
        "page": page_of(request, listed),
        "warnings": page_of(request, warnings, parameter="warnings", size=10),
    }
    return render(request, "credit/overview.html", context)


@open_to(Audience.OPERATOR, *PARTICIPANTS)
def account(request: Request, tso: int, shipper: int) -> HttpResponseBase:
    own = positions.limits_of(request.actor).filter(tso__pk=tso, shipper__pk=shipper)
    limits = list(own.order_by("-end", "id"))
    if not limits:
        raise Http404
    history = (
        positions.ledger_of(request.actor)
        .filter(limit__in=own)
        .select_related("limit", "use", "message")
        .defer("message__content")
        .order_by("-id")
    )
    if "format" in request.GET:
        headings = (
            "at change cause limit framework currency amount outside_use platform_use start end"
        )
        rows = (
            (e.at, e.kind, e.use or e.message, e.limit, e.framework, e.currency, e.amount,
             e.outside_use, e.balance.platform_use, e.start, e.end)
            for e in history
        )  # fmt: skip
        return download(request, "credit-history", headings.split(), rows)
    context = {
        "tso": limits[0].tso,
        "shipper": limits[0].shipper,
        "limits": page_of(request, limits, parameter="limits", size=10),
        "charts": timelines(limits, gas_day_of(timezone.now())),
        "warnings": CreditWarning.objects.open_for(request.actor).filter(tso=tso, shipper=shipper),
        "page": page_of(request, history, size=10),
    }
    return render(request, "credit/account.html", context)
