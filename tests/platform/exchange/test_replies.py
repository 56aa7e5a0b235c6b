"""An ACKNOW in a receiver's reply to a push."""

import gzip

import pytest

import edigas
from exchange.delivering import courier
from exchange.models import Alert, Attempt, Delivery, Message
from tests.support import documents as make
from tests.support.codes import A, B
from tests.support.responder import Reply, Responder


@pytest.fixture
def endpoint(market):
    server = Responder()
    market.a.change(endpoint=server.url("a"))
    yield server
    server.close()


def acknowledgement(arrival, **options):
    return edigas.write(make.acknowledgement(edigas.read(arrival.body), **options))


def curtail(market):
    market.send(make.curtailment(make.curtailed(firm=5), to=A))
    courier.deliver_due()
    return Message.objects.mailbox_of(market.a.participant).latest("id")


@pytest.mark.parametrize("status", [200, 422, 500])
def test_a_refusal_shows_as_refused_and_reaches_the_tso(market, endpoint, status):
    endpoint.respond = lambda arrival: Reply(
        acknowledgement(arrival, reason="41G", text="Unknown point"), status
    )
    sent = curtail(market)
    assert (sent.state, Delivery.objects.get().state) == ("rejected", "delivered")
    assert sent.acknowledgements.get().channel == "reply"
    assert "Unknown point" in market.tso.mail("294")[0].explanation
    assert [each.subject for each in Alert.objects.filter(participant=None)] == [
        f"Shipper A refused: {sent}"
    ]


@pytest.mark.slow
def test_only_the_receivers_own_whole_acknowledgement_counts(market, endpoint, clock):
    def cut_off(arrival):
        whole = acknowledgement(arrival)
        return Reply(whole[:-40], headers={"Content-Length": len(whole)})

    def in_utf16(arrival):
        text = acknowledgement(arrival).decode().split("?>", 1)[1]
        return Reply(text.encode("utf-16"))

    def after_a_long_comment(arrival):
        comment = b"?><!--" + b"licence " * 999 + b"-->"
        return Reply(acknowledgement(arrival).replace(b"?>", comment, 1))

    def packed(arrival, padding=0):
        body = gzip.compress(acknowledgement(arrival) + b" " * padding)
        return Reply(body, headers={"Content-Encoding": "gzip"})

    business = edigas.write(make.bid(A, 1, 1)) + b"<!-- Acknowledgement_Document -->"
    for respond, state, outcome in (
        (lambda arrival: Reply(b"OK"), "delivered", "HTTP 200"),
        (lambda arrival: Reply(b"x" * 3_000_000), "delivered", "HTTP 200"),
        (lambda arrival: Reply(b"O", headers={"Content-Length": 2}), "delivered", "HTTP 200"),
        (lambda arrival: Reply(business), "delivered", "that was refused"),
        (lambda arrival: Reply(acknowledgement(arrival, issuer=B)), "delivered", "was refused"),
        (lambda arrival: Reply(acknowledgement(arrival) + b" " * 2**20), "failed", "over 1 MB"),
        (lambda arrival: Reply(acknowledgement(arrival), 503), "queued", "HTTP 503"),
        (cut_off, "queued", "cut off"),
        (lambda arrival: packed(arrival, padding=2**20), "failed", "over 1 MB"),
        (packed, "acknowledged", "with an ACKNOW"),
        (after_a_long_comment, "acknowledged", "with an ACKNOW"),
        (in_utf16, "acknowledged", "with an ACKNOW"),
    ):
        endpoint.respond = respond
        assert curtail(market).state == state
        assert outcome in Attempt.objects.latest("id").outcome
    assert not Message.objects.filter(participant=market.a.participant, way="answer").exists()
    clock.move(seconds=3)
    courier.deliver_due()
    assert Message.objects.filter(state="acknowledged").count() == 5
    told = Alert.objects.filter(subject__endswith="with a faulty ACKNOW").order_by("id")
    assert [each.participant for each in told] == [None, market.a.participant]
