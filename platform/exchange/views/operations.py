"""Deliveries, endpoint tests and alerts."""

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from exchange.delivering import connections
from exchange.models import Delivery, Message
from exchange.outbound import alerts, deliveries, failures
from registry import audit
from registry.access import Request, open_to
from registry.actors import PARTICIPANTS, Audience
from registry.models import Participant
from ui.forms import Form, form_page, posted
from ui.paging import page_of


@open_to(Audience.OPERATOR)
def delivery_list(request: Request) -> HttpResponse:
    outstanding = (deliveries.pending() | deliveries.failed()).order_by("state", "id")
    listed = outstanding.select_related("message", "alert", "letter", "participant").defer(
        "message__content"
    )
    context = {"page": page_of(request, listed), "failed_count": deliveries.failed().count()}
    return render(request, "exchange/deliveries.html", context)


@open_to(Audience.OPERATOR)
@require_POST
def clear_delivery(request: Request, pk: int) -> HttpResponse:
    return _clear(request, Delivery.objects.filter(pk=pk))


@open_to(Audience.OPERATOR)
def clear_all(request: Request) -> HttpResponse:
    """One that fails while the page is open must not be cleared unseen."""
    count = deliveries.failed().count()
    form = Form(facts={"The number of failed deliveries": count}, **posted(request))
    if form.is_valid():
        return _clear(request, deliveries.failed())
    lead = (
        f"Deliveries that have failed: {count}. They will no longer be listed or counted. "
        "Each document stays in its recipient’s mailbox, and can be sent again from its page."
    )
    return form_page(
        request, form, title="Clear the failed deliveries", lead=lead, submit="Clear them"
    )


def _clear(request: Request, chosen: QuerySet[Delivery]) -> HttpResponse:
    if count := failures.clear(chosen, actor=request.actor):
        messages.success(request, f"Failed deliveries cleared: {count}.")
    else:
        messages.info(request, "Nothing to clear: it has been cleared or sent again meanwhile.")
    return redirect("exchange:deliveries")


@open_to(Audience.OPERATOR)
@require_POST
def retry_all(request: Request) -> HttpResponse:
    _send_again(request, deliveries.pending() | deliveries.failed())
    return redirect("exchange:deliveries")


@open_to(Audience.OPERATOR, *PARTICIPANTS)
@require_POST
def retry_message(request: Request, pk: int) -> HttpResponse:
    message = get_object_or_404(Message.objects.visible_to(request.actor), pk=pk)
    _send_again(request, message.deliveries.all())
    return redirect(message)


def _send_again(request: Request, chosen: QuerySet[Delivery]) -> None:
    if count := deliveries.send_again(chosen, actor=request.actor, now=timezone.now()):
        messages.success(request, f"Deliveries queued again: {count}.")
    else:
        messages.info(
            request, "Nothing to send again: it is under way, or a later version arrived."
        )


@open_to(Audience.OPERATOR)
@require_POST
def test_endpoint(request: Request, pk: int) -> HttpResponse:
    participant = get_object_or_404(Participant, pk=pk)
    if participant.endpoint:
        report(request, connections.test_endpoint(participant, actor=request.actor))
    else:
        messages.error(request, "There is no endpoint to test.")
    return redirect(participant)


def report(request: Request, check: connections.Check) -> None:
    messages.add_message(
        request, messages.SUCCESS if check.succeeded else messages.ERROR, str(check)
    )


@open_to(Audience.OPERATOR, *PARTICIPANTS)
@require_POST
def dismiss_alerts(request: Request, pk: int) -> HttpResponse:
    """Dismiss this alert and all older ones, but none that came after the page was shown."""
    shown = alerts.open_for(request.actor).filter(pk__lte=pk)
    if count := shown.update(dismissed_at=timezone.now()):
        audit.record(request.actor, "Dismissed alerts", count)
    else:
        messages.info(request, "Those alerts have already gone.")
    return redirect("home")
