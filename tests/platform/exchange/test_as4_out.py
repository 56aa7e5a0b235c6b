import gzip

import ebms
from exchange.as4 import agreements
from exchange.as4.agreements import Terms
from exchange.delivering import courier
from exchange.models import Alert, Attempt, Delivery, Message, Transmission
from registry.actors import COMMAND_LINE
from tests.support import as4
from tests.support import documents as make
from tests.support.codes import A
from tests.support.market import text_of
from tests.support.partner import reply_of
from tests.support.responder import Reply


def curtail(market):
    market.send(make.curtailment(make.curtailed(firm=5), to=A))
    return Message.objects.mailbox_of(market.a.participant).latest("id")


def error(code, keys=None):
    def answer(message):
        failure, name = ebms.Failure(code, "Our reason."), message.header.message_id
        signal = ebms.error(failure, message_id="e@a", now=make.now(), refers_to=name, keys=keys)
        return reply_of(signal, 400)

    return answer


def attempt(clock, minutes=10):
    clock.move(minutes=minutes)
    courier.deliver_due()
    return Attempt.objects.latest("id").outcome


def test_the_same_message_goes_until_a_receipt_is_verified(market, partner, clock):
    curtail(market)
    courier.deliver_due()
    (earlier,) = partner.inbox.values()
    sent = curtail(market)
    for answer, logged in (
        (lambda message: None, "RemoteProtocolError"),
        (lambda message: Reply(b"Bad gateway", 502), "HTTP 502, EBMS:0301"),
        (error(ebms.ErrorCode.OTHER, partner.keys), "signed error EBMS:0004"),
    ):
        partner.answers = [answer]
        assert logged in attempt(clock, minutes=1)
    assert not Alert.objects.filter(subject__contains="AS4").exists()
    for answer, logged in (
        (lambda message: Reply(), "HTTP 200, EBMS:0301"),
        (lambda message: partner.receipt(message, as4.keys("other", "platform")), "EBMS:0302"),
        (lambda message: partner.receipt(earlier), "EBMS:0302"),
        (error(ebms.ErrorCode.FAILED_AUTHENTICATION), "unsigned error EBMS:0101"),
    ):
        partner.answers = [answer]
        assert logged in attempt(clock)
        assert Message.objects.get(pk=sent.pk).state == "queued"
    assert Alert.objects.get(subject__contains="AS4").subject == "AS4 to Shipper A is held up"

    assert attempt(clock) == "HTTP 200, with a verified receipt"
    assert Message.objects.get(pk=sent.pk).state == "delivered"
    assert (len(partner.bodies[1:]), len(set(partner.bodies[1:]))) == (8, 1)
    evidence = sent.transmissions.get()
    assert evidence.as_packet.body == partner.bodies[-1]
    assert gzip.decompress(evidence.signed_payload) == sent.xml
    ours = as4.keys("platform", "partner")
    ebms.check_receipt(
        evidence.answer_as_packet, sent=evidence.as_packet, keys=ours, now=make.now()
    )
    assert "Signed receipt" in text_of(market.operator.get(sent.get_absolute_url()))


def test_a_signed_refusal_is_final_and_sending_again_makes_a_new_message(market, partner):
    partner.answers = [error(ebms.ErrorCode.PROCESSING_MODE_MISMATCH, partner.keys)]
    sent = curtail(market)
    courier.deliver_due()
    assert Delivery.objects.get().state == "failed"
    assert "Our reason" in Alert.objects.get(participant=market.tso.participant).body
    market.operator.post("/deliveries/retry/")
    courier.deliver_due()
    assert [each.state for each in sent.transmissions.all()] == ["rejected", "receipted"]


def test_a_waiting_message_is_packed_anew_only_if_its_terms_change(market, partner, clock):
    partner.answers = [lambda message: None] * 3
    curtail(market)
    attempt(clock)
    for key_reference, messages in (("token", 1), ("issuer-serial", 2)):
        terms = Terms(key_reference=key_reference)
        agreements.change(partner.agreement, terms=terms, actor=COMMAND_LINE)
        attempt(clock)
        assert len(set(partner.bodies)) == Transmission.objects.count() == messages
    agreements.retire(partner.agreement, actor=COMMAND_LINE, now=make.now())
    assert "no agreement is left" in attempt(clock)
    curtail(market)
    assert Delivery.objects.get().state == "failed"
