"""Sending, revising and lifting a curtailment."""

from datetime import datetime
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from curtailment import operations, totals
from curtailment.forms.board import LiftForm, SettingsForm
from curtailment.forms.dispatch import CurtailmentForm, RestrictionForm, RestrictionFormSet
from curtailment.forms.figures import FiguresForm
from curtailment.forms.profile_file import COLUMNS, profile_in_file
from curtailment.models import Curtailment, CurtailmentSettings, Origin
from curtailment.orders import Order
from curtailment.totals import Restriction
from curtailment.views.preview import Preview
from edigas.codes import Cause, DocumentCode
from exchange.inbound.identity import new_identification
from outages.models import OutageSettings
from positions.timeline import ALWAYS
from registry import audit
from registry.access import Request, open_to
from registry.actors import Audience
from registry.models import Participant, Point
from registry.uploads.forms import SpreadsheetForm
from ui.downloads import download
from ui.forms import form_page, posted, refusals_shown_on
from ui.periods.presets import rest_of_gas_day


@open_to(Audience.TSO, acting=True)
def dispatch(request: Request, pk: int | None = None) -> HttpResponseBase:
    if "format" in request.GET:
        return download(request, "curtailment", [column.name for column in COLUMNS], [])
    tso, now = request.actor.party, timezone.now()
    revised = _own_broadcast(tso, pk) if pk else None
    earlier = totals.as_totals(revised, now) if revised else None
    action, points = request.POST.get("action"), list(tso.points.all())
    rows = _first_rows(earlier, points, now) if request.method != "POST" else []
    bound, profile = posted(request), None
    upload = SpreadsheetForm(
        columns=COLUMNS, actor=request.actor, **bound if action == "load" else {}
    )
    if upload.is_valid():
        with upload.loading():
            profile = profile_in_file(upload.content, request.actor, upload.choices)
            upload.keep_the_file()
            rows = [RestrictionForm.initial_for(each) for each in profile.restrictions]
            if profile.unit:
                bound["data"] = request.POST.copy()
                bound["data"]["unit"] = profile.unit.value
    form = CurtailmentForm(
        initial=_first_choices(tso, revised, earlier, now),
        facts=_facts(revised) if revised else _last_issued(tso),
        is_published=bool(revised and revised.published_as),
        **bound,
    )
    formset = RestrictionFormSet(
        initial=rows,
        form_kwargs={"points": points, "is_running": bool(revised and revised.start <= now)},
        **{} if rows else posted(request),
    )
    context: dict[str, Any] = {
        "revised": revised,
        "form": form,
        "formset": formset,
        "upload": upload,
        "profile": profile,
    }

    if action and action != "load" and form.is_valid() and formset.is_valid():
        kept = [row for row in formset if row.cleaned_data and not row.cleaned_data["DELETE"]]
        with refusals_shown_on(form):
            shown = _preview_or_send(
                request, form, [r.restriction for r in kept], revised, earlier, now
            )
            if isinstance(shown, Curtailment):
                return redirect(shown)
            context["preview"] = shown
    return render(request, "curtailment/dispatch.html", context)


def _preview_or_send(
    request: Request,
    form: CurtailmentForm,
    restrictions: list[Restriction],
    revised: Curtailment | None,
    earlier: Order | None,
    now: datetime,
) -> Preview | Curtailment:
    """Only figures that the page has shown are sent."""
    actor, data = request.actor, form.cleaned_data
    choices = {name: data[name] for name in ("unit", "cause", "basis")}
    order = totals.order_of(restrictions, **choices, since=now if revised else ALWAYS.start)
    order, dropped = order.after(earlier) if earlier else (order, [])
    beside_the_order = {name: data[name] for name in ("remark", "keeps_up_to_date")}
    publicity = operations.Publicity(data["reason"]) if data["publish"] else None
    asked = operations.Instruction(
        order=order, origin=Origin.FORM, publicity=publicity, **beside_the_order
    )
    draft = operations.draft(asked, tso=actor.party, revised=revised, now=now)
    figures = FiguresForm(draft, request.POST)
    asked = figures.overruling(asked)
    if request.POST["action"] == "send" and figures.may_be_sent:
        if revised:
            draft = operations.revise(asked, curtailment=revised, actor=actor, now=now)
        else:
            draft = operations.issue(
                asked, identification=data["identification"], actor=actor, now=now
            )
        news = "The curtailment is on its way." if draft.told else "Saved. Nobody has to be told."
        messages.success(request, news)
        return draft.plan.curtailment
    if request.POST["action"] == "send" and not figures.errors:
        messages.warning(request, "Nothing was sent: the figures have changed. Check them.")
    if figures.typed:
        draft = operations.draft(asked, tso=actor.party, revised=revised, now=now)
    lost = operations.about_dropped_figures(dropped, now, figures.lost_accounts)
    warnings = [*lost, *operations.warnings_of(draft)]
    draft.check()
    return Preview(
        figures,
        draft,
        warnings,
        restrictions,
        choices | beside_the_order | {name: data[name] for name in ("publish", "reason")},
    )


def _own_broadcast(tso: Participant, pk: int) -> Curtailment:
    return get_object_or_404(
        Curtailment, pk=pk, tso=tso, addressee=None, code=DocumentCode.CHANGED_CAPACITY
    )


def _last_issued(tso: Participant) -> dict[str, object]:
    last = Curtailment.objects.issued().filter(tso=tso).order_by("id").last()
    return {"Your last curtailment": last and f"{last} at {last.point_names}"}


def _facts(curtailment: Curtailment) -> dict[str, object]:
    """Fresh shares change nothing that a dispatcher decides on, so they make no page stale."""
    ordered = curtailment.ordering_version.message.version
    state = "lifted" if curtailment.is_lifted else "standing"
    return {"The order": f"that of version {ordered}", "The curtailment": state}


def _first_choices(
    tso: Participant, revised: Curtailment | None, earlier: Order | None, now: datetime
) -> dict[str, Any]:
    if revised is None or earlier is None:
        return {
            "identification": new_identification("CUR", now),
            "keeps_up_to_date": CurtailmentSettings.of(tso).keeps_up_to_date,
            "publish": OutageSettings.of(tso).publishes,
        }
    return {
        "identification": revised.identification,
        "unit": (earlier.overall_totals or earlier.terms)[0].unit,
        "cause": earlier.cause or Cause.UNPLANNED,
        "basis": earlier.basis,
        "keeps_up_to_date": revised.keeps_up_to_date,
        "remark": revised.remark,
        "reason": revised.reason,
    }


def _first_rows(earlier: Order | None, points: list[Point], now: datetime) -> list[dict[str, Any]]:
    if earlier and (restrictions := totals.restrictions_in(earlier, now)):
        return [RestrictionForm.initial_for(each) for each in restrictions]
    period = rest_of_gas_day(now)
    only_point = {"point": points[0].pk} if len(points) == 1 else {}
    return [{"start": period.start, "end": period.end, **only_point}]


@open_to(Audience.TSO, acting=True)
def lift(request: Request, pk: int) -> HttpResponse:
    curtailment = get_object_or_404(Curtailment, pk=pk, tso=request.actor.party)
    form = LiftForm(curtailment, facts=_facts(curtailment), **posted(request))
    if form.is_valid():
        with refusals_shown_on(form):
            operations.lift(
                curtailment=curtailment,
                restored=form.restored,
                remark=form.cleaned_data["remark"],
                actor=request.actor,
                now=timezone.now(),
            )
            messages.success(request, "Lifted. Everyone that was cut is being told.")
            return redirect(curtailment)
    lead = (
        "Every recipient is told its full capacity from now on, less what other curtailments cut."
    )
    title = f"Lift the curtailment at {curtailment.point_names}"
    return form_page(request, form, title=title, lead=lead, submit="Lift the curtailment")


@open_to(Audience.TSO, acting=True)
def edit_settings(request: Request) -> HttpResponse:
    form = SettingsForm(instance=CurtailmentSettings.of(request.actor.party), **posted(request))
    if form.is_valid():
        audit.save_settings(request.actor, form.instance)
        messages.success(request, "Saved the curtailment settings.")
        return redirect("curtailment:list")
    return form_page(request, form, title="Curtailment settings")
