from dataclasses import replace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

import edigas
from auctions.models import Auction
from edigas import Identifier
from exchange.models import Message
from exchange.outbound import outbox
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import STRANGER, TSO, A, B
from tests.support.market import text_of
from tests.support.races import together


def test_the_exact_bytes_are_archived_and_answered(market):
    content = edigas.write(make.request()).decode().replace("UTF-8", "UTF-16").encode("utf-16")
    answer = market.tso.send(content)
    assert (answer.codes, answer.document.received_identification) == (["01G"], "BB")
    assert answer.document.recipient.code == TSO
    message = Message.objects.get(way="in")
    assert b"".join(market.tso.web.get(f"/messages/{message.pk}/download/")) == content
    assert message.acknowledgements.get().xml == answer.content


def test_a_repeat_gets_the_first_answer_and_has_no_effect(market, clock):
    request = make.request()
    first = market.tso.send(request)
    clock.move(days=1)
    assert market.tso.send(request).content == first.content
    assert len(market.a.mail("AOE")) == Auction.objects.count() == 1


def test_version_rules(market):
    def stated(version, amount=5, shipper=A):
        return market.post(
            make.limits(make.limit(shipper, "L", amount), name="N", version=version)
        ).codes

    assert stated(2, shipper=STRANGER) == ["45G"]
    assert stated(2) == ["01G"]
    assert stated(2, amount=6) == ["41G"]
    assert stated(1) == ["50G"]
    assert stated(7) == ["01G"]


def test_a_document_comes_from_its_issuer_in_the_right_role_to_this_platform(market):
    assert market.adjacent.post(make.request()).codes == ["61G"]
    assert market.a.post(make.request(issuer=A)).codes == ["61G"]
    answer = market.post(replace(make.request(), recipient=Identifier(STRANGER)))
    assert (answer.status, answer.codes) == (422, ["45G"])
    assert not Auction.objects.exists()


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"\x00\xff\xfe",
        b"<a/>",
        b"<identification>" + b"x" * 999,
        b"<a><version>\x01</version></a>",
        b"<a><identification>%s</identification><version>9999</version></a>" % (b"y" * 99),
    ],
)
def test_rubbish_gets_a_technical_acknowledgement(market, content):
    answer = market.tso.post(content)
    assert (answer.status, answer.document.code, answer.codes) == (400, "AMU", ["40G"])
    assert "Unreadable" in market.tso.page(Message.objects.get(way="in").get_absolute_url())


def test_at_most_fifty_faults_are_listed(market):
    unknown = [make.limit(f"98X{number:013}", "L", 1) for number in range(70)]
    assert market.post(make.limits(*unknown)).codes == ["45G"] * 50


def test_limits_of_the_route(market, client):
    assert client.post("/api/v1/documents/", b"<a/>", "application/xml").status_code == 401
    assert market.tso.post(b" " * (20 * 2**20 + 1)).status == 413
    assert not Message.objects.exists()


def test_a_crash_half_way_stores_nothing_but_the_bytes(market, monkeypatch):
    monkeypatch.setattr(outbox, "send", lambda *args, **kwargs: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        market.post(make.request())
    assert not Auction.objects.exists()
    assert Message.objects.get().state == "error"


def test_upload_lists_the_faults_and_then_accepts(market):
    def upload(document):
        file = SimpleUploadedFile("r.xml", edigas.write(document))
        return forms.submit(market.tso.web, "/messages/upload/", file=file)

    assert "Unknown point (46G)" in forms.errors_in(upload(make.request(point=STRANGER)))
    assert "Received: " in text_of(market.tso.web.get(upload(make.request()).url))


def test_a_poller_pages_through_its_own_mailbox(market, monkeypatch):
    monkeypatch.setattr("api.paging.PAGE_SIZE", 2)
    market.send(*(make.request(f"R{number}") for number in range(3)))
    first = market.a.api.get("/api/v1/mailbox/?document_code=AOE").json()
    second = market.a.api.get(first["next"]).json()
    assert (len(first["results"]), len(second["results"]), second["next"]) == (2, 1, None)
    path = f"/api/v1/mailbox/{second['results'][0]['id']}/document/"
    assert edigas.read(market.a.api.get(path).content).contract_reference == "R2"
    (last,) = market.a.get("mailbox/", after=first["results"][1]["id"])
    assert (first["results"][0]["state"], last["state"]) == ("queued", "delivered")


def test_an_incoming_acknowledgement_marks_the_message_and_is_not_answered(market):
    market.send(make.request())
    (specification,) = market.a.mail("AOE")
    assert market.b.post(make.acknowledgement(specification, issuer=B)).status == 422
    answer = market.a.post(make.acknowledgement(specification))
    assert (answer.status, answer.content) == (204, b"")
    assert market.a.get("mailbox/")[0]["state"] == "acknowledged"


def test_the_monitor_finds_messages(market):
    market.send(make.request())
    market.post(make.bid(A, 0, 1, name="ZERO"))
    found = text_of(
        market.operator.get("/messages/?party=shipper a&state=refused&since=2027-03-26")
    )
    assert "ZERO" in found
    assert "specification</a>" not in found
    assert "ZERO" not in text_of(market.operator.get("/messages/?until=2027-03-25"))


def test_one_document_sent_twice_at_once_has_one_effect(transactional_db, market):
    request, _ = make.request(), market.tso.token
    answers = together(*[lambda: market.tso.post(request)] * 6)
    assert len({answer.content for answer in answers}) == 1
    assert len(market.a.mail("AOE")) == 1
