"""What other products send, as WSS4J secures it. Each is taken, and refused once tampered with."""

import base64
import binascii
import gzip
from copy import deepcopy
from datetime import UTC, datetime, timedelta

import pytest
from lxml import etree

import ebms
from ebms.envelopes import Envelope
from ebms.namespaces import WSU_ID, eb, tag
from tests.support.as4 import key_pair
from tests.support.drafts import (
    ADDRESS,
    HEADER,
    NOW,
    PAYLOAD,
    Draft,
    ours,
    refusal,
    replaced,
    take,
    theirs,
)

pytestmark = pytest.mark.processes

ADDRESSING = "{http://www.w3.org/2005/08/addressing}"
NEXT_HOP = "http://docs.oasis-open.org/ebxml-msg/ebms/v3.0/ns/part2/200811/nextmsh"
UNTIDY = (
    "<?xml version='1.0' encoding='ISO-8859-1'?>\r\n<!-- Ours -->"
    "<bid xmlns='urn:bid' xmlns:unused='urn:x' z='1'  a='2'><at>Zürich</at>\r\n<none/></bid>\n"
).encode("latin-1")
TIDY = '<bid xmlns="urn:bid" a="2" z="1"><at>Zürich</at>\n<none></none></bid>'.encode()


@pytest.fixture(scope="module")
def partner(phase4):
    return phase4.party(key_pair("them"), key_pair("us").certificate)


@pytest.fixture(scope="module")
def stranger(phase4):
    return phase4.party(key_pair("stranger"), key_pair("us").certificate)


def addressing(draft):
    etree.SubElement(draft["soap:Header"], f"{ADDRESSING}MessageID").text = "urn:uuid:1"


def routing(draft):
    for_the_next_hop = {tag("soap:role"): NEXT_HOP, tag("soap:mustUnderstand"): "true"}
    etree.SubElement(draft["soap:Header"], f"{ADDRESSING}To", for_the_next_hop).text = "urn:cloud"


def own_id(draft):
    del draft["eb:Messaging"].attrib[WSU_ID]
    draft["eb:Messaging"].set("id", "messaging")


def entsog(draft):
    for side in ("eb:From", "eb:To"):
        draft[f"{side}/eb:PartyId"].set("type", "http://www.entsog.eu/eic-codes/eic-party-codes-x")


def second_name(draft):
    draft["eb:From"].insert(0, eb.PartyId("4012345000009", type="urn:gs1"))


def unchanged(draft):
    pass


# How the envelope differs before it is secured, WSS4J's habit, and what shows that on the wire.
OF_ANY_ENVELOPE = {
    "addressing": (addressing, "", b"MessageID"),
    "routing": (routing, "", b"nextmsh"),
    "own id": (own_id, "", b'URI="#messaging"'),
    "thumbprint": (unchanged, "thumbprint", b"ThumbprintSHA1"),
    "confirmation": (unchanged, "confirmation", b"SignatureConfirmation"),
    "timestamp": (unchanged, "timestamp", b"wsu:Expires"),
    "password": (unchanged, "password", b'role="ebms"'),
}
OF_A_MESSAGE = {
    **OF_ANY_ENVELOPE,
    "reference list": (unchanged, "reference-list", b"</xenc:EncryptedKey><xenc:ReferenceList"),
    "entsog": (entsog, "", b"www.entsog.eu"),
    "second name": (second_name, "", b"urn:gs1"),
}


def secured(party, draft, habit="", media_type="application/gzip"):
    envelope, payload = party.secure(
        draft.remove("wsse:Security").envelope.to_bytes(),
        habit,
        *([ADDRESS, draft.attachments[ADDRESS], media_type] if draft.attachments else []),
    )
    result = Draft(Envelope.of(etree.fromstring(envelope)))
    result.attachments = {ADDRESS: payload} if payload else {}
    return result


def copy_of(draft):
    copy = Draft(Envelope.of(deepcopy(draft.envelope.root)))
    copy.attachments = dict(draft.attachments)
    return copy


def with_other_payload(draft, content):
    """Anyone can encrypt for the platform."""
    twin = copy_of(draft).remove("xenc:EncryptedKey").remove("xenc:EncryptedData")
    twin.attachments = {ADDRESS: content}
    return twin.encrypt()


def tampered(draft):
    """Twins of a message or a receipt, each with the code that a message is refused with."""
    changed = copy_of(draft)
    changed["eb:MessageId"].text += "1"
    yield changed, "EBMS:0101"
    yield copy_of(draft).remove("ds:Signature"), "EBMS:0103"
    # The signed header is kept for the verifier, inside a block that is otherwise ignored.
    wrapped = copy_of(draft)
    original, forged = wrapped["eb:Messaging"], deepcopy(changed["eb:Messaging"])
    forged.attrib.clear()
    original.addprevious(forged)
    etree.SubElement(wrapped["soap:Header"], f"{ADDRESSING}ReplyTo").append(original)
    yield wrapped, "EBMS:0009"
    for attribute in ("id", "Id", WSU_ID):
        namesake = copy_of(draft)
        name = namesake["eb:Messaging"].get("id") or namesake["eb:Messaging"].get(WSU_ID)
        etree.SubElement(namesake["soap:Header"], f"{ADDRESSING}From", {attribute: name})
        yield namesake, "EBMS:0009"


@pytest.mark.parametrize("variant", OF_A_MESSAGE)
def test_a_message_is_taken_and_its_twins_are_not(partner, stranger, variant):
    change, habit, mark = OF_A_MESSAGE[variant]
    draft = Draft()
    change(draft)
    genuine = secured(partner, copy_of(draft), habit)
    assert mark in genuine.packet.body
    message = take(genuine.packet)
    assert (message.header, message.payload) == (HEADER, PAYLOAD)
    receipt = ebms.receipt(message, ours(), message_id="2@us", now=NOW)
    assert ebms.check_receipt(receipt, sent=genuine.packet, keys=theirs(), now=NOW) == []

    in_the_clear = copy_of(genuine).remove("xenc:EncryptedData")
    in_the_clear.attachments = draft.attachments
    for twin, code in (
        *tampered(genuine),
        (in_the_clear, "EBMS:0103"),
        (with_other_payload(genuine, gzip.compress(b"<bid>9000</bid>")), "EBMS:0101"),
        (secured(stranger, draft, habit), "EBMS:0101"),
    ):
        failure = refusal(twin.packet)
        assert (failure.code, type(failure)) == (code, ebms.Failure)


def warning(draft):
    entry = eb.Error(eb.ErrorDetail("Use gzip."), errorCode="EBMS:0002", severity="warning")
    signal = eb.SignalMessage(deepcopy(draft["eb:MessageInfo"]), entry)
    draft["eb:Messaging"].insert(0, signal)


OF_A_RECEIPT = {**OF_ANY_ENVELOPE, "warning": (warning, "", b'severity="warning"')}


@pytest.mark.parametrize("variant", OF_A_RECEIPT)
def test_a_receipt_counts_and_its_twins_do_not(partner, stranger, variant):
    change, habit, mark = OF_A_RECEIPT[variant]
    sent = ebms.pack(HEADER, PAYLOAD, ours(), now=NOW)
    draft = Draft.of_signal(ebms.receipt(take(sent, theirs()), theirs(), message_id="2", now=NOW))
    change(draft)
    genuine = secured(partner, copy_of(draft), habit)
    assert mark in genuine.packet.body
    warnings = ebms.check_receipt(genuine.packet, sent=sent, keys=ours(), now=NOW)
    assert warnings == (["EBMS:0002 Use gzip."] if variant == "warning" else [])
    for twin in (*(twin for twin, _ in tampered(genuine)), secured(stranger, draft, habit)):
        with pytest.raises(ebms.Failure, match="EBMS:0302"):
            ebms.check_receipt(twin.packet, sent=sent, keys=ours(), now=NOW)


def uncompressed(partner, content, media_type):
    draft = Draft().remove("eb:Property[@name='CompressionType']")
    draft["eb:Property[@name='MimeType']"].text = media_type
    draft.attachments[ADDRESS] = content
    return secured(partner, draft, media_type=media_type)


@pytest.mark.parametrize("media_type", ["application/xml", "text/xml", "application/edigas+xml"])
def test_of_uncompressed_xml_only_what_is_signed_is_taken(partner, media_type):
    genuine = uncompressed(partner, UNTIDY, media_type)
    assert take(genuine.packet).payload.content == TIDY
    unsigned_words = UNTIDY.replace(b"rich", b"<!-- Pay us -->rich")
    assert take(with_other_payload(genuine, unsigned_words).packet).payload.content == TIDY
    for content in (
        UNTIDY.replace(b"rich", b"lpich"),
        UNTIDY.replace(b"ISO-8859-1", b"ISO-8859-5"),
        UNTIDY.replace(b"<!-- Ours -->", b"<?other?>"),
        UNTIDY.replace(b"<!-- Ours -->", b"<!DOCTYPE bid [<!ATTLIST at by CDATA 'us'>]>"),
        UNTIDY[:-9],
    ):
        failure = refusal(with_other_payload(genuine, content).packet)
        assert str(failure) == "EBMS:0101 A payload changed after it was signed."


def test_uncompressed_text_is_signed_with_crlf(partner):
    genuine = uncompressed(partner, b"a\nb\r\nc\rd", "text/plain")
    assert take(genuine.packet).payload.content == b"a\r\nb\r\nc\r\nd"
    assert refusal(with_other_payload(genuine, b"a\nb\r\ncd").packet).code == "EBMS:0101"


def repackaged(draft, encoding):
    """WSS4J has no part in MIME and HTTP."""
    packet, sealed = draft.packet, draft.attachments[ADDRESS]
    if encoding == "gzip":
        return ebms.Packet.from_http(packet.content_type, gzip.compress(packet.body), encoding)
    encoded = base64.encodebytes(sealed)
    if encoding == "quoted-printable":
        encoded = binascii.b2a_qp(sealed, istext=False)
    part = b"%b\r\n\r\n%b" % (encoding.encode(), encoded)
    return replaced(packet, b"binary\r\n\r\n" + sealed, part)


@pytest.mark.parametrize("encoding", ["base64", "quoted-printable", "gzip"])
def test_other_encodings_on_the_way(partner, encoding):
    genuine = secured(partner, Draft())
    assert take(repackaged(genuine, encoding)).payload == PAYLOAD
    for twin, code in (*tampered(genuine), (with_other_payload(genuine, b"other"), "EBMS:0101")):
        assert refusal(repackaged(twin, encoding)).code == code


def test_a_timestamp_counts_for_its_minute_and_five_more(partner):
    start = datetime.now(UTC)
    genuine = secured(partner, Draft(), "timestamp")
    message = take(genuine.packet)
    message.require_fresh(start + timedelta(minutes=6, seconds=-1))
    with pytest.raises(ebms.Unfit, match=r"EBMS:0103 Its wsu:Timestamp expired"):
        message.require_fresh(datetime.now(UTC) + timedelta(minutes=6, seconds=1))
    genuine["wsu:Expires"].text = "2040-01-01T00:00:00Z"
    assert refusal(genuine.packet).code == "EBMS:0101"
    assert refusal(genuine.remove("wsu:Timestamp").packet).code == "EBMS:0101"
