import gzip
import re
import weakref
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from pathlib import Path
from threading import Barrier

import pytest
from django.db import connection
from lxml import etree

import ebms
import edigas
from auctions.models import Auction, Bid
from ebms.mime import SOAP_TYPE
from ebms.namespaces import EXCLUSIVE_C14N, tag
from exchange.as4 import agreements, receiving
from exchange.as4.agreements import Terms
from exchange.delivering import courier
from exchange.inbound import intake
from exchange.models import Alert, Delivery, Message, Route, Transmission
from exchange.reception.tickets import ENVIRON_KEY, Ticket
from registry.actors import COMMAND_LINE
from tests.support import as4
from tests.support import documents as make
from tests.support.codes import ADJACENT, PLATFORM, A, B, C
from tests.support.drafts import ADDRESS, Draft, replaced
from tests.support.market import text_of


def refusal(partner, packet):
    """The code of the ebMS error, and whether it is signed. Only then may it be archived."""
    before = Message.objects.count(), Transmission.objects.count()
    deliveries = Delivery.objects.filter(alert=None)
    queued = deliveries.count()
    with pytest.raises(ebms.Rejection) as raised:
        partner.post(packet)
    code, is_signed = raised.value.partner_code, raised.value.is_signed
    added = int(is_signed and code != "EBMS:0004")
    assert (Message.objects.count() - added, Transmission.objects.count() - added) == before
    assert deliveries.count() == queued
    return code, is_signed


def draft_ping(partner):
    return Draft(header=ebms.read(partner.pack(None)).claimed)


def acknowledgements(partner):
    courier.deliver_due()
    return [each for each in partner.documents if isinstance(each, edigas.Acknowledgement)]


def test_a_bid_gets_a_receipt_once_and_then_its_acknow(market, partner):
    market.send(make.request())
    bid = make.bid(A, 5, 1)
    packet = partner.pack(bid)
    receipt = partner.post(packet)
    arrived = Bid.objects.get().message
    assert (arrived.channel, arrived.acknowledgements.get().state) == ("as4", "queued")
    assert partner.post(packet) == receipt
    (answer,) = acknowledgements(partner)
    assert (answer.received_identification, answer.is_positive) == (bid.identification, True)
    assert arrived.acknowledgements.get().state == "delivered"
    assert Message.objects.filter(way="in", participant=market.a.participant).count() == 1

    evidence = f"/messages/as4/{arrived.transmissions.get().pk}/"
    assert evidence in text_of(market.operator.get(arrived.get_absolute_url()))
    message, signed, payload = (
        b"".join(market.a.web.get(evidence + name))
        for name in ("message.mime", "answer.mime", "payload.xml.gz")
    )
    assert (message, signed) == (packet.to_bytes(), receipt.to_bytes())
    assert gzip.decompress(payload) == edigas.write(bid)

    # The same document in a new message is a repeat, and is answered again.
    partner.send(bid)
    assert acknowledgements(partner) == [answer, answer]
    # Another document under a MessageId that is taken is not lost in silence.
    name = ebms.read(packet).claimed.message_id
    with pytest.raises(ebms.Failure, match="other content"):
        partner.send(make.bid(A, 7, 1), message_id=name)
    assert "MessageId twice" in Alert.objects.get().subject
    assert Bid.objects.count() == 1


def test_a_refused_document_still_has_a_receipt_and_a_ping_reaches_no_intake(market, partner):
    partner.send(None)
    assert not Message.objects.exists()
    partner.send(make.bid(A, 5, 1))
    partner.send(b"rubbish", message_id="1@partner")
    partner.send(b"<!DOCTYPE a><a/>")
    unknown_auction, unreadable, with_doctype = acknowledgements(partner)
    assert "DOCTYPE" in with_doctype.reasons[0].text
    assert [each.code for each in unknown_auction.reasons] == ["66G"]
    assert (unreadable.code, unreadable.payload_name) == ("AMU", "1@partner")


def test_what_does_not_fit_the_agreement_has_no_effect(market, partner, settings):
    market.send(make.request())
    bid, pack = make.bid(A, 5, 1), partner.pack
    good = pack(bid)
    for packet, expected in (
        (pack(bid, agreement="unknown"), ("EBMS:0010", False)),
        (pack(bid, keys=as4.keys("other", "platform")), ("EBMS:0101", False)),
        (pack(bid, keys=as4.keys("partner", "other")), ("EBMS:0102", False)),
        (pack(bid, sender=ebms.Party(B, ebms.INITIATOR)), ("EBMS:0010", True)),
        (pack(bid, receiver=ebms.Party(B, ebms.RESPONDER)), ("EBMS:0010", True)),
        (pack(bid, sender=ebms.Party(A, "ZUV")), ("EBMS:0010", True)),
        (pack(bid, service="A06"), ("EBMS:0010", True)),
        (pack(bid, action="other"), ("EBMS:0010", True)),
        (pack(bytes(20 * 1024 * 1024 + 1)), ("EBMS:0303", True)),
        (draft_ping(partner).packet, ("EBMS:0103", False)),
    ):
        assert refusal(partner, packet) == expected
    assert b"EBMS:0007" in market.a.api.post("/as4/", b"hello", "text/plain").content
    assert b"EBMS:0009" in market.a.api.post("/as4/", b"<!DOCTYPE a><a/>", SOAP_TYPE).content
    market.a.change(is_suspended=True)
    assert refusal(partner, good) == ("EBMS:0004", True)
    market.a.change(is_suspended=False)

    key = Path(settings.PLATFORM_AS4_KEYS, "platform.pem")
    hidden = key.rename(key.with_name(".hidden"))
    assert refusal(partner, good) == ("EBMS:0004", False)
    assert "An AS4 key is missing" in market.operator.get("/home/").text
    hidden.rename(key)
    assert "An AS4 key is missing" not in market.operator.get("/home/").text

    partner.post(good)  # What was refused is no duplicate.
    assert Bid.objects.count() == 1
    settings.PLATFORM_AS4_KEYS = ""
    assert market.a.api.post("/as4/").status_code == 404


def test_failures_of_decryption_get_one_answer(partner, client):
    drafts = [draft_ping(partner).secure(as4.keys("partner", "other"))]
    drafts += (draft_ping(partner).secure(partner.keys) for _ in range(2))
    drafts[1]["xenc:CipherValue"].text = "AAAA"
    drafts[2].attachments[ADDRESS] += b"x"
    answers = set()
    for packet in (each.packet for each in drafts):
        response = client.generic("POST", "/as4/", packet.body, packet.content_type)
        answers.add((response.status_code, re.sub(rb"[\da-f-]{36}@", b"", response.content)))
    ((status, body),) = answers
    assert (status, b"EBMS:0102" in body, b"Signature" in body) == (200, True, False)


def test_an_error_names_the_message_whose_header_is_at_fault(partner, client):
    packet = replaced(partner.pack(None, message_id="1@partner"), b"entsoe.eu", b"example.eu")
    answer = etree.fromstring(
        client.generic("POST", "/as4/", packet.body, packet.content_type).content
    )
    error = answer.find(f".//{tag('eb:Error')}")
    assert (error.get("errorCode"), error.get("refToMessageInError")) == ("EBMS:0003", "1@partner")
    assert answer.findtext(f".//{tag('eb:RefToMessageId')}") == "1@partner"


def test_a_strangers_names_are_not_kept_in_memory(partner, client):
    names = b" ".join(b'stranger%d=""' % number for number in range(500))
    packet = replaced(partner.pack(None), b"<ds:SignedInfo", b"<ds:SignedInfo " + names)
    before = etree.memory_debugger.dict_size()
    response = client.generic("POST", "/as4/", packet.body, packet.content_type)
    assert b"EBMS:0101" in response.content
    assert etree.memory_debugger.dict_size() < before + 100


def test_a_refused_message_is_freed_without_the_garbage_collector(monkeypatch):
    monkeypatch.setattr(receiving.logger, "disabled", True)  # Pytest keeps what is logged.
    packet = ebms.Packet(SOAP_TYPE, b"<a/>")
    watched = weakref.ref(packet)
    assert not receiving.receive(packet, now=make.now()).is_sender_proved
    del packet
    assert watched() is None


def test_a_prefix_that_only_the_partner_uses_is_honoured(partner):
    """lxml drops a prefix that the thread has not parsed, so reading must stay in one thread."""
    draft = draft_ping(partner).secure(partner.keys)
    method = draft["ds:CanonicalizationMethod"]
    etree.SubElement(method, f"{{{EXCLUSIVE_C14N}}}InclusiveNamespaces", PrefixList="unheard")
    # As bytes, so that this thread does not meet the prefix. Declarations go in alphabetical order.
    declaration = b' xmlns:unheard="urn:unheard"'
    signed = etree.tostring(draft["ds:SignedInfo"], method="c14n", exclusive=True)
    draft.sign_again(partner.keys, signed.replace(b">", declaration + b">", 1))
    partner.post(replaced(draft.packet, b"<soap:Header", b"<soap:Header" + declaration))


def test_a_crash_gives_no_receipt_and_the_retry_is_taken(market, partner, monkeypatch):
    market.send(make.request())
    packet = partner.pack(make.bid(A, 5, 1))
    with monkeypatch.context() as broken, pytest.raises(ZeroDivisionError):
        broken.setattr("exchange.outbound.outbox.send_answer", lambda *_, **__: 1 / 0)
        partner.post(packet)
    assert (Bid.objects.count(), Transmission.objects.count()) == (0, 0)
    partner.post(packet)
    assert Bid.objects.count() == 1


def test_service_and_roles_follow_the_document_code(market, partner):
    routes = [
        Route(way="in", document_code="ALN", service="A09", sender_role="ZUV", receiver_role="ZUJ"),
        Route(
            way="out", document_code="294", service="A08", sender_role="ZUJ", receiver_role="ZUV"
        ),
    ]
    agreements.change(partner.agreement, terms=Terms(routes=routes), actor=COMMAND_LINE)
    bid = make.bid(A, 5, 1)
    assert refusal(partner, partner.pack(bid)) == ("EBMS:0010", True)
    parties = {"sender": ebms.Party(A, "ZUV"), "receiver": ebms.Party(PLATFORM, "ZUJ")}
    partner.send(bid, service="A09", **parties)
    courier.deliver_due()
    (answer,) = partner.inbox.values()
    assert (answer.header.service, answer.payload.document_type) == ("A08", "294")
    assert (answer.header.sender, answer.header.receiver) == (
        parties["receiver"],
        parties["sender"],
    )


def test_a_provider_sends_only_for_its_clients(market, stranger):
    stranger.eic = provider = ADJACENT
    stranger.agree(market.a, party_id=provider, terms=Terms(clients=[market.b.participant]))
    market.send(make.request())
    as_b = {"sender": ebms.Party(B, ebms.INITIATOR)}
    for issuer, header in ((A, {}), (B, {}), (C, {}), (B, as_b), (A, as_b)):
        stranger.send(make.bid(issuer, 5, 1), **header)
    market.b.change(is_suspended=True)
    stranger.send(make.bid(B, 5, 1))
    assert [each.shipper.eic for each in Bid.objects.order_by("id")] == [A, B, B]
    reasons = [each.reasons[0].code for each in acknowledgements(stranger)]
    assert reasons == ["01G", "01G", "61G", "01G", "61G", "61G"]
    # Sending for B gives no right to B's own documents: the one specification is A's.
    addressed = [
        (each.payload.document_type, each.header.receiver.id) for each in stranger.inbox.values()
    ]
    assert addressed == [
        ("AOE", provider),
        *(("294", to) for to in (*[provider] * 3, B, B, provider)),
    ]


def test_a_clients_acknow_does_not_go_to_one_who_no_longer_sends_for_it(market, stranger):
    agreement = stranger.agree(market.a, terms=Terms(clients=[market.b.participant]))
    stranger.send(make.bid(B, 5, 1))
    agreements.change(agreement, terms=Terms(clients=[]), actor=COMMAND_LINE)
    assert acknowledgements(stranger) == []
    assert Delivery.objects.get().state == "failed"


def test_twins_that_arrive_together_take_effect_once(
    transactional_db, market, partner, monkeypatch
):
    market.send(make.request())
    packet, both_past_the_look_up = partner.pack(make.bid(A, 5, 1)), Barrier(2, timeout=30)
    receive = intake.receive

    def receive_together(**arguments):
        both_past_the_look_up.wait()
        return receive(**arguments)

    def post(_):
        try:
            return partner.post(packet)
        finally:
            connection.close()

    monkeypatch.setattr(intake, "receive", receive_together)
    with ThreadPoolExecutor(2) as pool:
        first, second = pool.map(post, range(2))
    assert first == second
    assert Message.objects.filter(document_code="ALN").count() == 1
    assert Delivery.objects.filter(message__way="answer").count() == 1


def test_a_bid_counts_from_its_receipt_however_long_it_waits(market, partner, clock, client):
    market.send(make.request())
    clock.move(Auction.objects.get().ends_at - timedelta(seconds=1))
    packet, ticket = partner.pack(make.bid(A, 5, 1)), Ticket(make.now())
    clock.move(seconds=2)
    client.generic("POST", "/as4/", packet.body, packet.content_type, **{ENVIRON_KEY: ticket})
    assert Bid.objects.get().received_at == ticket.received_at
