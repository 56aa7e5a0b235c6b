"""Alerts that the release of format 2 raised. `fill` runs on it, the check on today's code."""

from exchange.models import Alert, Delivery
from registry.actors import COMMAND_LINE, Actor
from tests.support import documents as make
from tests.support.codes import TSO, eic
from tests.support.market import Party, load

APPROVED, WAITING = eic("APPROVED"), eic("WAITING")


def fill(endpoint):
    from companies import connections
    from exchange import deliveries

    rows = f"{APPROVED},Approved,shipper\n{WAITING},Waiting,shipper"
    load("participants", f"eic,name,role\n{rows}".encode())
    for code in (APPROVED, WAITING):
        asking = {"endpoint": f"{endpoint}{code}", "actor": Party(code).actor, "now": make.now()}
        connections.ask(kind=connections.Kind.PUSH, **asking)
    approved = Party(APPROVED).participant
    connections.approve(
        asked=approved.connection_requests.get(), actor=COMMAND_LINE, now=make.now()
    )

    for name, state in (("LOST", "failed"), ("RETRIED", "delivered")):
        Party(TSO).send(make.request(name, invited=[APPROVED], period=make.day(20)))
        delivery = Delivery.objects.filter(participant=approved).latest("id")
        deliveries._raise_failure(delivery, "HTTP 500", make.now())
        Delivery.objects.filter(pk=delivery.pk).update(state=state)
    assert Alert.objects.filter(participant=None, dismissed_at=None).count() == 4


def check_each_goes_with_its_cause():
    from exchange.outbound import alerts, failures

    def shown_to(actor):
        return sorted(each.subject.split(":")[0] for each in alerts.open_for(actor))

    operator = Actor("test", is_operator=True)
    asks = "Waiting asks you to approve a connection"
    assert shown_to(operator) == ["Not delivered to Approved", asks], shown_to(operator)
    assert shown_to(Party(APPROVED).actor) == ["Your new connection is approved"]
    # Of the two curtailments that went out of date, one had its fresh shares before the upgrade.
    assert shown_to(Party(TSO).actor) == ["Out of date"], shown_to(Party(TSO).actor)
    failures.clear(Delivery.objects.all(), actor=operator)
    Party(WAITING).participant.connection_requests.update(state="declined")
    assert shown_to(operator) == []
