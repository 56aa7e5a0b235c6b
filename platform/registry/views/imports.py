from django.core.exceptions import PermissionDenied
from django.http import JsonResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render

from registry.access import Request, open_to
from registry.actors import Audience
from registry.imports import KINDS, import_file
from ui.downloads import download
from ui.forms import posted, refusals_shown_on
from ui.periods import MomentField
from ui.uploads import SpreadsheetForm, progress_of, progress_shown, some_of, tell_of_load


class HoldingsFileForm(SpreadsheetForm):
    includes_sales_until = MomentField(
        label="Includes the platform's sales until",
        required=False,
        help_text="Optional. Left empty, a sale counts as included only where the shipper's "
        "figures have fallen by at least as much.",
    )


@open_to(Audience.OPERATOR, Audience.TSO, acting=True)
def import_registry(request: Request, kind: str) -> HttpResponseBase:
    if kind != "holdings" and not request.actor.is_operator:
        raise PermissionDenied("Only an operator can load this file.")
    columns = [column.name for column in KINDS[kind].columns]
    if "format" in request.GET:
        return download(request, kind, columns, [])
    form = (HoldingsFileForm if kind == "holdings" else SpreadsheetForm)(**posted(request))
    report = None
    if form.is_valid():
        with refusals_shown_on(form), progress_shown(request):
            report = import_file(
                kind=kind,
                content=form.content,
                encoding=form.cleaned_data["encoding"],
                actor=request.actor,
                dry_run=not form.is_confirmed,
                includes_sales_until=form.cleaned_data.get("includes_sales_until"),
            )
            if form.is_confirmed:
                done = f"Loaded {kind}: {report}."
                if report.still_deducted:
                    done += f" Sales still deducted: {some_of(list(report.still_deducted))}."
                tell_of_load(request, done, report)
                return redirect(f"registry:{kind}")
    context = {"form": form, "kind": kind, "columns": columns, "preview": report}
    return render(request, "registry/import.html", context)


@open_to(Audience.OPERATOR, Audience.TSO, acting=True)
def load_progress(request: Request) -> JsonResponse:
    return JsonResponse(progress_of(request))
