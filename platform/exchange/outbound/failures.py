"""Deliveries that are held up or have failed: who is told, and how one is put away."""

from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Exists, F, OuterRef, QuerySet
from django.urls import reverse

from exchange.models import Delivery, Letter, Message
from exchange.outbound import alerts
from exchange.retries import Retries
from exchange.transports.outcomes import TransportError
from registry import audit
from registry.actors import Actor

State = Delivery.State

# An endpoint that restarts is back by then, and one that is not needs a person.
HELD_UP_AFTER = timedelta(minutes=15)
_LEAST_ATTEMPTS = 3


def bounced_invitations() -> QuerySet[Delivery]:
    """Those to a person who is still a member, and has not been invited again."""
    later = Letter.objects.filter(
        inviter=OuterRef("letter__inviter"),
        address=OuterRef("letter__address"),
        pk__gt=OuterRef("letter"),
    )
    return Delivery.objects.filter(
        ~Exists(later),
        state__in=[State.FAILED, State.CLEARED],
        letter__inviter__memberships__user__email=F("letter__address"),
    )


HELD_UP = alerts.Trouble("delivery held up", lambda: Delivery.objects.filter(state=State.PENDING))
FAILED = alerts.Trouble("delivery failed", lambda: Delivery.objects.filter(state=State.FAILED))
BOUNCED = alerts.Trouble("invitation bounced", bounced_invitations)


def report_failure(delivery: Delivery, error: TransportError, now: datetime) -> None:
    subject = f"Not delivered to {delivery.participant or delivery.address}: {delivery.title}"
    body, cause = f"{delivery.get_transport_display()} failed: {error}.", FAILED.of(delivery)
    if message := delivery.message:
        if message.way == Message.Way.OUT:
            body += f" {message} is still in the mailbox."
        alerts.raise_about(message, subject=subject, body=body, cause=cause, now=now)
        return
    # Not by e-mail, which could only fail in its turn.
    alerts.raise_once(subject=subject, body=body, cause=cause, now=now, by_mail=False)
    if delivery.letter and delivery.letter.inviter:
        alerts.raise_alert(
            to=[delivery.letter.inviter],
            subject=f"Your invitation did not reach {delivery.address}",
            body=f"{error}. If the address is wrong, remove this person and invite the right one.",
            path=reverse("companies:colleagues"),
            cause=BOUNCED.of(delivery),
            now=now,
        )


def report_delay(
    delivery: Delivery, error: TransportError, retries: Retries, now: datetime
) -> None:
    """Once for each receiver: at once if only a person can mend it, or else when it has lasted."""
    has_lasted = (
        now - delivery.queued_at >= HELD_UP_AFTER and delivery.attempt_count >= _LEAST_ATTEMPTS
    )
    if not (error.needs_operator or has_lasted):
        return
    is_mail, way = delivery.transport == Delivery.Transport.EMAIL, delivery.get_transport_display()
    body, cause = (
        f"{error}. Correct that: the platform tries again {retries}.",
        HELD_UP.of(delivery),
    )
    subject = f"{way} is held up" if is_mail else f"{way} to {delivery.participant} is held up"
    alerts.raise_once(subject=subject, body=body, cause=cause, now=now, by_mail=not is_mail)
    if not (is_mail or error.needs_operator):
        alerts.raise_once(
            to=delivery.participant,
            by_mail=True,
            subject=f"Documents do not reach your system by {way}",
            body=f"{body} Meanwhile they are in your mailbox.",
            path=reverse("exchange:mailbox"),
            cause=cause,
            now=now,
        )


@transaction.atomic
def clear(deliveries: QuerySet[Delivery], *, actor: Actor) -> int:
    """Stop counting those that have failed. A document can still be sent again."""
    failed = deliveries.filter(state=State.FAILED)
    listed = list(failed.select_related("message", "alert", "letter").defer("message__content"))
    Letter.objects.filter(pk__in=failed.values("letter")).update(body="")
    failed.filter(pk__in=[each.pk for each in listed]).update(state=State.CLEARED)
    if listed:
        detail = "; ".join(f"{each} ({each.cargo})" for each in listed)
        audit.record(actor, "Cleared failed deliveries", detail)
    return len(listed)
