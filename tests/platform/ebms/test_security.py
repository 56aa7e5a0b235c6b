"""Only what the agreement's partner signed and encrypted is taken."""

import base64
import gzip
from copy import deepcopy
from dataclasses import replace
from datetime import timedelta

import pytest
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding
from lxml import etree

import ebms
from ebms.namespaces import DSIG, WSU_ID, XENC, XENC11, ds
from tests.support.as4 import key_pair, keys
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

MIME, BAD_HEADER = "EBMS:0007", "EBMS:0009"
SIGNATURE, DECRYPTION, POLICY = "EBMS:0101", "EBMS:0102", "EBMS:0103"
OTHER_BID = gzip.compress(b"<bid>9000</bid>")


def test_an_untouched_draft_is_taken():
    message = take(Draft().secure().packet)
    assert (message.header, message.payload) == (HEADER, PAYLOAD)


def test_no_signature_or_no_encryption():
    for draft in (Draft(), Draft().remove("wsse:Security"), Draft().sign(), Draft().encrypt()):
        assert refusal(draft.packet).code == POLICY


@pytest.mark.parametrize("reference", ebms.KeyReference)
def test_another_partner_s_key(reference):
    other = keys("stranger", "us", reference)
    failure = refusal(Draft().secure(other).packet)
    assert str(failure) == "EBMS:0101 It is signed with another certificate than the agreement's."
    posing = replace(other, signing=replace(other.signing, certificate=ours().partner_signing))
    assert refusal(Draft().secure(posing).packet).code == SIGNATURE


def test_our_own_message_sent_back():
    assert refusal(Draft().secure(keys("us", "us")).packet).code == SIGNATURE


@pytest.mark.parametrize(
    "path", ["eb:MessageId", "eb:PartyId", "eb:Role", "eb:AgreementRef", "eb:Action"]
)
def test_a_changed_header(path):
    draft = Draft().secure()
    draft[path].text += "1"
    assert str(refusal(draft.packet)) == "EBMS:0101 Messaging changed after it was signed."


def test_a_changed_payload():
    draft = Draft().sign()
    draft.attachments[ADDRESS] = OTHER_BID  # Anyone can encrypt for us.
    assert (
        str(refusal(draft.encrypt().packet)) == "EBMS:0101 A payload changed after it was signed."
    )


def test_a_changed_payload_with_its_digest():
    other = Draft()
    other.attachments[ADDRESS] = OTHER_BID
    other.sign()
    draft, digest = Draft().sign(), "ds:Reference[3]/ds:DigestValue"
    draft[digest].text, draft.attachments = other[digest].text, other.attachments
    assert refusal(draft.encrypt().packet).code == SIGNATURE


def test_a_comment_does_not_cut_a_signed_value_short():
    packet = replaced(Draft().secure().packet, b"urn:agreement:1", b"urn:agreement<!-- -->:1")
    assert take(packet).header == HEADER
    assert refusal(replaced(packet, b"<!-- -->", b"<?cut?>")).code == BAD_HEADER


@pytest.mark.parametrize("signed", ["eb:Messaging", "soap:Body"])
@pytest.mark.parametrize("keeps_id", [True, False])
@pytest.mark.parametrize(
    "hideout",
    ["soap:Envelope", "soap:Header", "wsse:Security", "ds:Signature", "xenc:EncryptedKey"],
)
def test_a_signed_element_doubled(signed, keeps_id, hideout):
    """The signature-wrapping attack: the original is kept for the verifier, a copy is read."""
    draft = Draft().secure()
    original, double = draft[signed], deepcopy(draft[signed])
    if not keeps_id:
        double.set(WSU_ID, "other")
    original.addprevious(double)
    draft[hideout].append(original)
    assert refusal(draft.packet).code == BAD_HEADER


@pytest.mark.parametrize(
    "moved, to",
    [
        ("eb:Messaging", "wsse:Security"),
        ("eb:Messaging", "ds:Signature"),
        ("eb:Messaging", "soap:Body"),
        ("soap:Body", "soap:Header"),
        ("soap:Body", "ds:KeyInfo"),
        ("wsse:Security", "soap:Envelope"),
    ],
)
def test_a_signed_element_moved(moved, to):
    draft = Draft().secure()
    draft[to].append(draft[moved])
    assert refusal(draft.packet).code == BAD_HEADER


@pytest.mark.parametrize(
    "path", ["ds:Signature", "ds:SignedInfo", "wsse:Security", "eb:UserMessage", "soap:Header"]
)
def test_anything_else_doubled(path):
    draft = Draft().secure()
    draft[path].addnext(deepcopy(draft[path]))
    assert refusal(draft.packet).code == BAD_HEADER


def test_a_repeated_id():
    draft = Draft().secure()
    draft["ds:KeyInfo"].set("Id", draft["eb:Messaging"].get(WSU_ID))
    assert str(refusal(draft.packet)) == "EBMS:0009 Two elements have the same Id."


@pytest.mark.parametrize("position", [1, 2, 3])
def test_a_signature_that_leaves_something_out(position):
    draft = Draft().secure().remove(f"ds:Reference[{position}]").sign_again()
    assert "EBMS:0103 The signature does not cover" in str(refusal(draft.packet))


@pytest.mark.parametrize("address", ["", "#nowhere", "file:///etc/hostname", "cid:other@test"])
def test_a_signature_that_covers_something_else(address):
    draft = Draft().secure()
    extra = deepcopy(draft["ds:Reference"])
    extra.set("URI", address)
    draft["ds:SignedInfo"].append(extra)
    assert refusal(draft.sign_again().packet).code == SIGNATURE


def test_one_reference_does_not_cover_two_elements_without_an_id():
    draft = Draft()
    for path in ("eb:Messaging", "soap:Body"):
        del draft[path].attrib[WSU_ID]
    assert refusal(draft.secure().remove("ds:Reference").sign_again().packet).code == SIGNATURE


def test_an_unsigned_extra_part():
    slipped_in = Draft().secure()
    slipped_in.attachments["cid:extra@test"] = OTHER_BID
    assert refusal(slipped_in.packet).code == MIME
    listed = Draft().attach("cid:extra@test", OTHER_BID).sign(only=[ADDRESS]).encrypt()
    assert str(refusal(listed.packet)) == "EBMS:0103 The signature does not cover every attachment."


def test_an_unencrypted_extra_part():
    draft = Draft().attach("cid:extra@test", OTHER_BID).secure().remove("xenc:EncryptedData[2]")
    draft.attachments["cid:extra@test"] = OTHER_BID
    assert refusal(draft.packet).code == POLICY


@pytest.mark.parametrize(
    "path, algorithm",
    [
        ("ds:SignatureMethod", DSIG + "rsa-sha1"),
        ("ds:SignatureMethod", DSIG + "hmac-sha1"),
        ("ds:CanonicalizationMethod", "http://www.w3.org/TR/2001/REC-xml-c14n-20010315"),
        ("ds:Reference[1]/ds:DigestMethod", DSIG + "sha1"),
        ("ds:Reference[3]/ds:DigestMethod", DSIG + "sha1"),
        ("ds:Reference[1]//ds:Transform", "http://www.w3.org/TR/1999/REC-xslt-19991116"),
        ("ds:Reference[3]//ds:Transform", DSIG + "base64"),
        ("xenc:EncryptedKey/xenc:EncryptionMethod", XENC + "rsa-1_5"),
        ("xenc:EncryptedKey//ds:DigestMethod", "http://www.w3.org/2001/04/xmldsig-more#md5"),
        ("xenc11:MGF", XENC11 + "mgf1sha224"),
        ("xenc:EncryptedData/xenc:EncryptionMethod", XENC + "aes128-cbc"),
        ("xenc:Transforms/ds:Transform", DSIG + "base64"),
    ],
)
def test_an_unlisted_algorithm_or_transform(path, algorithm):
    draft = Draft().secure()
    draft[path].set("Algorithm", algorithm)
    failure = refusal(draft.sign_again().packet)
    assert failure.code == POLICY
    assert algorithm in failure.detail


def test_a_second_transform_or_none():
    draft = Draft().secure()
    draft["ds:Transforms"].append(ds.Transform(Algorithm=DSIG + "enveloped-signature"))
    assert refusal(draft.sign_again().packet).code == POLICY
    assert refusal(draft.remove("ds:Transforms").sign_again().packet).code == POLICY


@pytest.mark.parametrize("role", ["signing", "decryption", "partner_signing", "partner_encryption"])
def test_a_certificate_out_of_date(role):
    pair = ebms.KeyPair.self_signed("brief", now=NOW, days=1)
    mirror = {
        "signing": "partner_signing",
        "decryption": "partner_encryption",
        "partner_signing": "signing",
        "partner_encryption": "decryption",
    }

    def with_it(base, name):
        return replace(base, **{name: pair.certificate if "partner" in name else pair})

    own = with_it(ours(), role)
    packet = ebms.pack(HEADER, PAYLOAD, with_it(theirs(), mirror[role]), now=NOW)
    assert take(packet, own, NOW + timedelta(days=1)).payload == PAYLOAD
    late = NOW + timedelta(days=1, seconds=1)
    assert refusal(packet, own, late).code == SIGNATURE
    assert "is not valid until" in refusal(packet, own, NOW - timedelta(hours=1)).detail
    with pytest.raises(ebms.Failure, match="certificate expired on 2027-03-27 09:00 UTC"):
        ebms.pack(HEADER, PAYLOAD, own, now=late)


def test_failures_of_decryption_get_one_answer():
    oaep = padding.OAEP(padding.MGF1(hashes.SHA256()), hashes.SHA256(), None)
    public = key_pair("us").certificate.public_key()
    drafts = [Draft().secure(keys("them", "stranger"))]
    for wrapped in (
        b"",
        b"\x00" * 256,
        b"\xff" * 256,
        public.encrypt(b"k" * 16, padding.PKCS1v15()),
        public.encrypt(b"k" * 16, oaep),
        public.encrypt(b"k" * 5, oaep),
    ):
        drafts.append(Draft().secure())
        drafts[-1]["xenc:CipherValue"].text = base64.b64encode(wrapped)
    for damage in (
        lambda sealed: b"",
        lambda sealed: sealed[:27],
        lambda sealed: sealed[:-1],
        lambda sealed: bytes([sealed[0] ^ 1]) + sealed[1:],
        lambda sealed: sealed[:20] + bytes([sealed[20] ^ 1]) + sealed[21:],
    ):
        drafts.append(Draft().secure())
        drafts[-1].attachments[ADDRESS] = damage(drafts[-1].attachments[ADDRESS])
    failures = [refusal(draft.packet) for draft in drafts]
    assert {failure.code for failure in failures} == {DECRYPTION}
    assert len({ebms.error(each, message_id="2@us", now=NOW) for each in failures}) == 1
    # Not even the log tells bad padding from a wrong key.
    assert len({failure.detail for failure in failures[1:]}) == 1


def test_nothing_is_decrypted_for_a_stranger():
    without_key = replace(ours(), decryption=replace(ours().decryption, private_key=None))
    assert refusal(Draft().secure(keys("stranger", "us")).packet, without_key).code == SIGNATURE


def test_a_stranger_cannot_tell_which_certificate_is_pinned():
    """Even a malformed signature is answered alike, whichever certificate it names."""
    stranger = keys("stranger", "us")
    posing = replace(
        stranger, signing=replace(stranger.signing, certificate=ours().partner_signing)
    )
    for damage in (
        lambda draft: None,
        lambda draft: draft.remove("ds:SignatureValue"),
        lambda draft: draft.remove("ds:DigestMethod[parent::ds:Reference]"),
        lambda draft: draft.remove("xenc:EncryptedData"),
        lambda draft: etree.SubElement(draft["ds:SignatureValue"], "x"),
    ):
        drafts = [Draft().secure(each) for each in (stranger, posing)]
        for draft in drafts:
            damage(draft)
        assert len({refusal(draft.packet).code for draft in drafts}) == 1
