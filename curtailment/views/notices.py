"""What a recipient sees of a curtailment."""

from datetime import UTC, datetime

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from curtailment.models import Curtailment, Notice
from curtailment.notices import tracking
from curtailment.notices.comparison import compare, cut_ended_by, points_left_out
from curtailment.notices.reasons import reasons_for
from exchange.models import Message
from exchange.outbound import outbox
from registry.access import Request, open_to
from registry.actors import PARTICIPANTS, Audience
from ui.forms import refusals_flashed


@open_to(*PARTICIPANTS)
def banner(request: Request) -> HttpResponse:
    return render(request, "curtailment/_banner.html")


@open_to(Audience.OPERATOR, *PARTICIPANTS)
def notice_detail(request: Request, pk: int) -> HttpResponse:
    actor = request.actor
    visible = Notice.objects.issued_by(actor) | Notice.objects.filter(recipient=actor.participant)
    notice = get_object_or_404(visible.with_figures(), pk=pk)
    is_recipient = notice.recipient == actor.participant
    if is_recipient:
        outbox.mark_collected(notice.message)
    points, now = notice.curtailment.points_by_code(), timezone.now()
    context = {
        "notice": notice,
        "is_recipient": is_recipient,
        "comparisons": compare(notice, points),
        "reasons": reasons_for(notice, points, now),
        "now": now,
        "ended": cut_ended_by(notice),
        "left_out": points_left_out(notice),
        "latest": notice.curtailment.notices.current().get(recipient=notice.recipient),
    }
    return render(request, "curtailment/notice.html", context)


@open_to(Audience.OPERATOR, *PARTICIPANTS)
def notice_behind(request: Request, pk: int, recipient: int) -> HttpResponse:
    """From a row of the register to the last notice that was sent before it ended."""
    actor, asked = request.actor, request.GET.get("at", "")
    if actor.is_shipper and recipient != actor.party.pk:
        raise Http404
    if not actor.is_shipper:
        get_object_or_404(Curtailment.objects.visible_to(actor), pk=pk)
    told = Notice.objects.filter(curtailment=pk, recipient=recipient).only("id").order_by("id")
    ended = (
        datetime.fromtimestamp(int(asked), UTC) if asked.isdecimal() and len(asked) < 12 else None
    )
    if notice := (ended and told.filter(message__created_at__lt=ended).last()) or told.first():
        return redirect(notice)
    messages.info(request, "No notice has gone out for this yet: its shares are out of date.")
    return redirect("curtailment:list") if actor.is_shipper else redirect("curtailment:board", pk)


@open_to(*PARTICIPANTS)
@require_POST
def acknowledge(request: Request, pk: int) -> HttpResponse:
    notice = get_object_or_404(Notice, pk=pk, recipient=request.actor.party)
    if notice.message.state == Message.State.ACKNOWLEDGED:
        messages.info(request, "Your company has already acknowledged this notice.")
        return redirect(notice)
    with refusals_flashed(request):
        tracking.acknowledge(notice=notice, actor=request.actor, now=timezone.now())
        messages.success(request, f"{notice.curtailment.tso} has your acknowledgement.")
    return redirect(notice)
