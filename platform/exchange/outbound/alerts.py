"""Calls for a person's attention, shown on their home page and e-mailed through the outbox.

An alert is shown only for as long as its cause lasts, so nothing that ends the trouble has to
remember the alert. `NEWS` is for an event that nothing can undo, and stays until it is dismissed.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import partial
from typing import Any, NamedTuple

from django.conf import settings
from django.db.models import Exists, Model, OuterRef, Q, QuerySet
from django.urls import reverse

from exchange.jobs import waking
from exchange.models import Alert, Delivery, Message
from registry.actors import Actor
from registry.models import Participant, User

OPERATORS = None
_QUIET_AFTER_DISMISSAL = timedelta(hours=1)
_REMIND_AFTER = timedelta(days=2)
_TROUBLES: dict[str, "Trouble"] = {}


class AlertCause(NamedTuple):
    name: str
    key: int | None


NEWS = AlertCause("", None)


@dataclass(frozen=True)
class Trouble:
    """A kind of cause. Define it at a module's top level, and never change its stored name."""

    name: str
    # The rows that have this trouble now.
    rows: Callable[[], QuerySet[Any]]

    def __post_init__(self) -> None:
        _TROUBLES[self.name] = self

    def of(self, row: Model) -> AlertCause:
        return AlertCause(self.name, row.pk)


def open_for(actor: Actor) -> QuerySet[Alert]:
    if not (actor.participant or actor.is_operator):
        return Alert.objects.none()
    return _current(participant=actor.participant, dismissed_at=None).order_by("-id")


def _current(**wanted: Any) -> QuerySet[Alert]:
    alerts = Alert.objects.filter(**wanted)
    lasts = ~Q(cause__in=list(_TROUBLES))
    # Only the kinds that occur, since each costs a subquery.
    for name in alerts.filter(~lasts).values_list("cause", flat=True).distinct():
        lasts |= Q(Exists(_TROUBLES[name].rows().filter(pk=OuterRef("cause_key"))), cause=name)
    return alerts.filter(lasts)


def undismissed(cause: AlertCause) -> QuerySet[Alert]:
    return Alert.objects.filter(cause=cause.name, cause_key=cause.key, dismissed_at=None)


def withdraw(cause: AlertCause, now: datetime) -> None:
    """For a trouble whose end cannot be seen in its row."""
    undismissed(cause).update(dismissed_at=now)


def raise_alert(
    *,
    to: Sequence[Participant | None],
    subject: str,
    body: str,
    path: str,
    now: datetime,
    cause: AlertCause,
    on_screen: bool = True,
    by_mail: bool = True,
) -> None:
    """It replaces the reader's earlier alert with that cause.

    Without `on_screen` it is only e-mailed, for a matter that pages already show.
    """
    if cause != NEWS:
        # By its cause alone, since one reader may have very many alerts.
        readers = {each and each.pk for each in to}
        earlier = undismissed(cause).values_list("pk", "participant")
        Alert.objects.filter(pk__in=[pk for pk, reader in earlier if reader in readers]).update(
            dismissed_at=now
        )
    raised = Alert.objects.bulk_create(
        Alert(
            participant=each,
            subject=one_line(subject),
            body=body,
            path=path,
            created_at=now,
            dismissed_at=None if on_screen else now,
            cause=cause.name,
            cause_key=cause.key,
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


def raise_about(
    message: Message, *, subject: str, body: str, cause: AlertCause, now: datetime
) -> None:
    """Tell the operators of trouble with a sent document, and the TSO if it is the issuer."""
    tell = partial(raise_alert, subject=subject, body=body, cause=cause, now=now)
    tell(to=[OPERATORS], path=message.get_absolute_url())
    if issuer := Participant.objects.filter(eic=message.issuer).first():
        tell(to=[issuer], path=reverse("home"))


def raise_once(
    *,
    subject: str,
    body: str,
    now: datetime,
    by_mail: bool,
    cause: AlertCause,
    path: str = "",
    to: Participant | None = OPERATORS,
) -> None:
    """Tell of trouble that repeats itself, unless they know of it."""
    known = _current(participant=to, subject=one_line(subject), cause=cause.name)
    if cause == NEWS:
        known = known.exclude(dismissed_at__lte=now - _QUIET_AFTER_DISMISSAL)
    else:  # Or a trouble that ended long ago and has come back would count as known.
        known = known.filter(created_at__gt=now - _REMIND_AFTER)
    if not known.exists():
        path = path or reverse("exchange:deliveries")
        raise_alert(
            to=[to], subject=subject, body=body, path=path, now=now, cause=cause, by_mail=by_mail
        )


def one_line(subject: str) -> str:
    return " ".join(subject.split())[:500]


def _addresses(participant: Participant | None) -> list[str]:
    if participant:
        return [participant.email] if participant.email else []
    operators = User.objects.filter(is_operator=True, is_active=True)
    return list(operators.values_list("email", flat=True))
