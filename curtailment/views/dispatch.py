"""Sending, revising and lifting a curtailment."""

from datetime import datetime
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from curtailment.forms.board import LiftForm, SettingsForm
from curtailment.forms.dispatch import CurtailmentForm, RestrictionForm, RestrictionFormSet
from curtailment.forms.figures import FiguresForm
from curtailment.issuing import lifting
from curtailment.issuing.instructions import Instructions
from curtailment.models import Curtailment, CurtailmentSettings, Notice
from curtailment.planning import broadcast, sharing
from curtailment.planning.files import COLUMNS, profile_in_file
from curtailment.planning.steps import ceilings_of
from curtailment.positions import Baseline
from curtailment.profiles import first_cause
from curtailment.views.preview import Preview
from edigas.codes import Cause, DocumentCode, Reason
from edigas.faults import Refusal
from exchange.inbound import intake
from exchange.inbound.identity import new_identification
from registry import audit
from registry.access import Request, open_to
from registry.actors import Audience
from registry.models import Participant, Point
from ui.downloads import download
from ui.forms import form_page, posted, refusals_shown_on
from ui.periods.presets import rest_of_gas_day
from ui.uploads import SpreadsheetForm


@open_to(Audience.TSO, acting=True)
def dispatch(request: Request, pk: int | None = None) -> HttpResponseBase:
    if "format" in request.GET:
        return download(request, "curtailment", [column.name for column in COLUMNS], [])
    tso, now = request.actor.party, timezone.now()
    revised = _own_broadcast(tso, pk) if pk else None
    action, points = request.POST.get("action"), list(tso.points.all())
    header, rows = (
        _starting_point(tso, revised, points, now) if request.method != "POST" else ({}, [])
    )
    bound, profile = posted(request), None
    upload = SpreadsheetForm(**bound if action == "load" else {})
    if upload.is_valid():
        with refusals_shown_on(upload):
            profile = profile_in_file(upload.content, tso, upload.cleaned_data["encoding"])
            rows = [RestrictionForm.initial_for(each) for each in profile.restrictions]
            if profile.unit:
                bound["data"] = request.POST.copy()
                bound["data"]["unit"] = profile.unit.value
    form = CurtailmentForm(initial=header, **bound)
    formset = RestrictionFormSet(
        initial=rows, form_kwargs={"points": points}, **{} if rows else posted(request)
    )
    context: dict[str, Any] = {
        "form": form,
        "formset": formset,
        "upload": upload,
        "profile": profile,
        "revised": revised,
    }

    if action and action != "load" and form.is_valid() and formset.is_valid():
        with refusals_shown_on(form):
            kept = [row for row in formset if row.cleaned_data and not row.cleaned_data["DELETE"]]
            restrictions, data = [row.restriction for row in kept], form.cleaned_data
            baseline = Baseline(tso, without=revised)
            earlier = (
                broadcast.earlier_version(revised, revised.read_document(), baseline)
                if revised
                else None
            )
            steps = sharing.plan(restrictions, data["unit"], baseline, earlier)
            figures = FiguresForm(steps, request.POST)
            figures.apply()
            document = broadcast.broadcast_of(steps, data["cause"], form.header(tso, now))
            instructions = Instructions(
                ceilings=ceilings_of(steps),
                keeps_up_to_date=data["keeps_up_to_date"],
                remark=data["remark"],
            )
            sending: dict[str, Any] = {"actor": request.actor, "now": now, "options": instructions}
            if action == "send" and figures.may_be_sent:
                message = intake.submit(document, **sending)
                messages.success(request, "The curtailment is on its way.")
                return redirect(Curtailment.objects.get(versions__message=message))
            if action == "send" and not figures.errors:
                messages.warning(request, "Nothing was sent: the figures have changed. Check them.")
            with intake.rehearsal(document, **sending) as message:
                notices = list(Notice.objects.filter(version__message=message).for_listing())
            context["preview"] = Preview(figures, document.validity, notices, now, bool(revised))
    return render(request, "curtailment/dispatch.html", context)


def _own_broadcast(tso: Participant, pk: int) -> Curtailment:
    return get_object_or_404(
        Curtailment, pk=pk, tso=tso, addressee=None, code=DocumentCode.CHANGED_CAPACITY
    )


def _starting_point(
    tso: Participant, revised: Curtailment | None, points: list[Point], now: datetime
) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    if revised is None:
        period = rest_of_gas_day(now)
        row: dict[str, Any] = {"start": period.start, "end": period.end}
        only_point = {"point": points[0].pk} if len(points) == 1 else {}
        header = {
            "identification": new_identification("CUR", now),
            "version": 1,
            "keeps_up_to_date": CurtailmentSettings.of(tso).keeps_up_to_date,
        }
        return header, [row | only_point]
    document = revised.read_document()
    first = document.points[0]
    header = {
        "identification": revised.identification,
        "version": revised.version + 1,
        "unit": first.unit,
        "cause": first_cause(document) or Cause.UNPLANNED,
        "keeps_up_to_date": revised.keeps_up_to_date,
        "remark": revised.remark,
    }
    restrictions = broadcast.earlier_version(
        revised, document, Baseline(revised.tso, without=revised)
    ).restrictions
    return header, [RestrictionForm.initial_for(each) for each in restrictions]


@open_to(Audience.TSO, acting=True)
def lift(request: Request, pk: int) -> HttpResponse:
    curtailment = get_object_or_404(Curtailment, pk=pk, tso=request.actor.party)
    now = timezone.now()
    figures = lifting.open_figures(curtailment)
    form = LiftForm(figures, initial={"version": curtailment.version}, **posted(request))
    if form.is_valid():
        with refusals_shown_on(form):
            if form.cleaned_data["version"] != curtailment.version:
                raise Refusal(
                    Reason.SUPERSEDED, "The curtailment has changed meanwhile. Look at it again."
                )
            lifting.lift(
                curtailment=curtailment,
                stated=form.stated,
                remark=form.cleaned_data["remark"],
                actor=request.actor,
                now=now,
            )
            messages.success(request, "Everyone is being told of the restored capacity.")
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
