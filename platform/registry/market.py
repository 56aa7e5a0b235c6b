"""Changing participants, points and exchange rates, whether from a screen or a file."""

from collections.abc import Callable, Sequence
from decimal import Decimal

from django.conf import settings
from django.db import models, transaction

from edigas.codes import Reason
from edigas.faults import Refusal
from edigas.values import plain
from registry import audit
from registry.actors import Actor
from registry.models import ExchangeRate, Participant, Point, TsoSettings
from registry.models.market import new_secret

CONTACTS = ("email", "telephone", "contact_name")
TECHNICAL_DATA = ("technical_entry", "technical_exit", "balancing_zone")
_DETAILS = ("name", *CONTACTS, "endpoint", "edigas_version")
# Rows of these do not stop a participant's code or role being corrected. The archive is among them,
# since a refused document often reveals the mistake, and one that was taken leaves rows elsewhere.
_FOLLOWS_A_CORRECTION = {
    "companies.ConnectionRequest",
    "exchange.Alert",
    "exchange.Delivery",
    "exchange.Letter",
    "exchange.Message",
    "registry.ApiToken",
    "registry.AuditEntry",
    "registry.Membership",
}
_point_listeners: list[Callable[[Point], None]] = []


def on_point_changed(listener: Callable[[Point], None]) -> None:
    """It is called in the transaction that changes a point."""
    _point_listeners.append(listener)


@transaction.atomic
@audit.as_one("Corrected a participant")
def save_participant(*, participant: Participant, actor: Actor) -> None:
    if participant.eic == settings.PLATFORM_EIC:
        raise Refusal(Reason.SEMANTIC, f"{participant.eic} is the platform's own code.")
    stored = Participant.objects.filter(pk=participant.pk or 0).first()
    if stored and (stored.eic, stored.role) != (participant.eic, participant.role):
        _correct(stored, into=participant, actor=actor)
    # Only these, so that a suspension or a new secret made meanwhile is not undone.
    participant.save(update_fields=_DETAILS if stored else None)
    action = "Changed a participant" if stored else "Added a participant"
    audit.record(actor, action, _described(participant, _DETAILS))


def is_in_use(participant: Participant) -> bool:
    """Whether anything in the market rests on its code or its role."""
    relations = (
        each
        for each in Participant._meta.get_fields(include_hidden=True)
        if isinstance(each, models.ManyToOneRel)
        and each.related_model._meta.label not in _FOLLOWS_A_CORRECTION
        and not issubclass(each.related_model, TsoSettings)
    )
    return any(
        each.related_model._base_manager.filter(**{each.field.name: participant}).exists()
        for each in relations
    )


def _correct(stored: Participant, *, into: Participant, actor: Actor) -> None:
    if is_in_use(stored):
        message = (
            f"{stored.eic} is in use as a {stored.role.label}, so its code and role cannot change."
        )
        raise Refusal(Reason.SEMANTIC, message)
    into.limits_market = False
    into.save(update_fields=["eic", "role", "limits_market"])
    detail = f"{stored.eic} ({stored.role.label}) to {into.eic} ({into.role.label})"
    audit.record(actor, "Corrected a participant", detail)


@transaction.atomic
def save_contacts(*, participant: Participant, actor: Actor) -> None:
    participant.save(update_fields=CONTACTS)
    audit.record(actor, "Changed contacts", _described(participant, CONTACTS))


@transaction.atomic
def set_endpoint(*, participant: Participant, endpoint: str, actor: Actor) -> None:
    participant.endpoint = endpoint
    participant.save(update_fields=["endpoint"])
    action = "Changed an endpoint" if endpoint else "Removed an endpoint"
    audit.record(actor, action, _described(participant, ["endpoint"]))


@transaction.atomic
def save_edigas_choices(*, participant: Participant, actor: Actor) -> None:
    participant.save(update_fields=["edigas_version", "distinct_identifications"])
    naming = "distinct" if participant.wants_distinct_identifications else "shared"
    detail = f"{participant.eic}, {participant.edigas_version}, {naming} identifications"
    audit.record(actor, "Chose an Edig@s version", detail)


def _described(participant: Participant, fields: Sequence[str]) -> str:
    return ", ".join(filter(None, (getattr(participant, name) for name in ("eic", *fields))))


@transaction.atomic
def set_suspended(*, participant: Participant, suspended: bool, actor: Actor) -> None:
    changing = Participant.objects.filter(pk=participant.pk, is_suspended=not suspended)
    if not changing.update(is_suspended=suspended):
        state = "suspended" if suspended else "active"
        raise Refusal(Reason.SUPERSEDED, f"{participant} is already {state}.")
    participant.is_suspended = suspended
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
    point.save(update_fields=["name", "adjacent_tso", *TECHNICAL_DATA] if point.pk else None)
    _record_point(point, action, actor)


@transaction.atomic
def save_technical_data(*, point: Point, actor: Actor) -> None:
    """The part of a point that its TSO may change itself."""
    point.save(update_fields=TECHNICAL_DATA)
    _record_point(point, "Changed a point's technical data", actor)


def _record_point(point: Point, action: str, actor: Actor) -> None:
    technical = (
        f"{name}={value}"
        for name in TECHNICAL_DATA
        if (value := getattr(point, name)) not in (None, "")
    )
    detail = ", ".join([f"{point.code} of {point.tso.eic}", point.name, *technical])
    audit.record(actor, action, detail)
    for listener in _point_listeners:
        listener(point)


@transaction.atomic
def set_exchange_rate(*, currency: str, rate: Decimal, actor: Actor) -> None:
    if rate <= 0:
        raise Refusal(Reason.WRONG_CURRENCY, "An exchange rate is above zero.")
    ExchangeRate.objects.update_or_create(currency=currency, defaults={"rate": rate})
    audit.record(actor, "Set an exchange rate", f"{currency} {plain(rate)}")
