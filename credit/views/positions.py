from django.db.models import Q
from django.http import Http404
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone

from credit import charts, lines, positions, warnings
from credit.forms.positions import PositionFilter
from credit.headroom import Balance, Days
from edigas.gas_days import gas_day_of
from registry.access import Request, open_to
from registry.actors import PARTICIPANTS, Audience
from ui.downloads import download
from ui.paging import page_of


@open_to(Audience.OPERATOR, *PARTICIPANTS)
def overview(request: Request) -> HttpResponseBase:
    filters = PositionFilter(request.GET)
    filters.is_valid()
    asked, now = filters.cleaned_data, timezone.now()
    known_at, by_ahead = asked.get("known_at"), asked.get("order") == "ahead"
    day = asked.get("gas_day") or gas_day_of(known_at or now)
    searched = asked.get("shipper", "").casefold()
    # A download has the positions of its gas day alone, unless it is sorted by what lies ahead.
    later = by_ahead or "format" not in request.GET
    listed = [
        each
        for each in positions.on_gas_day(request.actor, day, known_at=known_at, with_later=later)
        if searched in f"{each.shipper} {each.shipper.eic}".casefold()
    ]
    if by_ahead:
        listed.sort(key=lambda each: each.tightest)
    elif asked.get("order") == "name":
        listed.sort(key=lambda each: (each.shipper.name, each.tso.name))
    elif asked.get("order") == "emptiest":
        listed.reverse()
    if "format" in request.GET:
        headings = (
            "gas_day tso shipper name framework currency limit outside_use platform_use headroom "
            "uncovered_use least_headroom least_headroom_on known_at"
        )
        rows = (
            (day, p.tso.eic, p.shipper.eic, p.shipper.name, p.framework, p.currency,
             p.balance.limit, p.balance.outside_use, p.balance.platform_use, p.balance.headroom,
             p.balance.uncovered_use, *p.tightest, known_at)
            for p in listed
        )  # fmt: skip
        return download(request, f"credit-{day}", headings.split(), rows)
    if request.actor.is_shipper:
        del filters.fields["shipper"]
    standing = [] if known_at else warnings.standing_for(request.actor, now)
    context = {
        "filters": filters,
        "day": day,
        "known_at": known_at,
        "is_past_day": day < gas_day_of(now),
        "page": page_of(request, listed),
        "warnings": page_of(request, standing, parameter="warnings", size=10),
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
            "at change cause limit framework currency amount outside_use platform_use start end "
            "step moved gas_day until"
        )
        rows = (
            (e.at, e.kind, e.use or e.message, e.limit, e.framework, e.currency, e.amount,
             e.outside_use, e.balance.platform_use, e.start, e.end,
             e.step, e.moved, e.gas_day, e.until)
            for e in history
        )  # fmt: skip
        return download(request, "credit-history", headings.split(), rows)
    now, parties = timezone.now(), Q(tso=tso, shipper=shipper)
    today = gas_day_of(now)
    credit = lines.seen_by(request.actor, parties, since=today - charts.CHARTED_BEFORE)
    ahead = [
        (key, days, balance)
        for key, line in sorted(credit.items())
        for days, balance in line.timeline(Days(today))
        if balance != Balance()
    ]
    uses = positions.uses_of(request.actor).filter(parties).standing_from(today).order_by("-id")
    shown = page_of(request, limits, parameter="limits", size=10)
    context = {
        "tso": limits[0].tso,
        "shipper": limits[0].shipper,
        "today": today,
        "warnings": warnings.standing_for(request.actor, now, parties),
        "charts": charts.timelines(credit, today),
        "ahead": page_of(request, ahead, parameter="ahead", size=10),
        "uses": page_of(request, uses.select_related("tso", "shipper"), parameter="uses", size=5),
        "limits": shown,
        "limits_in_use": [(limit, limit.at_fullest(today).platform_use) for limit in shown],
        "page": page_of(request, history, size=10),
    }
    return render(request, "credit/account.html", context)
