"""Pack and unpack a bid as an AS4 message."""

import hashlib
import os
from collections.abc import Callable

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from lxml import etree

import ebms
import edigas
from benchmarks.harness import Outcome, compare, profile, seconds
from tests.support import documents as make
from tests.support.as4 import key_pair
from tests.support.codes import A
from tests.support.drafts import HEADER, NOW, take, theirs


def round_trip(content: bytes) -> ebms.Received:
    message = take(ebms.pack(HEADER, ebms.Payload(content, "ALN"), theirs(), now=NOW))
    assert message.payload.content == content
    return message


def bare(message: ebms.Received) -> Callable[[], None]:
    """The same C14N and cryptography, on a ready tree and a ready gzip stream."""
    root, (compressed,) = etree.fromstring(message.envelope), message.compressed
    elements = list(root.iter("{*}Messaging", "{*}Body", "{*}SignedInfo"))
    sender, receiver = key_pair("them").private_key, key_pair("us").private_key
    sender_public, receiver_public = sender.public_key(), receiver.public_key()
    oaep = padding.OAEP(padding.MGF1(hashes.SHA256()), hashes.SHA256(), None)

    def digests() -> bytes:
        messaging, signed_info, body = (
            etree.tostring(each, method="c14n", exclusive=True) for each in elements
        )
        for each in (messaging, body, compressed):
            hashlib.sha256(each).digest()
        return signed_info

    def work() -> None:
        key, iv = os.urandom(16), os.urandom(12)
        signature = sender.sign(digests(), padding.PKCS1v15(), hashes.SHA256())
        sealed = AESGCM(key).encrypt(iv, compressed, None)
        wrapped = receiver_public.encrypt(key, oaep)
        AESGCM(receiver.decrypt(wrapped, oaep)).decrypt(iv, sealed, None)
        sender_public.verify(signature, digests(), padding.PKCS1v15(), hashes.SHA256())

    return work


def measure() -> Outcome:
    bid = edigas.write(make.bid(A, 1000, "1.25"))
    baseline = bare(round_trip(bid))
    times = compare((seconds(lambda: round_trip(bid)), seconds(baseline)) for _ in range(500))
    profile(lambda: [round_trip(bid) for _ in range(200)])
    return Outcome(str(times), "at most 3x", times.ratio <= 3)
