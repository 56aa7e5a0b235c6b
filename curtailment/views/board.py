"""Running a curtailment: its board, and what the TSO can do from there."""

from collections import Counter
from urllib.parse import urlencode

from django.contrib import messages
from django.db.models import Count
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from curtailment import effects, operations
from curtailment.forms.board import RemarkForm, SearchForm, TelephoneForm
from curtailment.models import Curtailment, Notice
from curtailment.notices import board as recipients
from curtailment.notices import tracking
from registry.access import Request, open_to
from registry.actors import Audience
from ui.downloads import download
from ui.forms import form_page, posted, refusals_flashed, refusals_shown_on
from ui.paging import page_of

ISSUERS = (Audience.OPERATOR, Audience.TSO)
_ANSWERED_A_PAGE = 15
# With more waiting than this, the board asks for news less often.
_MANY_WAITING = 50


@open_to(*ISSUERS)
def board(request: Request, pk: int) -> HttpResponseBase:
    curtailment, search, now = _visible(request, pk), request.GET.get("search", ""), timezone.now()
    # Only the recipients update by themselves, so any other news reloads the page.
    news = f"{curtailment.version}-{curtailment.is_out_of_date}"
    if request.htmx and request.headers.get("X-Shown", news) != news:
        return HttpResponseClientRefresh()
    notices = recipients.notices_on(curtailment, search)
    if "format" in request.GET:
        lines = recipients.lines_of(curtailment, notices, at=None)
        rows = (row for line in lines for row in recipients.download_rows(line))
        return download(request, f"curtailment-{pk}", recipients.COLUMNS, rows)
    waiting = [each for each in notices if not each.is_acknowledged]
    page = page_of(request, notices[len(waiting) :], size=_ANSWERED_A_PAGE)
    everyone = recipients.notices_on(curtailment) if search else notices
    stands = curtailment.stands(now)
    context = {
        "curtailment": curtailment,
        "news": news,
        "now": now,
        "stands": stands,
        "effects": effects.now_and_next(curtailment, now) if stands else [],
        "counts": list(Counter(notice.state for notice in everyone).items()),
        "filters": SearchForm(request.GET),
        "page": page,
        "lines": list(recipients.lines_of(curtailment, [*waiting, *page], at=now)),
        "seconds": 15 if len(waiting) > _MANY_WAITING else 3,
    }
    if request.htmx:
        return render(request, "curtailment/_board.html", context)
    versions = curtailment.versions.select_related("message")
    light = versions.defer("message__content", "terms", "figures")
    context["versions"] = light.annotate(told=Count("notices")).order_by("-id")
    return render(request, "curtailment/board.html", context)


@open_to(*ISSUERS)
def version_detail(request: Request, pk: int, number: int) -> HttpResponse:
    curtailment = _visible(request, pk)
    version = get_object_or_404(curtailment.versions, message__version=number)
    notices = version.notices.with_figures().order_by("recipient__name")
    page = page_of(request, notices)
    context = {
        "version": version,
        "page": page,
        "changes": list(recipients.changes_in(version, page.items)),
    }
    return render(request, "curtailment/version.html", context)


@open_to(Audience.TSO)
@require_POST
def reshare(request: Request, pk: int) -> HttpResponse:
    curtailment = _visible(request, pk)
    with refusals_flashed(request):
        if operations.reshare(curtailment=curtailment, actor=request.actor, now=timezone.now()):
            messages.success(
                request, "Fresh shares are on their way to those whose figures change."
            )
        else:
            messages.info(request, "The shares are up to date, so nothing was sent.")
    return redirect(curtailment)


@open_to(Audience.TSO)
@require_POST
def order_upkeep(request: Request, pk: int) -> HttpResponse:
    curtailment = _visible(request, pk)
    keeps_up = "stop" not in request.GET
    if curtailment.keeps_up_to_date == keeps_up:
        messages.info(request, f"That is already {'ordered' if keeps_up else 'stopped'}.")
    with refusals_flashed(request):
        operations.order_upkeep(
            curtailment=curtailment,
            keeps_up_to_date=keeps_up,
            actor=request.actor,
            now=timezone.now(),
        )
    return redirect(curtailment)


@open_to(Audience.TSO, acting=True)
def edit_remark(request: Request, pk: int) -> HttpResponse:
    curtailment = _visible(request, pk)
    form = RemarkForm(initial={"remark": curtailment.remark}, watched=["remark"], **posted(request))
    if form.is_valid():
        tracking.change_remark(
            curtailment=curtailment, **form.cleaned_data, actor=request.actor, now=timezone.now()
        )
        messages.success(request, "Saved the remark.")
        return redirect(curtailment)
    lead = "Every recipient is alerted to it. No new version goes out."
    return form_page(request, form, title=f"Remark on curtailment {pk}", lead=lead)


@open_to(*ISSUERS)
@require_POST
def resend(request: Request, pk: int) -> HttpResponse:
    notice = get_object_or_404(Notice.objects.issued_by(request.actor), pk=pk)
    with refusals_flashed(request):
        tracking.resend(notice=notice, actor=request.actor, now=timezone.now())
        messages.success(request, f"Sent again to {notice.recipient}.")
    return _back_to_the_board(request, notice)


@open_to(*ISSUERS, acting=True)
def telephone(request: Request, pk: int) -> HttpResponse:
    notice = get_object_or_404(Notice.objects.issued_by(request.actor), pk=pk)
    spoke_to = notice.telephoned_with or "nobody"
    form = TelephoneForm(
        facts={"The person who acknowledged by telephone": spoke_to}, **posted(request)
    )
    if form.is_valid():
        with refusals_shown_on(form):
            tracking.record_telephone_call(
                notice=notice, **form.cleaned_data, actor=request.actor, now=timezone.now()
            )
            messages.success(request, f"Recorded that {notice.recipient} has acknowledged.")
            return _back_to_the_board(request, notice)
    now = timezone.now()
    (line,) = recipients.lines_of(notice.curtailment, [notice], at=now)
    return render(request, "curtailment/telephone.html", {"form": form, "line": line, "now": now})


def _visible(request: Request, pk: int) -> Curtailment:
    return get_object_or_404(Curtailment.objects.visible_to(request.actor).for_listing(), pk=pk)


def _back_to_the_board(request: Request, notice: Notice) -> HttpResponse:
    """To the same search, page and row. The next to call has moved up into that row."""
    kept = {name: request.GET[name] for name in ("search", "page") if name in request.GET}
    row = request.GET.get("row", "")
    place = f"?{urlencode(kept)}" * bool(kept) + f"#row-{row}" * row.isdecimal()
    return redirect(notice.curtailment.get_absolute_url() + place)
