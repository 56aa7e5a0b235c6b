from dataclasses import replace

import pytest

import edigas
from curtailment.models import Curtailment, Notice
from edigas import Identifier
from exchange.delivering import courier
from exchange.jobs import due_work
from exchange.models import Alert
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import ADJACENT, PLATFORM, TSO, A, B
from tests.support.market import text_of


def cut(market, version=1):
    market.send(
        make.curtailment(make.curtailed({"A1": version, "B1": 2}), name="X", version=version)
    )


def board(market):
    listed = market.tso.get(f"curtailments/{Curtailment.objects.get().pk}/notices/")
    states = {each["recipient"]: each["state"] for each in listed}
    return states[A], states[B], states[ADJACENT]


def notice_of(code):
    return Notice.objects.current().get(recipient__eic=code)


def test_the_board_follows_each_recipient(held, receiver, clock):
    held.a.change(endpoint=receiver.url("a"))
    held.b.change(endpoint=receiver.url("b"))
    receiver.script["b"] = [410]
    cut(held)
    assert board(held) == ("queued", "queued", "queued")
    courier.deliver_due()
    assert board(held) == ("delivered", "failed", "queued")
    for home in (held.tso.page("/home/"), text_of(held.operator.get("/home/"))):
        assert "Not delivered to Shipper B" in home
    held.tso.web.post(f"/curtailments/notices/{notice_of(B).pk}/resend/")
    courier.deliver_due()
    held.send(make.acknowledgement(held.a.mail("12G")[0]))
    held.send(make.acknowledgement(held.b.mail("12G")[0], reason="14G", text="Not ours"))
    clock.move(minutes=30)
    assert board(held) == ("acknowledged", "refused", "overdue")
    assert "14G Not ours" in held.tso.page(Curtailment.objects.get().get_absolute_url())
    for home in (held.tso.page("/home/"), text_of(held.operator.get("/home/"))):
        assert "Not delivered to Shipper B" not in home
        assert "Shipper B refused" in home


def test_an_acknowledgement_counts_only_from_its_recipient_and_for_its_version(held):
    cut(held)
    (first,) = held.a.mail("12G")
    assert held.b.post(make.acknowledgement(first, issuer=B)).status == 422
    held.send(make.acknowledgement(first))
    assert board(held)[:2] == ("acknowledged", "queued")
    stale = notice_of(B)
    cut(held, version=2)
    held.send(make.acknowledgement(first))
    assert held.b.call(f"notices/{stale.pk}/acknowledge/").status_code == 422
    assert board(held) == ("queued", "queued", "queued")


@pytest.mark.parametrize("addressee", [TSO, PLATFORM])
def test_the_tso_gets_each_acknowledgement_once(held, addressee):
    cut(held)
    answer = edigas.write(
        replace(make.acknowledgement(held.a.mail("12G")[0]), recipient=Identifier(addressee))
    )
    held.a.send(answer)
    held.a.send(answer)
    assert [(each.issuer.code, each.recipient.code) for each in held.tso.mail("294")] == [(A, TSO)]


def test_the_banner_stays_until_the_button_is_pressed(held):
    cut(held)
    notice = notice_of(A)
    assert all(
        "Read and acknowledge" in held.a.page(path) for path in ("/", "/credit/", "/mailbox/")
    )
    assert "renominate" in held.a.page(notice.get_absolute_url())
    (profile,) = held.a.get(f"notices/{notice.pk}/")["capacity"]
    assert [(each["before"], each["after"]) for each in profile["periods"]] == [("800", "1")]
    for _ in range(2):
        held.a.web.post(f"{notice.get_absolute_url()}acknowledge/")
    assert "Read and acknowledge" not in held.a.page("/")
    (real,) = held.tso.mail("294")
    assert (real.is_positive, real.received_identification) == (True, "X")


def test_the_silent_are_reminded_and_then_raised_once(held, clock, mailoutbox):
    for party in (held.a, held.b):
        party.change(email=f"{party.eic}@test.example")
    cut(held)
    held.a.call(f"notices/{notice_of(A).pk}/acknowledge/")
    for _ in range(5):
        clock.run(minutes=10)
        due_work.schedule("curtailment.follow_up", Curtailment.objects.get().pk, due_at=make.now())
        clock.run()
    courier.deliver_due()
    assert [mail.to for mail in mailoutbox if "Reminder" in mail.subject] == [
        [f"{B}@test.example"]
    ] * 3
    raised = Alert.objects.filter(subject__startswith="2 overdue")
    assert {alert.participant for alert in raised} == {held.tso.participant, None}
    assert len(raised) == 2


def test_a_telephone_call_counts_and_ends_the_process(held):
    cut(held)
    forms.submit(
        held.tso.web,
        f"{notice_of(A).get_absolute_url()}telephone/",
        name="Duty desk",
        note="Call 4",
    )
    held.tso.call(f"notices/{notice_of(B).pk}/telephone/", name="Night shift")
    assert Curtailment.objects.in_progress().exists()
    held.adjacent.call(f"notices/{notice_of(ADJACENT).pk}/acknowledge/")
    page = held.tso.page(Curtailment.objects.get().get_absolute_url())
    assert all(
        words in page for words in ("with Duty desk", "Call 4", "Every recipient has acknowledged")
    )
    assert not Curtailment.objects.in_progress().exists()


def test_resend_says_so_when_there_is_no_way_to_send(held):
    cut(held)
    resend = f"notices/{notice_of(A).pk}/resend/"
    shown = text_of(held.tso.web.post(f"/curtailments/{resend}", follow=True))
    assert "Nothing was sent" in shown
    assert "Sent again" not in shown
    assert held.tso.call(resend).status_code == 422


def test_resend_reaches_an_endpoint_that_was_added_later(held, receiver):
    cut(held)
    held.a.change(endpoint=receiver.url("a"))
    assert held.tso.call(f"notices/{notice_of(A).pk}/resend/").status_code == 204
    courier.deliver_due()
    assert receiver.taken("a") == [notice_of(A).message.xml]
