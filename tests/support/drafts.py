"""Messages taken apart, to be changed before or after the partner signs them."""

import base64
from datetime import UTC, datetime

import pytest
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding
from lxml import etree

import ebms
from ebms import mime
from ebms.envelopes import Envelope
from ebms.headers import write_header
from ebms.namespaces import NAMESPACES
from ebms.payloads import write_payload_info
from ebms.security import encryption, signatures
from tests.support.as4 import keys
from tests.support.codes import PLATFORM, A

NOW = datetime(2027, 3, 26, 9, tzinfo=UTC)
PAYLOAD = ebms.Payload(b"<bid>1000</bid>", "ALN")
ADDRESS = "cid:bid@test"
HEADER = ebms.Header(
    message_id="1@partner",
    timestamp=NOW,
    sender=ebms.Party(A, "ZUV"),
    receiver=ebms.Party(PLATFORM, "ZUJ"),
    agreement="urn:agreement:1",
    service="A99",
)


def ours():
    return keys("us", "them")


def theirs(reference=ebms.KeyReference.TOKEN):
    return keys("them", "us", reference)


def take(packet, own_keys=None, now=NOW):
    return ebms.read(packet).open(own_keys or ours(), now=now)


def refusal(packet, own_keys=None, now=NOW):
    with pytest.raises(ebms.Failure) as caught:
        take(packet, own_keys, now)
    return caught.value


class Draft:
    """The steps of `ebms.pack`, one at a time."""

    def __init__(self, envelope=None, header=HEADER):
        self.attachments = {} if envelope else {ADDRESS: PAYLOAD.compressed}
        self.envelope = envelope or Envelope.around(
            write_header(header, write_payload_info(ADDRESS, PAYLOAD))
        )

    @classmethod
    def of_signal(cls, packet):
        return cls(Envelope.of(etree.fromstring(packet.body)))

    def __getitem__(self, path):
        return self.envelope.root.xpath(f"//{path}", namespaces=NAMESPACES)[0]

    def remove(self, path):
        self[path].getparent().remove(self[path])
        return self

    def attach(self, address, content, **properties):
        """One more part, listed in the header."""
        (info,) = write_payload_info(address, ebms.Payload(b""))
        for each in list(info[0]):
            each.text = properties.get(each.get("name"), each.text)
            if not each.text:
                info[0].remove(each)
        self["eb:PayloadInfo"].append(info)
        self.attachments[address] = content
        return self

    def sign(self, signer=None, only=None):
        covered = {each: self.attachments[each] for each in only or self.attachments}
        signatures.sign(self.envelope, covered, signer or theirs())
        return self

    def sign_again(self, signer=None, signed=None):
        """After a change to SignedInfo, which only the holder of the key can make."""
        key = (signer or theirs()).signing.private_key
        signed = signed or etree.tostring(self["ds:SignedInfo"], method="c14n", exclusive=True)
        value = key.sign(signed, padding.PKCS1v15(), hashes.SHA256())
        self["ds:SignatureValue"].text = base64.b64encode(value)
        return self

    def encrypt(self, sender=None):
        self.attachments = encryption.encrypt(self.envelope, self.attachments, sender or theirs())
        return self

    def secure(self, sender=None):
        return self.sign(sender).encrypt(sender)

    @property
    def packet(self):
        return mime.join(self.envelope.to_bytes(), self.attachments)


def replaced(packet, old, new):
    assert old in packet.body
    return ebms.Packet(packet.content_type, packet.body.replace(old, new, 1))
