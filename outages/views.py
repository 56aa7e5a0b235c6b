from django.contrib import messages
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from outages import pictures
from outages.filters import OutageFilter
from outages.forms import SettingsForm
from outages.models import Outage, OutageSettings
from registry import audit
from registry.access import Request, open_to
from registry.actors import Audience
from ui.downloads import download
from ui.forms import form_page, posted
from ui.paging import page_of

_ACTIVE_SHOWN, _FINISHED_SHOWN, _VERSIONS_SHOWN = 20, 5, 10
_MOST_DOWNLOADED = 10_000
_HEADINGS = (
    "id", "version", "tso", "point", "point_name", "direction", "start", "end", "unit",
    "technical", "available", "unavailable", "is_planned", "reason", "status", "published_at",
)  # fmt: skip


@open_to(Audience.ANYONE)
def calendar(request: Request) -> HttpResponseBase:
    filters, now = OutageFilter(request.GET, Outage.objects.for_listing()), timezone.now()
    chosen = filters.qs if filters.is_valid() else filters.queryset.none()
    if "format" in request.GET and filters.is_valid():
        rows = map(_row, chosen.order_by("-end", "-id")[:_MOST_DOWNLOADED])
        return download(request, "outages", _HEADINGS, rows)
    active = page_of(request, chosen.active(), size=_ACTIVE_SHOWN)
    finished = page_of(request, chosen.finished(), parameter="past", size=_FINISHED_SHOWN)
    shown, asked = [*active, *finished], filters.form.cleaned_data
    window = pictures.window_of(shown, now=now, first=asked.get("from"), after=asked.get("until"))
    timeline = pictures.timeline(shown, window, now)
    # Of the point that is asked for, or else of the one with the next outage.
    charted = next((each for each in shown if each.period.overlaps(window)), None)
    context = {
        "filters": filters.form,
        "active": active,
        "finished": finished,
        "timeline": timeline,
        "chart": charted and pictures.capacity_chart(charted, window),
        "now": now,
    }
    return render(request, "outages/calendar.html", context)


def _row(outage: Outage) -> list[object]:
    own = {
        "tso": outage.tso.eic,
        "point": outage.point.code,
        "point_name": outage.point.name,
        "is_planned": "yes" if outage.is_planned else "no",
    }
    return [own.get(name) or getattr(outage, name) for name in _HEADINGS]


@open_to(Audience.ANYONE)
def detail(request: Request, pk: int) -> HttpResponse:
    outage, now = get_object_or_404(Outage.objects.for_listing(), pk=pk), timezone.now()
    versions = outage.versions.defer("umm").order_by("-version")
    context = {
        "outage": outage,
        "page": page_of(request, versions, size=_VERSIONS_SHOWN),
        "chart": pictures.capacity_chart(outage, pictures.window_around(outage)),
        "now": now,
    }
    return render(request, "outages/detail.html", context)


@open_to(Audience.TSO, acting=True)
def edit_settings(request: Request) -> HttpResponse:
    form = SettingsForm(instance=OutageSettings.of(request.actor.party), **posted(request))
    if form.is_valid():
        audit.save_settings(request.actor, form.instance)
        messages.success(request, "Saved the outage settings.")
        return redirect("outages:calendar")
    return form_page(request, form, title="Outage settings")
