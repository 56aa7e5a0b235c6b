from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render

from registry.access import Request, open_to
from registry.actors import Audience
from registry.imports import KINDS, import_file
from ui.forms import posted, refusals_shown_on
from ui.spreadsheets.writing import download
from ui.uploads import SpreadsheetForm


@open_to(Audience.OPERATOR, Audience.TSO, acting=True)
def import_registry(request: Request, kind: str) -> HttpResponseBase:
    if kind != "holdings" and not request.actor.is_operator:
        raise PermissionDenied("Only an operator can load this file.")
    columns = [column.name for column in KINDS[kind].columns]
    if "format" in request.GET:
        return download(request, kind, columns, [])
    form = SpreadsheetForm(**posted(request))
    report = None
    if form.is_valid():
        with refusals_shown_on(form):
            report = import_file(
                kind=kind,
                content=form.content,
                encoding=form.cleaned_data["encoding"],
                actor=request.actor,
                dry_run=not form.is_confirmed,
            )
            if form.is_confirmed:
                messages.success(request, f"Loaded {kind}: {report}.")
                return redirect(f"registry:{kind}")
    context = {"form": form, "kind": kind, "columns": columns, "preview": report}
    return render(request, "registry/import.html", context)
