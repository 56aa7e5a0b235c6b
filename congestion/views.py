from contextlib import suppress
from datetime import datetime
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from congestion import announcing, ordering
from congestion.buying import BuyBack
from congestion.forms import BuyBackChoice, CongestionForm, RevisionForm
from congestion.models import Congestion
from congestion.need import Need
from congestion.picture import accounts_of, picture_of
from congestion.progress import Progress
from curtailment import operations
from curtailment.models import CurtailmentSettings
from edigas.documents.common import AMOUNT, INTERVAL
from edigas.gas_days import gas_day_of
from exchange.inbound.identity import new_identification
from outages.models import Outage, OutageSettings
from registry.access import Request, open_to
from registry.actors import Audience
from ui.forms import Form, digest_of, form_page, posted, refusals_flashed, refusals_shown_on
from ui.paging import page_of
from ui.periods.presets import next_gas_day

_PLANNED_SHOWN = 10
# What a link from a curtailment's preview carries, beside its rows.
_LINKED = ("point", "direction", "unit", "cause", "basis", "remark", "reason")


@open_to(Audience.OPERATOR, Audience.TSO)
def congestion_list(request: Request) -> HttpResponse:
    listed = Congestion.objects.visible_to(request.actor).for_listing()
    planned = listed.filter(state=Congestion.State.PLANNED).soonest_first()
    context = {
        "planned": page_of(request, planned, parameter="planned", size=_PLANNED_SHOWN),
        "page": page_of(request, listed.exclude(state=Congestion.State.PLANNED)),
    }
    return render(request, "congestion/list.html", context)


@open_to(Audience.OPERATOR, Audience.TSO)
def detail(request: Request, pk: int) -> HttpResponse:
    congestion = get_object_or_404(
        Congestion.objects.visible_to(request.actor).for_listing(), pk=pk
    )
    now = timezone.now()
    context = {
        "congestion": congestion,
        "stands": congestion.stands(now),
        "progress": Progress(congestion, now),
        "picture": picture_of(congestion, now),
        "outage": Outage.objects.filter(subject=congestion.subject).order_by("-end").first(),
        "first_gas_day": gas_day_of(congestion.start),
    }
    return render(request, f"congestion/{'_progress' if request.htmx else 'detail'}.html", context)


@open_to(Audience.TSO, acting=True)
def relieve(request: Request) -> HttpResponse:
    """Each order goes out only from a page that has shown exactly what it does."""
    now = timezone.now()
    form = CongestionForm(request.actor.party, initial=_initial(request, now), **posted(request))
    context: dict[str, Any] = {"form": form, "further_rows": len(request.GET.getlist("row")[1:])}
    if form.is_valid():
        with refusals_shown_on(form):
            if answer := _show_or_order(request, form.congestion, context, now):
                return _after_ordering(request, answer)
    return render(request, "congestion/new.html", context)


def _show_or_order(
    request: Request, congestion: Congestion, context: dict[str, Any], now: datetime
) -> ordering.Answer | None:
    action, is_planned = request.POST.get("action"), congestion.notify_at is not None
    warnings = announcing.check(congestion, now) if is_planned else []
    # Work may be planned before the holdings for it are loaded.
    need = Need.of(congestion, now) if congestion.point.has_holdings or not is_planned else None
    digest = digest_of((need and need.figures, congestion.revisable_terms))
    is_as_shown = request.POST.get("need") == digest
    context.update(congestion=congestion, need=need, digest=digest, now=now, warnings=warnings)
    chosen: dict[str | None, BuyBack | None] = {"cut": None}
    if need:
        context.update(accounts=accounts_of(need.steps), stack=operations.stack_of(need.steps))
        warnings += [each for each in operations.warnings_of(need.draft) if each not in warnings]
        posted_terms = request.POST if is_as_shown and action in ("buy", "open") else None
        choice = BuyBackChoice(congestion, need, posted_terms, now)
        warnings += choice.warnings
        context["choice"] = choice
        chosen["wait"] = BuyBack(ends_at=choice.default_end, only_waits=True)
        if choice.confirmed:
            chosen["open"] = choice.confirmed
    same = Congestion.objects.filter(tso=congestion.tso, reference=congestion.reference)
    if earlier := same.first():
        return ordering.Answer(earlier, ["This was ordered before, so nothing more was sent."])
    if is_as_shown and action in chosen:
        return ordering.order(
            congestion=congestion, buy_back=chosen[action], actor=request.actor, now=now
        )
    if action in ("cut", "wait", "buy", "open") and not is_as_shown:
        messages.warning(request, "Nothing was sent: the figures have changed. Check them.")
    return None


def _after_ordering(request: Request, answer: ordering.Answer) -> HttpResponse:
    """On to the next of a curtailment's rows, if there is one."""
    if not answer.is_new:
        _warn(request, answer)
    query = request.GET.copy()
    query.setlist("row", rows := query.getlist("row")[1:])
    if not rows:
        return redirect(answer.congestion)
    messages.success(request, f"{answer.congestion} is ordered. This is the next of your rows.")
    return redirect(f"{request.path}?{query.urlencode()}")


def _warn(request: Request, answer: ordering.Answer) -> None:
    for each in answer.warnings:
        messages.warning(request, each)


def _initial(request: Request, now: datetime) -> dict[str, Any]:
    """The next gas day, unless a link from a curtailment's preview names its totals."""
    query, period = request.GET.dict(), next_gas_day(now)
    for row in request.GET.getlist("row")[:1]:
        query |= zip(("point", "direction", "period", "capacity"), row.split(), strict=False)
    linked: dict[str, Any] = {name: query[name] for name in _LINKED if name in query}
    with suppress(ValueError):
        period = INTERVAL.parse(query.get("period", ""))
        linked["capacity"] = AMOUNT.parse(query.get("capacity", ""))
    usually = CurtailmentSettings.of(request.actor.party).keeps_up_to_date
    return {
        **linked,
        "reference": new_identification("CON", now),
        "start": period.start,
        "end": period.end,
        "keeps_up_to_date": query.get("keeps_up_to_date", str(usually)) == "True",
        "publish": query.get("publish", str(OutageSettings.of(request.actor.party).publishes))
        == "True",
    }


@open_to(Audience.TSO, acting=True)
def revise(request: Request, pk: int) -> HttpResponse:
    congestion = _own(request, pk)
    form = RevisionForm(congestion, timezone.now(), **posted(request))
    if form.is_valid():
        with refusals_shown_on(form):
            answer = ordering.revise(
                congestion=congestion, **form.changes, actor=request.actor, now=timezone.now()
            )
            told = " Those whose figures change are being told." if congestion.curtailment else ""
            messages.success(request, f"Revised.{told}")
            _warn(request, answer)
            return redirect(congestion)
    lead = "It holds from now on. Only those whose figures change get a new notice."
    if not congestion.curtailment:
        lead = "No notice goes out before the cut is due."
    return form_page(
        request, form, title=f"Revise {congestion}".capitalize(), lead=lead, submit="Revise it"
    )


@open_to(Audience.TSO)
@require_POST
def reshare(request: Request, pk: int) -> HttpResponse:
    congestion = _own(request, pk)
    with refusals_flashed(request):
        if ordering.reshare(congestion=congestion, actor=request.actor, now=timezone.now()):
            messages.success(
                request, "Fresh shares are on their way to those whose figures change."
            )
        else:
            messages.info(request, "The shares are up to date, so nothing was sent.")
    return redirect(congestion)


@open_to(Audience.TSO, acting=True)
def lift(request: Request, pk: int) -> HttpResponse:
    congestion = _own(request, pk)
    form = Form(facts={"Its state": congestion.status.label}, **posted(request))
    if form.is_valid():
        with refusals_shown_on(form):
            ordering.lift(congestion=congestion, actor=request.actor, now=timezone.now())
            return redirect(congestion)
    return form_page(
        request,
        form,
        title=f"Lift the congestion at {congestion.point}",
        lead="Its total no longer holds. Whoever was cut is told, and its auction is cancelled.",
        submit="Lift it",
    )


@open_to(Audience.TSO, acting=True)
def call_off(request: Request, pk: int) -> HttpResponse:
    congestion = _own(request, pk)
    form = Form(**posted(request))
    if form.is_valid():
        with refusals_shown_on(form):
            ordering.call_off(congestion=congestion, actor=request.actor, now=timezone.now())
            return redirect(congestion)
    return form_page(
        request,
        form,
        title=f"Call off the congestion at {congestion.point}",
        lead="Nothing is cut, and any auction is cancelled. Trades already made stand.",
        submit="Call it off",
    )


def _own(request: Request, pk: int) -> Congestion:
    return get_object_or_404(Congestion, pk=pk, tso=request.actor.party)
