"""Calls for a person's attention, shown on their home page and e-mailed through the outbox."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from django.conf import settings
from django.db.models import Q
from django.urls import reverse

from exchange.jobs import waking
from exchange.models import Alert, Delivery, Message
from registry.models import Participant, User

OPERATORS = None
_QUIET_AFTER_DISMISSAL = timedelta(hours=1)


def raise_alert(
    *,
    to: Sequence[Participant | None],
    subject: str,
    body: str,
    path: str,
    now: datetime,
    on_screen: bool = True,
    by_mail: bool = True,
) -> None:
    """Without `on_screen` it is only e-mailed, for a matter that pages already show."""
    raised = Alert.objects.bulk_create(
        Alert(
            participant=each,
            subject=one_line(subject),
            body=body,
            path=path,
            created_at=now,
            dismissed_at=None if on_screen else now,
        )
        for each in to
    )
    if not (by_mail and settings.PLATFORM_SENDS_MAIL):
        return
    Delivery.objects.bulk_create(
        Delivery(
            alert=alert,
            participant=alert.participant,
            operator_email="" if alert.participant else address,
            transport=Delivery.Transport.EMAIL,
            lane=f"{Delivery.Transport.EMAIL}:{alert.participant_id or address}",
            series=f"alert:{alert.pk}",
            queued_at=now,
            due_at=now,
        )
        for alert in raised
        for address in _addresses(alert.participant)
    )
    waking.wake_on_commit(waking.DELIVER)


def raise_about(message: Message, *, subject: str, body: str, now: datetime) -> None:
    """Tell the operators of trouble with a sent document, and the TSO if it is the issuer."""
    path = message.get_absolute_url()
    raise_alert(to=[OPERATORS], subject=subject, body=body, path=path, now=now)
    if issuer := Participant.objects.filter(eic=message.issuer).first():
        raise_alert(to=[issuer], subject=subject, body=body, path=reverse("home"), now=now)


def raise_once(
    *,
    subject: str,
    body: str,
    now: datetime,
    by_mail: bool,
    path: str = "",
    to: Participant | None = OPERATORS,
) -> None:
    """Tell of trouble that repeats itself, unless they have just been told."""
    is_known = Q(dismissed_at=None) | Q(dismissed_at__gt=now - _QUIET_AFTER_DISMISSAL)
    if not Alert.objects.filter(is_known, participant=to, subject=one_line(subject)).exists():
        path = path or reverse("exchange:deliveries")
        raise_alert(to=[to], subject=subject, body=body, path=path, now=now, by_mail=by_mail)


def one_line(subject: str) -> str:
    return " ".join(subject.split())[:500]


def _addresses(participant: Participant | None) -> list[str]:
    if participant:
        return [participant.email] if participant.email else []
    operators = User.objects.filter(is_operator=True, is_active=True)
    return list(operators.values_list("email", flat=True))
