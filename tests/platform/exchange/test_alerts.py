"""An alert appears when someone can act, and goes when its cause does."""

import pytest

from auctions.models import Bid
from companies.models import ConnectionRequest
from exchange.delivering import courier
from exchange.models import Alert, Delivery
from exchange.outbound import alerts, deliveries
from registry.actors import Actor
from registry.models import AuditEntry, User
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import A
from tests.support.market import PASSWORD, holding, load_holdings

OPERATOR = Actor("test", is_operator=True)


def shown_to(actor):
    return [each.subject for each in alerts.open_for(actor)]


def fail_for(clock, minutes):
    for _ in range(minutes // 10):
        courier.deliver_due()
        clock.move(minutes=10)


@pytest.mark.slow
def test_a_dead_endpoint_is_raised_once_while_retries_go_on(market, receiver, clock):
    market.a.change(endpoint=receiver.url("a"))
    receiver.script["a"] = [500] * 99
    market.send(make.request("ONE", invited=[A]), make.request("TWO", invited=[A]))
    fail_for(clock, 20)
    assert shown_to(OPERATOR) == []
    fail_for(clock, 20)
    assert shown_to(OPERATOR) == ["HTTP push to Shipper A is held up"]
    assert shown_to(market.a.actor) == ["Documents do not reach your system by HTTP push"]
    market.operator.post(f"/alerts/{Alert.objects.latest('id').pk}/dismiss/")
    fail_for(clock, 90)
    assert (shown_to(OPERATOR), Alert.objects.count()) == ([], 2)
    receiver.script["a"] = []
    courier.deliver_due()
    assert shown_to(market.a.actor) == []

    receiver.script["a"] = [500] * 99
    market.send(make.request("THREE", invited=[A]))
    fail_for(clock, 30)
    assert shown_to(OPERATOR) == ["HTTP push to Shipper A is held up"]


def test_failures_are_cleared_together_but_none_unseen(market, receiver, clock):
    def give_up_on(reference):
        market.send(make.request(reference, invited=[A], period=make.day(9)))
        clock.move(hours=48)
        courier.deliver_due()

    market.a.change(endpoint=receiver.url("a"))
    receiver.script["a"] = [500] * 3
    give_up_on("ONE")
    give_up_on("TWO")
    web = market.operator
    page = web.get("/deliveries/clear/")
    market.send(make.request("THREE", invited=[A], period=make.day(9)))
    Delivery.objects.filter(state="pending").update(state="failed")
    stale = forms.submit(web, page)
    assert "was 2 and is now 3" in forms.errors_in(stale)
    assert len(shown_to(OPERATOR)) == 2
    forms.submit(web, stale)
    assert (shown_to(OPERATOR), deliveries.failed().count()) == ([], 0)
    receiver.script["a"] = []
    web.post(f"/messages/{Delivery.objects.first().message_id}/retry/")
    courier.deliver_due()
    assert len(receiver.taken("a")) == 1


def test_a_request_alerts_while_it_waits_and_each_step_is_one_entry(market):
    admin, operator = market.a.administration, market.operator
    entries = AuditEntry.objects.filter(pk__gt=AuditEntry.objects.latest("id").pk).order_by("id")
    for host in ("a", "b"):
        forms.submit(admin, "/company/connection/push/", endpoint=f"https://{host}.example/")
        assert shown_to(OPERATOR) == ["Shipper A asks you to approve a connection"]
    operator.post(f"/approvals/{ConnectionRequest.objects.waiting().get().pk}/approve/")
    assert shown_to(OPERATOR) == []
    _, again, approval = entries
    assert again.action == "Asked for a connection"
    assert ("b.example" in again.detail, "withdrawn" in again.detail) == (True, True)
    assert "Changed an endpoint" in approval.detail


def test_the_call_for_a_password_link_goes_once_there_is_a_password(market, settings):
    settings.PLATFORM_SENDS_MAIL = False
    forms.submit(market.a.administration, "/company/people/invite/", email="new@test.example")
    assert shown_to(OPERATOR) == ["Pass a password link on to new@test.example"]
    invited = User.objects.get(email="new@test.example")
    invited.set_password(PASSWORD)
    invited.save()
    assert shown_to(OPERATOR) == []


def test_a_refusal_alerts_until_a_later_version_has_gone_out(market):
    load_holdings(holding(A, "A1", 600))
    market.send(make.curtailment(make.curtailed({"A1": 5}), name="CUT", to=A))
    (notice,) = market.a.mail("12G")
    market.a.send(make.acknowledgement(notice, reason="41G"))
    assert [each.split(":")[0] for each in shown_to(OPERATOR)] == ["Shipper A refused"]
    market.send(make.curtailment(make.curtailed({"A1": 6}), name="CUT", to=A, version=2))
    assert shown_to(OPERATOR) == shown_to(market.tso.actor) == []


def test_a_warning_about_an_offer_goes_with_the_offer_or_the_auction(market, clock):
    load_holdings(holding(A, "A1", 600))
    market.send(make.request(), make.bid(A, 500, 1, name="X"))
    load_holdings(holding(A, "A1", 400))
    assert len(shown_to(market.a.actor)) == 1
    market.send(make.bid(A, 400, 1, name="X", version=2))
    assert shown_to(market.a.actor) == []
    load_holdings(holding(A, "A1", 300))
    assert len(shown_to(market.a.actor)) == 1
    clock.run(hours=2)
    assert (shown_to(market.a.actor), Bid.objects.live().get().allocation.quantity) == ([], 300)
