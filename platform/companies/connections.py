"""A new address for a participant's documents. The platform sends nothing there, not even a test,
until an operator has approved it."""

from datetime import datetime

from django.db import transaction
from django.urls import reverse

from companies.models import ConnectionRequest
from database.locks import Lock, lock
from edigas.codes import Reason
from edigas.faults import Refusal
from exchange.as4 import agreements, certificates
from exchange.models import Agreement
from exchange.outbound import alerts
from registry import audit, market
from registry.actors import Actor
from registry.models import Participant

Kind = ConnectionRequest.Kind
State = ConnectionRequest.State

WAITING = alerts.Trouble("connection asked for", ConnectionRequest.objects.waiting)


@transaction.atomic
@audit.as_one("Asked for a connection")
def ask(
    *,
    kind: Kind,
    endpoint: str,
    certificate: str = "",
    actor: Actor,
    now: datetime,
) -> None:
    """It takes the place of any request of its kind that is still waiting."""
    if kind == Kind.AS4 and not certificate:
        _agreement_in_use(actor.party, now)
    requests = actor.party.connection_requests
    lock(Lock.SENDER, f"{actor.party.pk}:connection")
    for earlier in requests.waiting().filter(kind=kind):
        withdraw(asked=earlier, actor=actor, now=now)
    asked = requests.create(
        kind=kind, endpoint=endpoint, certificate=certificate, asked_by=actor.name, asked_at=now
    )
    audit.record(actor, "Asked for a connection", _described(asked))
    alerts.raise_alert(
        to=[alerts.OPERATORS],
        subject=f"{actor.party} asks you to approve a connection",
        body=f"{actor.name} asks for {asked}.",
        path=reverse("companies:approvals"),
        cause=WAITING.of(asked),
        now=now,
    )


@transaction.atomic
def withdraw(*, asked: ConnectionRequest, actor: Actor, now: datetime) -> None:
    _settle(asked, State.WITHDRAWN, actor=actor, now=now)


@transaction.atomic
@audit.as_one("Connection request approved")
def approve(*, asked: ConnectionRequest, actor: Actor, now: datetime) -> None:
    _settle(asked, State.APPROVED, actor=actor, now=now)
    participant, outcome = asked.participant, "Your documents are sent there from now on."
    if asked.kind == Kind.PUSH:
        market.set_endpoint(participant=participant, endpoint=asked.endpoint, actor=actor)
    elif asked.certificate:
        added = agreements.add(
            participant=participant,
            endpoint=asked.endpoint,
            certificate=certificates.read(asked.certificate.encode()),
            actor=actor,
            now=now,
        )
        if not added.is_in_use:
            outcome = "It stands by: test it, then switch to it."
        outcome += f" Its AgreementRef is {added}"
    else:
        moved = _agreement_in_use(participant, now)
        agreements.change(moved, endpoint=asked.endpoint, terms=agreements.Terms(), actor=actor)
    _tell(asked, outcome, now)


@transaction.atomic
def decline(*, asked: ConnectionRequest, reason: str, actor: Actor, now: datetime) -> None:
    _settle(asked, State.DECLINED, reason=reason, actor=actor, now=now)
    _tell(asked, f"The operator’s reason: {reason}", now)


def _agreement_in_use(participant: Participant, now: datetime) -> Agreement:
    if agreement := Agreement.objects.for_sending(participant.pk, now):
        return agreement
    raise Refusal(
        Reason.SEMANTIC, f"{participant} has no AS4 agreement, so it needs a certificate."
    )


def _settle(
    asked: ConnectionRequest, state: State, *, reason: str = "", actor: Actor, now: datetime
) -> None:
    waiting = ConnectionRequest.objects.waiting().filter(pk=asked.pk)
    is_settled_here = waiting.update(state=state, settled_at=now, reason=reason)
    asked.refresh_from_db()
    if not is_settled_here:
        raise Refusal(Reason.SUPERSEDED, f"The request for {asked} is already {asked.state}.")
    detail = f"{_described(asked)}. {reason}" if reason else _described(asked)
    audit.record(actor, f"Connection request {state}", detail)


def _described(asked: ConnectionRequest) -> str:
    return ", ".join(filter(None, (asked.participant.eic, str(asked), asked.certificate_in_words)))


def _tell(asked: ConnectionRequest, outcome: str, now: datetime) -> None:
    alerts.raise_alert(
        to=[asked.participant],
        subject=f"Your new connection is {asked.state}",
        body=f"{asked.asked_by} asked for {asked}. {outcome}",
        path=reverse("companies:connection"),
        cause=alerts.NEWS,
        now=now,
    )
