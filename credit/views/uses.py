"""Uses of credit: seeing them, trying one out and, for a TSO's staff, changing them."""

from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from credit import bookings, fit, lines, positions
from credit.forms.uses import CheckForm, UseChangeForm, UseFilter, UseForm
from credit.loads.uses import COLUMNS, load_uses
from credit.models import Use
from credit.validity import use_in_words
from credit.views.telling import tell_of_effects
from edigas.gas_days import gas_day_of
from registry import audit
from registry.access import Request, open_to
from registry.actors import PARTICIPANTS, Audience
from registry.uploads.forms import SpreadsheetForm
from ui.downloads import download
from ui.forms import Form, form_page, posted, refusals_shown_on
from ui.paging import page_of
from ui.uploads import progress_shown, tell_of_load


@open_to(Audience.OPERATOR, *PARTICIPANTS)
def list_uses(request: Request) -> HttpResponseBase:
    filters, today = UseFilter(request.GET), gas_day_of(timezone.now())
    filters.is_valid()
    asked = filters.cleaned_data
    uses = positions.uses_of(request.actor).select_related("tso", "shipper").order_by("-id")
    if asked.get("show") == "uncovered":
        uses = uses.filter(uncovered_until__gt=today)
    elif asked.get("show") != "all":
        uses = uses.standing_from(today)
    if text := asked.get("search"):
        party = "tso" if request.actor.is_shipper else "shipper"
        fields = ("reference", f"{party}__name", f"{party}__eic")
        uses = uses.filter(Q(*((f"{each}__icontains", text) for each in fields), _connector=Q.OR))
    if "format" in request.GET:
        headings = [*(column.name for column in COLUMNS), "origin", "tso", "released_at"]
        rows = (
            (u.reference, u.shipper.eic, u.framework, u.currency, u.amount, u.gas_day, u.until,
             u.origin, u.tso.eic, u.released_at)
            for u in uses
        )  # fmt: skip
        return download(request, "credit-uses", headings, rows)
    context = {"filters": filters, "page": page_of(request, uses), "today": today}
    return render(request, "credit/uses.html", context)


@open_to(Audience.OPERATOR, *PARTICIPANTS)
def show_use(request: Request, pk: int) -> HttpResponse:
    use = get_object_or_404(positions.uses_of(request.actor), pk=pk)
    held = lines.placements([use])[use]
    limits = positions.limits_of(request.actor).in_bulk([*held.throughout, *held.dated])
    cover = [
        *((limits[each], limits[each].days, amount) for each, amount in held.throughout.items()),
        *((limits[each], *part) for each, drawn in held.dated.items() for part in drawn),
        *((None, *part) for part in held.uncovered),
    ]
    entries = positions.ledger_of(request.actor).filter(use=use).select_related("limit")
    context = {
        "use": use,
        "today": gas_day_of(timezone.now()),
        "cover": page_of(request, sorted(cover, key=lambda part: part[1].first), parameter="cover"),
        "page": page_of(request, entries.order_by("-id"), size=10),
    }
    return render(request, "credit/use.html", context)


@open_to(*PARTICIPANTS)
def check_fit(request: Request) -> HttpResponse:
    now, asked = timezone.now(), request.GET if "amount" in request.GET else None
    initial = {"gas_day": gas_day_of(now), **request.GET.dict()}
    form = CheckForm(request.actor, data=asked, initial=initial)
    answer = fit.check(request.actor, form.key, form.terms, now=now) if form.is_valid() else None
    return render(request, "credit/check.html", {"form": form, "answer": answer})


@open_to(Audience.TSO, acting=True)
def record_use(request: Request) -> HttpResponse:
    now = timezone.now()
    initial = {"gas_day": gas_day_of(now), **request.GET.dict()}
    form = UseForm(request.actor, initial=initial, **posted(request))
    if form.is_valid():
        with refusals_shown_on(form):
            use, effects = bookings.record(
                actor=request.actor,
                reference=form.cleaned_data["reference"],
                key=form.key,
                terms=form.terms,
                now=now,
            )
            tell_of_effects(request, effects)
            messages.success(request, f"Recorded {use_in_words(use)}.")
            return redirect(use)
    return form_page(request, form, title="Record a use of credit", submit="Record")


@open_to(Audience.TSO, acting=True)
def change_use(request: Request, pk: int) -> HttpResponse:
    use = _own_booking(request, pk)
    if use.released_at:
        return _released_already(request, use)
    form = UseChangeForm(use, **posted(request))
    if form.is_valid():
        with refusals_shown_on(form):
            use, effects = bookings.change(
                actor=request.actor, use=use, terms=form.terms, now=timezone.now()
            )
            tell_of_effects(request, effects)
            messages.success(request, f"Saved {use_in_words(use)}.")
            return redirect(use)
    lead = f"{use_in_words(use)}. Raising or extending it needs headroom."
    return form_page(request, form, title="Change a use of credit", lead=lead)


@open_to(Audience.TSO, acting=True)
def release_use(request: Request, pk: int) -> HttpResponse:
    use, now = _own_booking(request, pk), timezone.now()
    if use.released_at:
        return _released_already(request, use)
    form = Form(facts={"The use": use_in_words(use)}, **posted(request))
    if form.is_valid():
        tell_of_effects(request, bookings.release(actor=request.actor, use=use, now=now))
        messages.success(request, f"Released {use_in_words(use)}.")
        return redirect(use)
    lead = (
        f"{bookings.effect_of_release(use, now=now)} You are releasing {use_in_words(use)}. "
        "That cannot be undone. To give back only a part, change the use instead."
    )
    return form_page(request, form, title="Release a use of credit", submit="Release", lead=lead)


@open_to(Audience.TSO, acting=True)
def upload_uses(request: Request) -> HttpResponseBase:
    columns = [column.name for column in COLUMNS]
    if "format" in request.GET:
        return download(request, "credit-uses", columns, [])
    last_load = audit.latest("Loaded uses of credit", on_behalf_of=request.actor.party)
    form = SpreadsheetForm(
        columns=COLUMNS, actor=request.actor, facts={"The last load": last_load}, **posted(request)
    )
    context = {"form": form, "columns": columns}
    if form.is_valid():
        with form.loading(), progress_shown(request):
            load = load_uses(
                content=form.content,
                choices=form.choices,
                actor=request.actor,
                now=timezone.now(),
                dry_run=not form.is_confirmed,
            )
            if form.is_confirmed:
                tell_of_effects(request, load.effects)
                tell_of_load(request, f"Loaded uses: {load.counts}.", load)
                return redirect("credit:uses")
            context["preview"] = load
    return render(request, "credit/upload_uses.html", context)


def _own_booking(request: Request, pk: int) -> Use:
    """Bid security follows its bid, and is never changed by hand."""
    return get_object_or_404(Use, pk=pk, tso=request.actor.party, origin=Use.Origin.BOOKING)


def _released_already(request: Request, use: Use) -> HttpResponse:
    messages.warning(request, f"{use} is released already, so nothing was changed.")
    return redirect(use)
