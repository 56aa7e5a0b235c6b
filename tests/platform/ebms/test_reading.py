"""The shape of a message: what other products may vary, and what they may not."""

import base64
import gzip
import hashlib
import tracemalloc
from dataclasses import replace

import pytest
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding
from cryptography.hazmat.primitives.serialization import Encoding
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

import ebms
from ebms import mime, trees
from ebms.namespaces import WSS, WSU_ID, XENC, eb, tag
from ebms.security import attachments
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

MEGABYTE = 1024 * 1024


def test_a_message_survives_its_archive_and_keeps_the_evidence():
    packet = ebms.pack(HEADER, PAYLOAD, theirs(), now=NOW)
    assert PAYLOAD.compressed not in packet.body
    message = take(ebms.Packet.from_bytes(packet.to_bytes()))
    assert (message.header, message.payload, message.adjuncts) == (HEADER, PAYLOAD, ())
    assert message.compressed == (PAYLOAD.compressed,)
    assert base64.b64encode(hashlib.sha256(PAYLOAD.compressed).digest()) in message.envelope
    assert message.envelope in packet.body


@given(st.lists(st.sampled_from([b"\r", b"\n", b"\r\n", b"--", b"\0", b"\xff", b"From "])))
def test_a_binary_part_comes_back_byte_for_byte(pieces):
    parts = {"cid:a": b"".join(pieces), "cid:b": b""}
    assert mime.split(mime.join(b"<a/>", parts)) == (b"<a/>", parts)


def test_other_products_mime():
    draft = Draft()
    draft["eb:PartInfo"].set("href", "cid:bid%40test")
    sealed = draft.secure().attachments[ADDRESS]
    body = (
        b"A preamble\r\n--=_a;b \r\ncontent-id:\r\n <bid@test>\r\n\r\n%b\r\n"
        b"--=_a;b\r\nCONTENT-TYPE: Application/SOAP+XML;\r\n\tcharset=utf-8\r\n"
        b"Content-ID: <root>\r\n"
        b"Content-Transfer-Encoding: 8BIT\r\n\r\n\xef\xbb\xbf%b\r\n--=_a;b--\r\nAn epilogue"
    ) % (sealed, draft.envelope.to_bytes())
    content_type = 'Multipart/Related;start="<root>";\r\n\tBoundary="=_a;b"; start-info=x'
    assert take(ebms.Packet(content_type, body)).payload == PAYLOAD


def test_other_products_headers():
    draft = Draft()
    draft["eb:Action"].text += " "
    draft["eb:Timestamp"].text = "2027-03-26T10:00:00.000000000+01:00"
    draft["eb:UserMessage"].set("mpc", ebms.INITIATOR.replace("initiator", "defaultMPC"))
    draft["eb:PayloadInfo"].addprevious(eb.MessageProperties(eb.Property("b", name="a")))
    etree.indent(draft.envelope.root)
    assert take(draft.secure().packet).header == HEADER


def test_a_chain_as_the_token_and_a_signed_timestamp():
    draft = Draft().secure()
    chain = b"".join(
        key_pair(name).certificate.public_bytes(Encoding.DER) for name in ("stranger", "them")
    )
    token = draft["wsse:BinarySecurityToken[2]"]
    token.set("ValueType", WSS + "x509-token-profile-1.0#X509PKIPathv1")
    token.text = base64.encodebytes(b"\x30\x82" + len(chain).to_bytes(2) + chain)
    stamp = etree.SubElement(draft["wsse:Security"], tag("wsu:Timestamp"), {WSU_ID: "stamp"})
    reference = etree.fromstring(etree.tostring(draft["ds:Reference"]))
    reference.set("URI", "#stamp")
    reference[-1].text = base64.b64encode(hashlib.sha256(trees.canonical(stamp)).digest())
    draft["ds:SignedInfo"].append(reference)
    assert take(draft.sign_again().packet).payload == PAYLOAD
    stamp.text = "changed"
    assert refusal(draft.packet).code == "EBMS:0101"


def test_the_key_transport_of_earlier_profiles():
    draft, pair = Draft().secure(), key_pair("us")
    new, old = (
        padding.OAEP(padding.MGF1(each), each, None) for each in (hashes.SHA256(), hashes.SHA1())
    )
    key = pair.private_key.decrypt(base64.b64decode(draft["xenc:CipherValue"].text), new)
    draft["xenc:CipherValue"].text = base64.b64encode(
        pair.certificate.public_key().encrypt(key, old)
    )
    draft["xenc:EncryptionMethod"].clear()
    draft["xenc:EncryptionMethod"].set("Algorithm", XENC + "rsa-oaep-mgf1p")
    assert take(draft.packet).payload == PAYLOAD


@pytest.mark.parametrize(
    "prefixes, declared",
    [
        (None, b'xmlns:b="urn:b"'),
        (["a"], b'xmlns:a="urn:a" xmlns:b="urn:b"'),
        (["#default"], b'xmlns="urn:d" xmlns:b="urn:b"'),
        (["a", "#default", "unknown"], b'xmlns="urn:d" xmlns:a="urn:a" xmlns:b="urn:b"'),
    ],
)
def test_canonical_form_honours_a_prefix_list(prefixes, declared):
    root = trees.parse(b'<r xmlns="urn:d" xmlns:a="urn:a" xmlns:b="urn:b"><b:x><b:y/></b:x>t</r>')
    assert trees.canonical(root[0], prefixes) == b"<b:x %b><b:y></b:y></b:x>" % declared


def test_canonical_form_in_a_default_namespace():
    root = trees.parse(b'<r xmlns="urn:d"><x><y><z>&#13;</z></y></x></r>')
    for prefixes in (None, ["#default"]):
        assert trees.canonical(root[0], prefixes) == b'<x xmlns="urn:d"><y><z>&#xD;</z></y></x>'


def test_adjuncts_follow_the_document():
    draft = Draft().attach("cid:a", gzip.compress(b"<a/>"))
    draft.attach("cid:b", b"PK", CompressionType="", MimeType="application/zip")
    message = take(draft.secure().packet)
    assert message.payload == PAYLOAD
    assert [each.content for each in message.adjuncts] == [b"<a/>", b"PK"]


def test_only_a_ping_may_lack_a_payload():
    def empty(header):
        draft = Draft(header=header).remove("eb:PayloadInfo")
        draft.attachments.clear()
        return ebms.Packet("application/soap+xml", draft.sign().envelope.to_bytes())

    ping = ebms.Header.ping(message_id="1", timestamp=NOW, sender="a", receiver="b", agreement="c")
    assert take(empty(ping)).payload is None
    assert refusal(empty(HEADER)).code == "EBMS:0003"
    assert refusal(empty(replace(HEADER, action=ping.action))).code == "EBMS:0003"


@pytest.mark.parametrize(
    "path, attribute, value, code",
    [
        ("eb:MessageId", None, "", "0009"),
        ("eb:MessageId", None, "x" * 256, "0009"),
        ("eb:MessageId", None, "two\nlines", "0009"),
        ("eb:Timestamp", None, "yesterday", "0009"),
        ("eb:Timestamp", None, "0001-01-01T00:00:00+01:00", "0009"),
        ("eb:PartyId", "type", "urn:gs1", "0003"),
        ("eb:Service", "type", "urn:other", "0003"),
        ("eb:UserMessage", "mpc", "urn:other", "0001"),
        ("eb:PartInfo", "href", "https://example.org/bid", "0007"),
        ("eb:Property[@name='CompressionType']", None, "application/zip", "0001"),
        ("soap:Body", None, "<bid/>", "0103"),
    ],
)
def test_a_value_outside_the_profile(path, attribute, value, code):
    draft = Draft()
    if attribute:
        draft[path].set(attribute, value)
    else:
        draft[path].text = value
    assert refusal(draft.secure().packet).code == f"EBMS:{code}"


def test_only_a_signed_fault_is_the_partner_s():
    draft = Draft()
    draft["soap:Body"].text = "An update"
    assert refusal(draft.secure().packet).received.header == HEADER
    afterwards = Draft().secure()
    afterwards["soap:Body"].text = "An update"
    assert not isinstance(refusal(afterwards.packet), ebms.Unfit)


def test_an_unsigned_timestamp_that_has_expired_is_nobody_s_fault():
    draft = Draft().secure()
    stamp = etree.SubElement(draft["wsse:Security"], tag("wsu:Timestamp"))
    etree.SubElement(stamp, tag("wsu:Expires")).text = "2027-03-26T08:54:59Z"
    with pytest.raises(ebms.Failure, match="expired at 2027-03-26 08:54:59") as caught:
        take(draft.packet).require_fresh(NOW)
    assert not isinstance(caught.value, ebms.Unfit)


def test_no_agreement_named():
    assert refusal(Draft().remove("eb:AgreementRef").secure().packet).code == "EBMS:0010"


@pytest.mark.parametrize(
    "old, new, code",
    [
        (b"<soap:Envelope", b"<!DOCTYPE a><soap:Envelope", "0009"),
        (b"<soap:Envelope", b"<!-- --><!DOCTYPE a [<!ENTITY e 'x'>]><soap:Envelope", "0009"),
        (b"2003/05/soap-envelope", b"soap/envelope/", "0009"),
        (b"</soap:Header>", b'<other soap:mustUnderstand="1"/></soap:Header>', "0009"),
        (b"</soap:Header>", b"", "0009"),
        (b"<ds:SignedInfo>", b'<ds:SignedInfo xmlns:r="relative">', "0009"),
        (b"<ds:SignedInfo>", b"<ds:SignedInfo>" + b"<a/>" * 2000, "0009"),
        (b"<ds:SignedInfo>", b'<ds:SignedInfo xmlns:long="urn:%b">' % (b"n" * 253), "0009"),
        (b"<ds:SignatureValue>", b"<ds:SignatureValue>\xc3\xa9", "0009"),
        (b"application/soap+xml", b"text/xml", "0007"),
        (b"Encoding: binary", b"Encoding: base64", "0007"),
        (b"<bid@test>", b"<other@test>", "0007"),
        (b"charset=UTF-8\r\n", b"charset=UTF-8\r\nContent-ID: <bid@test>\r\n", "0007"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_damaged_message(old, new, code):
    assert refusal(replaced(Draft().secure().packet, old, new)).code == f"EBMS:{code}"


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "utf-32", "utf-7", "cp037"])
def test_a_doctype_in_another_encoding(encoding):
    declaration, rest = f'<?xml version="1.0" encoding="{encoding}"?>', "<!DOCTYPE a><a/>"
    content = (declaration + rest).encode(encoding)
    if encoding == "utf-7":
        content = declaration.encode() + b"+ADw-!DOCTYPE a><a/>"
    with pytest.raises(ebms.Failure, match="not well-formed"):
        trees.parse(content)


def test_damaged_packaging():
    sound = Draft().secure().packet
    crowded = mime.join(b"<a/>", {f"cid:{number}": b"" for number in range(11)})
    for packet in (
        crowded,
        replace(sound, body=sound.body[:-20]),
        replace(sound, body=b""),
        replace(sound, body=sound.body + bytes(ebms.MAX_PACKET_BYTES)),
        replace(sound, content_type="multipart/related"),
        replace(sound, content_type=sound.content_type + '; start="<none>"'),
        replace(sound, content_type=""),
    ):
        assert refusal(packet).code == "EBMS:0007"


def with_gzip(*contents):
    draft = Draft()
    draft.attachments[ADDRESS], *others = contents
    for number, content in enumerate(others):
        draft.attach(f"cid:{number}", content)
    return draft.secure().packet


def test_a_payload_that_unpacks_to_over_20_mb():
    megabyte, byte = gzip.compress(bytes(MEGABYTE)), gzip.compress(b"x")
    assert len(take(with_gzip(megabyte * 20)).payload.content) == 20 * MEGABYTE
    for packet in (with_gzip(megabyte * 20 + byte), with_gzip(megabyte * 20, byte)):
        assert str(refusal(packet)) == "EBMS:0303 The payload unpacks to over 20 MB."
    bomb = with_gzip(gzip.compress(bytes(100 * MEGABYTE), compresslevel=1))
    tracemalloc.start()
    failure = refusal(bomb, ours())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert failure.code == "EBMS:0303"
    assert peak < 60 * MEGABYTE


def test_a_payload_that_is_not_gzip():
    sound = PAYLOAD.compressed
    for content in (
        b"",
        PAYLOAD.content,
        sound[:-1],
        sound[:-8] + bytes(8),
        sound + b"more",
        sound * 33,
    ):
        assert refusal(with_gzip(content)).code == "EBMS:0303"


def test_a_gzipped_body_has_the_limit_of_any_other():
    sound = Draft().secure().packet
    padded = gzip.compress(sound.body) + gzip.compress(bytes(MEGABYTE)) * 30
    packet = ebms.Packet.from_http(sound.content_type, padded, "GZIP")
    assert len(packet.body) == ebms.MAX_PACKET_BYTES + 1
    assert str(refusal(packet)) == "EBMS:0007 The message is too large."
    with pytest.raises(ebms.Failure, match="not sound gzip"):
        ebms.Packet.from_http(sound.content_type, sound.body, "gzip")


@pytest.mark.parametrize(
    "start, repeated, times",
    [
        (b"<a %b>" % b" ".join(b'a%d=""' % each for each in range(33)), b"", 0),
        (b"<a %b>" % b" ".join(b'xmlns:a%d="u:a"' % each for each in range(33)), b"", 0),
        (b'<a xmlns:n="u:%b">' % (b"n" * 40_000), b"<n:b/>", 1100),
        (b"<a>", b"<b/>", 1_200_000),
    ],
    ids=["attributes", "prefixes", "repeated namespace", "elements"],
)
def test_xml_whose_canonical_form_costs_too_much_is_not_worked_out(start, repeated, times):
    with pytest.raises(ValueError, match=r"too |no plain"):
        attachments._canonical_xml(start + repeated * times + b"</a>")
