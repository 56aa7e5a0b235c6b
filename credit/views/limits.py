"""What a TSO's staff can change."""

from datetime import datetime
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.template.defaultfilters import pluralize
from django.utils import timezone

from credit import reports, statements
from credit.forms import LimitForm, LimitsFileForm, ReportForm, SettingsForm
from credit.models import CreditSettings, LedgerEntry, Limit
from edigas.codes import DocumentCode
from edigas.documents.credit import CreditLimits
from exchange import intake
from exchange.identity import new_identification, next_version
from registry.access import Request, open_to
from registry.actors import Actor, Audience
from ui.forms import form_page, posted, refusals_shown_on
from ui.spreadsheets.reading import read_rows
from ui.spreadsheets.writing import download

_PREVIEWED = 500


@open_to(Audience.TSO, acting=True)
def edit_limit(request: Request, pk: int | None = None) -> HttpResponse:
    tso, now = request.actor.party, timezone.now()
    initial = {"identification": new_identification("LIM", now), "version": 1}
    if pk:
        initial |= LimitForm.initial_for(get_object_or_404(Limit, pk=pk, tso=tso))
    form = LimitForm(initial=initial, **posted(request))
    if form.is_valid() and not pk:
        form.refuse_to_overwrite(tso)
    if form.is_valid():
        with refusals_shown_on(form):
            document = statements.document_of([form.row], form.header(tso, now))
            intake.submit(document, actor=request.actor, now=now)
            messages.success(request, f"Saved limit {form.row['limit']}.")
            return redirect("credit:account", tso.pk, form.cleaned_data["shipper"].pk)
    title = "Change a credit limit" if pk else "State a credit limit"
    return form_page(request, form, title=title, submit="Send")


@open_to(Audience.TSO, acting=True)
def upload_limits(request: Request) -> HttpResponseBase:
    columns = [column.name for column in statements.COLUMNS]
    if "format" in request.GET:
        return download(request, "credit-limits", columns, [])
    tso, now = request.actor.party, timezone.now()
    form = LimitsFileForm(
        initial={"identification": new_identification("LIM", now)}, **posted(request)
    )
    context = {"form": form, "columns": columns}
    if form.is_valid():
        data = form.cleaned_data
        if not (form.is_confirmed and data["version"]):
            data["version"] = next_version(tso, DocumentCode.CREDIT_LIMITS, data["identification"])
        with refusals_shown_on(form):
            rows = read_rows(form.content, statements.COLUMNS, encoding=data["encoding"])
            document = statements.document_of([row.values for row in rows], form.header(tso, now))
            with statements.faults_traced_to(rows, document):
                if form.is_confirmed:
                    intake.submit(document, actor=request.actor, now=now)
                    messages.success(request, f"Loaded {len(rows)} limit{pluralize(len(rows))}.")
                    return redirect("credit:overview")
                context["preview"] = _preview(document, request.actor, now)
    return render(request, "credit/upload.html", context)


def _preview(document: CreditLimits, actor: Actor, now: datetime) -> dict[str, Any]:
    with intake.rehearsal(document, actor=actor, now=now) as message:
        entries = LedgerEntry.objects.filter(message=message)
        count = entries.count()
        # Withdrawals come last and matter most, so the list runs backwards.
        shown = list(entries.select_related("limit__shipper").order_by("-id")[:_PREVIEWED])
    before = Limit.objects.in_bulk([entry.limit_id for entry in shown])
    return {"count": count, "changes": [(before.get(entry.limit_id), entry) for entry in shown]}


@open_to(Audience.TSO, acting=True)
def request_report(request: Request) -> HttpResponse:
    form = ReportForm(request.actor.party, **posted(request))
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
