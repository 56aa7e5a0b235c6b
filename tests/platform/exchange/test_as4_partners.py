"""Partners with ways of their own, and who hears of it when something is refused."""

import gzip
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import pytest
import trustme
from cryptography import x509
from django.core.cache import caches
from django.core.management import CommandError, call_command
from lxml import etree

import ebms
import edigas
from auctions.models import Bid
from ebms.namespaces import eb, tag
from edigas.faults import Refusal
from exchange.as4 import agreements, strangers
from exchange.as4.agreements import Terms
from exchange.delivering import courier
from exchange.models import Agreement, Alert, Attempt, Delivery, Message, Route
from registry.actors import COMMAND_LINE
from tests.support import as4
from tests.support import documents as make
from tests.support.codes import PLATFORM, TSO, A, B
from tests.support.drafts import ADDRESS, Draft
from tests.support.market import text_of
from tests.support.partner import Partner, reply_of
from tests.support.responder import Reply
from tests.support.servers import Receiver
from tests.support.tls import server_context

UPDATE = {
    "service": "http://docs.oasis-open.org/ebcore/ns/CertificateUpdate/v1.0",
    "action": "UpdateCertificate",
}


@pytest.fixture
def other(stranger):
    second = Partner(B, key="other")
    yield second
    second.close()


def change(partner, **terms):
    agreements.change(partner.agreement, terms=Terms(**terms), actor=COMMAND_LINE)


def route(way, code, service, sender_role, receiver_role):
    return Route(
        way=way,
        document_code=code,
        service=service,
        sender_role=sender_role,
        receiver_role=receiver_role,
    )


def under(service, sender, sender_role, receiver_role):
    parties = ebms.Party(sender, sender_role), ebms.Party(PLATFORM, receiver_role)
    return {"service": service, "sender": parties[0], "receiver": parties[1]}


def routes_of(partner, code):
    courier.deliver_due()
    headers = [each.header for each in partner.inbox.values() if each.payload.document_type == code]
    return [(each.service, each.sender.role, each.receiver.role) for each in headers]


def curtail(market):
    market.send(make.curtailment(make.curtailed(firm=5), to=A))


def draft_of(partner, document):
    draft = Draft(header=ebms.read(partner.pack(document)).claimed)
    draft.attachments[ADDRESS] = gzip.compress(edigas.write(document))
    return draft


def test_one_agreement_ref_for_everyone(market, stranger, other):
    stranger.agree(market.a, reference="gas")
    other.agree(market.b, reference="gas")
    market.send(make.request())
    stranger.send(make.bid(A, 5, 1))
    other.send(make.bid(B, 5, 1))
    assert [each.shipper.eic for each in Bid.objects.order_by("id")] == [A, B]
    with pytest.raises(ebms.Rejection, match="EBMS:0101"):
        other.send(make.bid(A, 7, 1), sender=ebms.Party(A, ebms.INITIATOR))
    with pytest.raises(Refusal, match="is taken by a live agreement"):
        stranger.agree(market.a, reference="gas")

    # B now has two ways in under one name, which only the key tells apart.
    stranger.agreement = Agreement.objects.get(party_id=A)
    change(stranger, clients=[market.b.participant])
    for sender in (stranger, other):
        sender.send(make.bid(B, 5, 1), sender=ebms.Party(B, ebms.INITIATOR))
    assert Bid.objects.count() == 4
    with pytest.raises(CommandError, match="Add --participant"):
        call_command("agreement", "retire", "gas")
    call_command("agreement", "retire", "gas", "--participant", B)
    assert Agreement.objects.alive().get() == stranger.agreement


def test_an_agreement_ref_outlives_a_certificate(market, stranger):
    stranger.agreement = old = stranger.agree(market.a, reference="gas", terms=Terms(retry_count=3))
    market.send(make.request())
    bid, old_keys = make.bid(A, 5, 1), stranger.keys
    stranger.send(bid, message_id="1@partner")
    stranger.keys = as4.keys("renewed", "platform")
    new = stranger.agree(market.a, reference="gas", replace=True)
    assert [each.state for each in Agreement.objects.all()] == ["in_use", "retired"]
    assert new.retry_count == 3
    assert len(routes_of(stranger, "AOE")) == 1  # What was waiting goes by the new one.
    stranger.send(bid, message_id="1@partner")
    assert Message.objects.filter(document_code="ALN").count() == 1
    with pytest.raises(ebms.Rejection, match="EBMS:0101"):
        stranger.send(make.bid(A, 7, 1), keys=old_keys)
    with pytest.raises(Refusal, match="is taken"):
        agreements.use(old, actor=COMMAND_LINE, now=make.now())
    with pytest.raises(Refusal, match="of a live agreement"):
        stranger.agree(market.a, reference="other", replace=True)


def test_an_acknow_follows_what_it_answers_both_ways(market, partner, other):
    other.eic = TSO
    other.agreement = other.agree(market.tso)
    change(other, routes=[route("in", "12G", "A04", "ZSO", "ZUV")])
    change(partner, routes=[route("out", "12G", "A05", "ZSO", "ZUV")])
    other.send(make.curtailment(make.curtailed(firm=5), to=A), **under("A04", TSO, "ZSO", "ZUV"))
    assert routes_of(other, "294") == [("A04", "ZUV", "ZSO")]
    (notice,) = partner.documents
    partner.send(make.acknowledgement(notice), **under("A05", A, "ZUV", "ZSO"))
    assert routes_of(other, "294") == [("A04", "ZUV", "ZSO")] * 2  # Passed on to the TSO.
    with pytest.raises(ebms.Rejection, match="EBMS:0010"):
        partner.send(make.bid(A, 5, 1), **under("A05", A, "ZUV", "ZSO"))


def test_what_is_not_supported_is_archived_once_and_the_operators_hear(market, partner):
    update = partner.pack(b"<AgreementUpdateRequest/>", **UPDATE)
    in_the_body = draft_of(partner, make.bid(A, 5, 1))
    in_the_body["soap:Body"].text = "A document"
    for packet in (update, update, in_the_body.secure(partner.keys).packet):
        with pytest.raises(ebms.Rejection) as raised:
            partner.post(packet)
        assert raised.value.is_signed
    first, second = Message.objects.order_by("id")
    assert (first.state, first.xml) == ("refused", b"<AgreementUpdateRequest/>")
    assert b"A document" in second.xml
    told = Alert.objects.filter(participant=None).order_by("id")
    assert [each.path for each in told] == [first.get_absolute_url(), second.get_absolute_url()]
    assert "UpdateCertificate" in told[0].body
    assert "Signed error" in text_of(market.operator.get(first.get_absolute_url()))
    assert "Signed payload" not in text_of(market.a.web.get(second.get_absolute_url()))
    assert not Delivery.objects.filter(transport="as4").exists()


def test_what_was_turned_away_is_taken_once_its_route_is_agreed(market, partner):
    market.send(make.request())
    packet = partner.pack(make.bid(A, 5, 1), **under("A09", A, "ZUV", "ZUJ"))
    with pytest.raises(ebms.Rejection, match="EBMS:0010"):
        partner.post(packet)
    change(partner, routes=[route("in", "ALN", "A09", "ZUV", "ZUJ")])
    assert partner.post(packet) == partner.post(packet)
    assert Bid.objects.count() == 1


def test_both_sides_hear_of_an_acknow_that_does_not_count(market, partner):
    never_sent = make.curtailment(make.curtailed(firm=5), to=A)
    packet = partner.pack(make.acknowledgement(never_sent))
    partner.post(packet)
    partner.post(packet)
    told = Alert.objects.all()
    assert {each.participant for each in told} == {None, market.a.participant}
    assert ["matches no document sent to you" in each.body for each in told] == [True, True]


def test_an_expired_message_is_refused_unless_it_is_a_duplicate(market, partner, clock):
    market.send(make.request())

    def stamped():
        draft = draft_of(partner, make.bid(A, 5, 1)).secure(partner.keys)
        stamp = etree.SubElement(draft["wsse:Security"], tag("wsu:Timestamp"))
        etree.SubElement(stamp, tag("wsu:Expires")).text = make.now().isoformat()
        return draft.packet

    in_time, late = stamped(), stamped()
    clock.move(minutes=5)
    receipt = partner.post(in_time)
    clock.move(seconds=1)
    assert partner.post(in_time) == receipt
    with pytest.raises(ebms.Rejection, match="EBMS:0103"):
        partner.post(late)
    assert Bid.objects.count() == 1


def test_an_uncompressed_bid_in_a_gzipped_request(market, partner, client):
    market.send(make.request())
    bid = make.bid(A, 5, 1)
    draft = draft_of(partner, bid).remove("eb:Property[@name='CompressionType']")
    signed = etree.tostring(etree.fromstring(edigas.write(bid)), method="c14n", exclusive=True)
    draft.attachments[ADDRESS] = signed
    draft.sign(partner.keys).attachments[ADDRESS] = edigas.write(bid)
    packet = draft.encrypt(partner.keys).packet
    body, headers = gzip.compress(packet.body), {"Content-Encoding": "gzip"}
    answer = client.generic("POST", "/as4/", body, packet.content_type, headers=headers)
    assert b"NonRepudiationInformation" in answer.content
    evidence = Bid.objects.get().message.transmissions.get()
    download = market.a.web.get(f"/messages/as4/{evidence.pk}/payload.xml.gz")
    assert (download.filename, b"".join(download)) == (f"as4-{evidence.pk}-payload.xml", signed)


def test_strangers_are_limited_and_a_partner_at_their_address_is_not(partner, client, settings):
    def statuses(times, **sender):
        packet = partner.pack(None, agreement="guess")
        arguments = "POST", "/as4/", packet.body, packet.content_type
        return [client.generic(*arguments, **sender).status_code for _ in range(times)]

    caches["local"].clear()
    settings.PLATFORM_PUBLIC_API_RATE = 2
    assert statuses(4) == [200, 200, 429, 429]
    assert statuses(1, REMOTE_ADDR="127.0.0.2") == [200]
    with strangers.Address("127.0.0.1").turn(), strangers.Address("127.0.0.1").turn() as second:
        assert not second
    partner.send(None)
    with strangers._slow_lane:
        partner.send(None)
    assert statuses(1) == [429]


@pytest.mark.parametrize("side", ["certificate", "encryption_certificate", "key"])
def test_a_key_usage_that_forbids_the_job(market, stranger, settings, side):
    def limited_to(usage):
        flags = usage == "digital_signature", False, usage == "key_encipherment", *[False] * 6
        pair = as4.issued_by_an_authority("other", x509.KeyUsage(*flags))
        if side != "key":
            return pair.certificate
        Path(settings.PLATFORM_AS4_KEYS, "own").write_bytes(pair.to_pem())
        return "own"

    def add(**given):
        arguments = {"certificate": stranger.keys.signing.certificate, **given}
        common = {"endpoint": stranger.endpoint, "actor": COMMAND_LINE, "now": make.now()}
        return agreements.add(participant=market.a.participant, **arguments, **common)

    with pytest.raises(Refusal, match="forbids key encipherment"):
        add(**{side: limited_to("digital_signature")})
    if side == "encryption_certificate":
        add(**{side: limited_to("key_encipherment")})
    else:
        with pytest.raises(Refusal, match="forbids signing"):
            add(**{side: limited_to("key_encipherment")})


def test_a_warning_is_kept_and_a_web_page_is_quoted(market, partner, clock):
    def with_a_warning(message):
        receipt = ebms.receipt(message, partner.keys, message_id="r@a", now=make.now())
        draft = Draft.of_signal(receipt)
        draft.envelope.security.clear()
        entry = eb.Error(eb.ErrorDetail("Renew soon."), errorCode="EBMS:0002", severity="warning")
        draft["eb:Messaging"].append(eb.SignalMessage(entry))
        packet = draft.sign(partner.keys).packet
        reply = reply_of(replace(packet, body=gzip.compress(packet.body)))
        return replace(reply, headers={**reply.headers, "Content-Encoding": "gzip"})

    page = b"<style>p {}</style><h1>Forbidden</h1>\n<p>No &lt;b&gt;client\0 certificate</p>"
    partner.answers = [lambda _: Reply(page, 403, {"Content-Type": "text/html"}), with_a_warning]
    curtail(market)
    for _ in range(2):
        courier.deliver_due()
        clock.move(minutes=1)
    refused, delivered = Attempt.objects.all()
    assert "not AS4, but “Forbidden No <b>client certificate”" in refused.outcome
    assert delivered.outcome.endswith("verified receipt, and the warning EBMS:0002 Renew soon")
    assert delivered.delivery.message.state == "delivered"
    shown = market.operator.get(delivered.delivery.message.get_absolute_url())
    assert b"No &lt;b&gt;client" in shown.content


def test_a_partner_s_own_retries(market, partner, clock):
    flags = "--retries", "2", "--retry-interval", "900"
    call_command("agreement", "change", partner.reference, *flags)
    partner.answers = [lambda message: None] * 9
    curtail(market)
    start = make.now()
    for _ in range(10):
        courier.deliver_due()
        clock.move(minutes=5)
    waits = [each.started_at - start for each in Attempt.objects.filter(delivery__transport="as4")]
    assert waits == [timedelta(minutes=each) for each in (0, 15, 30)]
    assert Delivery.objects.get(transport="as4").state == "failed"
    assert "up to 2 times, every 900 s" in text_of(
        market.operator.get(partner.agreement.get_absolute_url())
    )
    with pytest.raises(CommandError, match="up to 10000 retries"):
        call_command("agreement", "change", partner.reference, "--retries", "-1")


def test_a_partner_s_own_tls_client_certificate(market, partner, settings, tmp_path):
    authority, folder = trustme.CA(), Path(settings.PLATFORM_AS4_KEYS, "tls")
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    settings.PLATFORM_PUSH_CA_FILE = str(tmp_path / "ca.pem")
    folder.mkdir()
    authority.issue_cert("us").private_key_and_cert_chain_pem.write_to_path(folder / "a.pem")
    (folder / "notes").write_text("No key")
    door = Receiver(server_context(authority, asks_for_a_certificate=True))
    form = {"endpoint": door.url("a"), "key_reference": "token"}
    form |= {"form-TOTAL_FORMS": 0, "form-INITIAL_FORMS": 0}
    for tls_key, arrivals in (("", 0), ("a.pem", 1)):
        edit = f"{partner.agreement.get_absolute_url()}edit/"
        assert market.operator.post(edit, {**form, "tls_key": tls_key}).status_code == 302
        market.operator.post(f"{partner.agreement.get_absolute_url()}ping/")
        assert len(door.taken("a")) == arrivals
    door.close()
    for name, problem in (("../platform.pem", "There is no file"), ("notes", "cannot be used")):
        with pytest.raises(Refusal, match=problem):
            change(partner, tls_key=name)
