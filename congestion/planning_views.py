"""Planned work: loading a plan, buying back before its cut, and the shipper's side of it."""

from datetime import timedelta

from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from congestion import buying, ordering, outlook, plans
from congestion.forms import BuyBackChoice, PlanForm
from congestion.models import Congestion
from congestion.need import Need
from registry import audit
from registry.access import Request, open_to
from registry.actors import Audience
from registry.imports.report import Report
from ui.downloads import download
from ui.forms import digest_of, posted, refusals_flashed
from ui.paging import page_of
from ui.uploads import progress_shown, tell_of_load

_OUTLOOKS_SHOWN = 10


@open_to(Audience.TSO, acting=True)
def load_plan(request: Request) -> HttpResponseBase:
    columns = [column.name for column in plans.COLUMNS]
    if "format" in request.GET:
        return download(request, "maintenance-plan", columns, [])
    actor, now = request.actor, timezone.now()
    last = {"The last load": audit.latest(plans.LOADED, on_behalf_of=actor.party)}
    form = PlanForm(columns=plans.COLUMNS, actor=actor, facts=last, **posted(request))
    context: dict[str, object] = {"form": form, "columns": columns, "preview": None}
    if form.is_valid():
        with form.loading(), progress_shown(request):
            data = form.cleaned_data
            rows = plans.read(form.content, actor, form.choices)
            choices = plans.Choices(data["publish"], timedelta(days=data["notice_days"]))
            if form.is_confirmed:
                shown = request.POST.get("changes")
                if done := plans.load(
                    rows, choices, actor=actor, now=now, as_shown=lambda r: _digest(r) == shown
                ):
                    tell_of_load(request, f"Loaded the plan: {done}.", done)
                    return redirect("congestion:list")
                form.refuse_as_stale("what the file would do")
            report = plans.preview(rows, choices, actor=actor, now=now)
            context.update(preview=report, changes=_digest(report))
    return render(request, "congestion/plan.html", context)


def _digest(report: Report) -> str:
    return digest_of(report.sections)


@open_to(Audience.TSO, acting=True)
def buy_back(request: Request, pk: int) -> HttpResponse:
    """The auction opens only from a page that has shown what it can cost."""
    congestion, now = get_object_or_404(Congestion, pk=pk, tso=request.actor.party), timezone.now()
    with refusals_flashed(request):
        buying.require_none_yet(congestion)
        need = Need.of(congestion, now)
        choice = BuyBackChoice(congestion, need, posted(request).get("data"), now)
        if choice.confirmed and request.POST.get("action") == "open":
            ordering.buy_back_first(
                congestion=congestion, buy_back=choice.confirmed, actor=request.actor, now=now
            )
            return redirect(congestion)
        context = {"congestion": congestion, "need": need, "choice": choice}
        return render(request, "congestion/buy_back.html", context)
    return redirect(congestion)


@open_to(Audience.SHIPPER)
def own_outages(request: Request) -> HttpResponse:
    shipper, now = request.actor.party, timezone.now()
    page = page_of(request, outlook.outages_of(shipper, now), size=_OUTLOOKS_SHOWN)
    context = {"page": page, "outlooks": outlook.outlooks_of(shipper, page, now)}
    return render(request, "congestion/outlook.html", context)
