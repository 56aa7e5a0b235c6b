"""Changing participants, points and exchange rates, whether from a screen or a file."""

from decimal import Decimal

from django.conf import settings
from django.db import transaction

from edigas.codes import Reason
from edigas.faults import Refusal
from edigas.values import plain
from registry import audit
from registry.actors import Actor
from registry.models import ExchangeRate, Participant, Point
from registry.models.market import new_secret


@transaction.atomic
def save_participant(*, participant: Participant, actor: Actor) -> None:
    if participant.eic == settings.PLATFORM_EIC:
        raise Refusal(Reason.SEMANTIC, f"{participant.eic} is the platform's own code.")
    if Participant.objects.filter(pk=participant.pk or 0).exclude(role=participant.role).exists():
        message = f"{participant.eic} is registered in the other role, and a role cannot change."
        raise Refusal(Reason.SEMANTIC, message)
    action = "Changed a participant" if participant.pk else "Added a participant"
    # Only these, so that a suspension or a new secret made meanwhile is not undone.
    participant.save(update_fields=["name", "email", "endpoint"] if participant.pk else None)
    details = (participant.eic, participant.name, participant.email, participant.endpoint)
    audit.record(actor, action, ", ".join(filter(None, details)))


@transaction.atomic
def set_suspended(*, participant: Participant, suspended: bool, actor: Actor) -> None:
    participant.is_suspended = suspended
    participant.save(update_fields=["is_suspended"])
    action = "Suspended a participant" if suspended else "Reinstated a participant"
    audit.record(actor, action, participant.eic)


@transaction.atomic
def rotate_secret(*, participant: Participant, actor: Actor) -> str:
    participant.signing_secret = new_secret()
    participant.save(update_fields=["signing_secret"])
    audit.record(actor, "Rotated a signing secret", participant.eic)
    return participant.signing_secret


@transaction.atomic
def save_point(*, point: Point, actor: Actor) -> None:
    if point.adjacent_tso_id == point.tso_id:
        raise Refusal(Reason.SEMANTIC, "A TSO cannot be adjacent to itself.")
    action = "Changed a point" if point.pk else "Added a point"
    point.save(update_fields=["name", "adjacent_tso"] if point.pk else None)
    audit.record(actor, action, f"{point.code} of {point.tso.eic}, {point.name}")


@transaction.atomic
def set_exchange_rate(*, currency: str, rate: Decimal, actor: Actor) -> None:
    if rate <= 0:
        raise Refusal(Reason.WRONG_CURRENCY, "An exchange rate is above zero.")
    ExchangeRate.objects.update_or_create(currency=currency, defaults={"rate": rate})
    audit.record(actor, "Set an exchange rate", f"{currency} {plain(rate)}")
