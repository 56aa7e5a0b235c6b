from django.core.exceptions import PermissionDenied
from django.http import JsonResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render

from registry import audit
from registry.access import Request, open_to
from registry.actors import Audience
from registry.imports import KINDS, import_file
from ui.downloads import download
from ui.forms import posted
from ui.uploads import progress_of, progress_shown, some_of, tell_of_load


@open_to(Audience.OPERATOR, Audience.TSO, acting=True)
def import_registry(request: Request, kind: str) -> HttpResponseBase:
    if not KINDS[kind].is_for_tsos and not request.actor.is_operator:
        raise PermissionDenied("Only an operator can load this file.")
    columns = [column.name for column in KINDS[kind].columns]
    if "format" in request.GET:
        return download(request, kind, columns, [])
    find_last = KINDS[kind].last_load
    last_load = find_last(kind, request.actor) if find_last else audit.latest(f"Loaded {kind}")
    form = KINDS[kind].form(
        columns=KINDS[kind].columns,
        actor=request.actor,
        facts={"The last load": last_load},
        **posted(request),
    )
    report = None
    if form.is_valid():
        with form.loading(), progress_shown(request):
            report = import_file(
                kind=kind,
                content=form.content,
                choices=form.choices,
                actor=request.actor,
                dry_run=not form.is_confirmed,
                **{name: form.cleaned_data.get(name) for name in KINDS[kind].options},
            )
            if form.is_confirmed:
                done = f"Loaded {kind}: {report}."
                if report.still_deducted:
                    done += f" Sales still deducted: {some_of(list(report.still_deducted))}."
                tell_of_load(request, done, report)
                return redirect(KINDS[kind].listing)
    context = {"form": form, "kind": kind, "columns": columns, "preview": report}
    context["explanation"] = KINDS[kind].explanation
    return render(request, "registry/import.html", context)


@open_to(Audience.OPERATOR, Audience.TSO, acting=True)
def load_progress(request: Request) -> JsonResponse:
    return JsonResponse(progress_of(request))
