"""Trying a participant's connections, with something that is no document."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from django.utils import timezone

from exchange.as4 import sending
from exchange.models import Agreement
from exchange.transports import push
from exchange.transports.outcomes import Handover, TransportError
from registry import audit
from registry.actors import Actor
from registry.models import Participant


@dataclass(frozen=True)
class Check:
    name: str
    address: str
    succeeded: bool
    outcome: str

    def __str__(self) -> str:
        verdict = "succeeded" if self.succeeded else "failed"
        return f"{self.name} to {self.address} {verdict}: {self.outcome}."


@audit.as_one("Tested the connections")
def test(participant: Participant, *, actor: Actor) -> list[Check]:
    """Its endpoint and each agreement that is alive. Call it outside a transaction."""
    checks = [test_endpoint(participant, actor=actor)] if participant.endpoint else []
    return checks + [ping(each, actor=actor) for each in participant.agreements.alive()]


def test_endpoint(participant: Participant, *, actor: Actor) -> Check:
    audit.record(actor, "Tested an endpoint", participant.eic)
    return _check(
        "HTTP push", participant.endpoint, lambda: asyncio.run(push.send_test(participant))
    )


def ping(agreement: Agreement, *, actor: Actor) -> Check:
    attempt = partial(sending.ping, agreement, actor=actor, now=timezone.now())
    return _check("AS4 ping", agreement.endpoint, attempt)


def _check(name: str, address: str, attempt: Callable[[], Handover]) -> Check:
    try:
        return Check(name, address, True, attempt().outcome)
    except TransportError as error:
        return Check(name, address, False, str(error))
