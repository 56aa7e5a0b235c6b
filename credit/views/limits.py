"""What a TSO's staff can change about limits, reports and warnings."""

from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.utils import timezone

from credit import effects, reports, statements
from credit.forms.limits import LimitChangeForm, LimitForm, LimitsFileForm, ReportForm, SettingsForm
from credit.loads.limits import load_limits
from credit.models import CreditSettings, Limit
from credit.views.telling import tell_of_effects
from edigas.codes import DocumentCode
from exchange.inbound import intake
from exchange.inbound.identity import new_identification, next_version
from exchange.models import Message
from registry.access import Request, open_to
from registry.actors import Audience
from ui.downloads import download
from ui.forms import form_page, posted, refusals_shown_on
from ui.uploads import progress_shown, tell_of_load


@open_to(Audience.TSO, acting=True)
def edit_limit(request: Request, pk: int | None = None) -> HttpResponse:
    tso, now = request.actor.party, timezone.now()
    initial = {"identification": new_identification("LIM", now), "version": 1}
    form: LimitForm
    if pk:
        limit = get_object_or_404(Limit, pk=pk, tso=tso)
        form = LimitChangeForm(limit, initial=initial, **posted(request))
    else:
        form = LimitForm(tso, initial=initial, **posted(request))
        if form.is_valid():
            form.refuse_to_overwrite()
    if form.is_valid():
        shipper = form.cleaned_data["shipper"]
        with refusals_shown_on(form):
            document = statements.document_of([form.row], form.header(tso, now))
            with effects.watching(tso, Q(shipper=shipper), now=now) as changed:
                intake.submit(document, actor=request.actor, now=now)
            tell_of_effects(request, changed)
            messages.success(request, form.outcome)
            return redirect("credit:account", tso.pk, shipper.pk)
    title = f"Change a credit limit of {limit.shipper}" if pk else "State a credit limit"
    return form_page(request, form, title=title, submit="Send")


@open_to(Audience.TSO, acting=True)
def upload_limits(request: Request) -> HttpResponseBase:
    columns = [column.name for column in statements.COLUMNS]
    if "format" in request.GET:
        return download(request, "credit-limits", columns, [])
    tso, now = request.actor.party, timezone.now()
    stated = Message.objects.filter(
        participant=tso, document_code=DocumentCode.CREDIT_LIMITS, state=Message.State.ACCEPTED
    )
    form = LimitsFileForm(
        columns=statements.COLUMNS,
        actor=request.actor,
        initial={"identification": new_identification("LIM", now)},
        facts={"Your last document of limits": stated.defer("content").order_by("id").last()},
        **posted(request),
    )
    context = {"form": form, "columns": columns}
    if form.is_valid():
        data = form.cleaned_data
        if not (form.is_confirmed and data["version"]):
            data["version"] = next_version(tso, DocumentCode.CREDIT_LIMITS, data["identification"])
        with form.loading(), progress_shown(request):
            load = load_limits(
                content=form.content,
                choices=form.choices,
                header=form.header(tso, now),
                cancels_taken_over=data["cancels_taken_over"],
                actor=request.actor,
                now=now,
                dry_run=not form.is_confirmed,
            )
            if form.is_confirmed:
                count = load.reading.rows
                tell_of_effects(request, load.effects)
                tell_of_load(request, f"Loaded {count} limit{pluralize(count)}.", load)
                return redirect("credit:overview")
            context["preview"] = load
    return render(request, "credit/upload.html", context)


@open_to(Audience.TSO, acting=True)
def request_report(request: Request) -> HttpResponse:
    tso = request.actor.party
    sent = Message.objects.mailbox_of(tso).filter(document_code=DocumentCode.CREDIT_USE)
    last = sent.defer("content").order_by("id").last()
    form = ReportForm(tso, facts={"Your last report": last}, **posted(request))
    if form.is_valid():
        with refusals_shown_on(form):
            report = reports.request_report(
                **form.cleaned_data, actor=request.actor, now=timezone.now()
            )
            messages.success(request, "The usage report is in your mailbox.")
            return redirect(report)
    return form_page(request, form, title="Ask for a usage report", submit="Send the report")


@open_to(Audience.TSO, acting=True)
def edit_settings(request: Request) -> HttpResponse:
    form = SettingsForm(instance=CreditSettings.of(request.actor.party), **posted(request))
    if form.is_valid():
        reports.save_settings(settings=form.instance, actor=request.actor, now=timezone.now())
        messages.success(request, "Saved the credit settings.")
        return redirect("credit:overview")
    return form_page(request, form, title="Credit settings")
