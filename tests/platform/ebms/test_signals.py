"""Delivered means a receipt that the partner signed for exactly this message."""

from copy import deepcopy
from dataclasses import replace
from datetime import UTC, datetime

import pytest

import ebms
from ebms import mime
from ebms.namespaces import eb
from tests.support.as4 import keys
from tests.support.drafts import HEADER, NOW, PAYLOAD, Draft, ours, replaced, take, theirs

SOAP = "application/soap+xml"
WRONG_ROLE = ebms.Failure(ebms.ErrorCode.PROCESSING_MODE_MISMATCH, "The role must be ZSO.")


@pytest.fixture(scope="module")
def sent():
    return ebms.pack(HEADER, PAYLOAD, ours(), now=NOW)


def receipt_for(packet, signer=None):
    return ebms.receipt(take(packet, theirs()), signer or theirs(), message_id="2@them", now=NOW)


def error(refers_to=HEADER.message_id, signer=None, failure=WRONG_ROLE):
    return ebms.error(failure, message_id="2@them", now=NOW, refers_to=refers_to, keys=signer)


def failure_of(answer, sent, now=NOW):
    with pytest.raises(ebms.Failure) as caught:
        ebms.check_receipt(answer, sent=sent, keys=ours(), now=now)
    return caught.value


def unsigned_receipt(sent):
    draft = Draft.of_signal(receipt_for(sent))
    draft.envelope.security.clear()
    return draft


def test_a_receipt_counts_until_its_certificate_expires(sent):
    receipt = receipt_for(sent)
    for answer in (receipt, mime.join(receipt.body, {}), unsigned_receipt(sent).sign().packet):
        ebms.check_receipt(answer, sent=sent, keys=ours(), now=NOW)
    assert "expired" in failure_of(receipt, sent, datetime(2051, 1, 1, tzinfo=UTC)).detail


def test_a_forged_receipt(sent):
    wrapped = Draft.of_signal(receipt_for(sent))
    wrapped["ds:Signature"].append(deepcopy(wrapped["eb:Messaging"]))
    for answer in (
        unsigned_receipt(sent).packet,
        receipt_for(sent, keys("stranger", "us")),
        receipt_for(sent, ours()),
        replaced(receipt_for(sent), b"2@them", b"3@them"),
        Draft.of_signal(receipt_for(sent)).remove("ds:SignedInfo/ds:Reference").sign_again().packet,
        wrapped.packet,
    ):
        assert failure_of(answer, sent).code == "EBMS:0302"


def test_a_mismatched_receipt(sent):
    other_id = ebms.pack(replace(HEADER, message_id="0@us"), PAYLOAD, ours(), now=NOW)
    other_content = ebms.pack(HEADER, ebms.Payload(b"<other/>"), ours(), now=NOW)
    other_subject, other_digest = unsigned_receipt(sent), unsigned_receipt(sent)
    other_subject["eb:RefToMessageId"].text = "0@us"
    other_digest["ebbp:MessagePartNRInformation[3]//ds:DigestValue"].text = "AAAA"
    for answer in (
        receipt_for(other_id),
        receipt_for(other_content),
        other_subject.sign().packet,
        other_digest.sign().packet,
        unsigned_receipt(sent).remove("eb:RefToMessageId").sign().packet,
        unsigned_receipt(sent).remove("ebbp:MessagePartNRInformation[3]").sign().packet,
        unsigned_receipt(sent).remove("ebbp:NonRepudiationInformation").sign().packet,
    ):
        assert failure_of(answer, sent).code == "EBMS:0302"


def test_an_answer_that_is_no_receipt(sent):
    fault = Draft.of_signal(error()).remove("soap:Header").packet
    for answer, words in (
        (ebms.Packet("", b""), "empty"),
        (ebms.Packet("text/html", b"<h1>Bad gateway</h1>"), "text/html"),
        (ebms.Packet(SOAP, b"OK"), "not well-formed"),
        (replaced(receipt_for(sent), b"<soap:Env", b"<!DOCTYPE a><soap:Env"), "DOCTYPE"),
        (sent, "neither a receipt nor an error"),
        (fault, "a SOAP fault: No agreement matches"),
    ):
        failure = failure_of(answer, sent)
        assert failure.code == "EBMS:0301"
        assert words in failure.detail


def test_an_error_is_the_partner_s_only_if_signed_and_about_this_message(sent):
    signed = failure_of(error(signer=theirs()), sent)
    assert signed.is_signed
    assert str(signed) == "EBMS:0010 ProcessingModeMismatch: The role must be ZSO."
    for answer in (
        error(),
        error(signer=keys("stranger", "us")),
        error("0@us", theirs()),
        error("", theirs()),
    ):
        assert not failure_of(answer, sent).is_signed


def test_an_error_beside_a_receipt(sent):
    def answer(severity, subject=HEADER.message_id):
        draft = unsigned_receipt(sent)
        entry = eb.Error(errorCode="EBMS:0003", severity=severity, refToMessageInError=subject)
        draft["eb:Messaging"].append(eb.SignalMessage(entry))
        return draft

    for draft in (answer("warning"), answer("failure", "0@us")):
        warnings = ebms.check_receipt(draft.sign().packet, sent=sent, keys=ours(), now=NOW)
        assert warnings == ["EBMS:0003 No reason is given."]
    assert failure_of(answer("failure").sign().packet, sent).is_signed
    alone = answer("warning").remove("eb:SignalMessage").sign().packet
    assert "EBMS:0301 The answer is only a warning: EBMS:0003" in str(failure_of(alone, sent))


def test_a_product_s_own_error_code(sent):
    rejection = failure_of(replaced(error(), b"EBMS:0010", b"EBMS:4001"), sent)
    assert (rejection.partner_code, rejection.code) == ("EBMS:4001", "EBMS:0004")


@pytest.mark.parametrize(
    "code, name, category",
    [
        ("0001", "ValueNotRecognized", "Content"),
        ("0003", "ValueInconsistent", "Content"),
        ("0004", "Other", "Content"),
        ("0007", "MimeInconsistency", "Unpackaging"),
        ("0009", "InvalidHeader", "Unpackaging"),
        ("0010", "ProcessingModeMismatch", "Processing"),
        ("0101", "FailedAuthentication", "Processing"),
        ("0102", "FailedDecryption", "Processing"),
        ("0103", "PolicyNoncompliance", "Processing"),
        ("0301", "MissingReceipt", "Communication"),
        ("0302", "InvalidReceipt", "Communication"),
        ("0303", "DecompressionFailure", "Communication"),
    ],
)
def test_an_error_for_a_stranger_has_the_standard_s_words_and_no_detail(code, name, category):
    packet = error(failure=ebms.Failure(ebms.ErrorCode(f"EBMS:{code}"), "A secret"))
    assert b"secret" not in packet.body
    signal = Draft.of_signal(packet)
    assert dict(signal["eb:Error"].attrib).items() >= {
        ("errorCode", f"EBMS:{code}"),
        ("shortDescription", name),
        ("category", category),
        ("severity", "failure"),
        ("refToMessageInError", HEADER.message_id),
    }
    assert signal["soap:Fault/soap:Code/soap:Value"].text == "soap:Sender"
