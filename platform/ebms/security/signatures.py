"""One detached signature over eb:Messaging, the Body and every attachment."""

import hashlib
from collections.abc import Collection, Mapping

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding

from ebms import mime
from ebms.envelopes import Envelope, addresses_of
from ebms.failures import ErrorCode, Failure, excerpt
from ebms.keys import Certificate, Keys, public_key
from ebms.namespaces import EXCLUSIVE_C14N, SHA256, SWA, WSU_ID, ds
from ebms.security import tokens
from ebms.security.algorithms import against_policy, require, sole_transform
from ebms.trees import Element, base64_text, binary, canonical, children, name_of, one, optional

_RSA_SHA256 = "http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"
_ATTACHMENT_CONTENT = SWA + "Attachment-Content-Signature-Transform"


def sign(envelope: Envelope, attachments: Mapping[str, bytes], keys: Keys) -> None:
    signed_info = ds.SignedInfo(
        ds.CanonicalizationMethod(Algorithm=EXCLUSIVE_C14N),
        ds.SignatureMethod(Algorithm=_RSA_SHA256),
    )
    for element in (envelope.messaging, envelope.body):
        address = f"#{element.get(WSU_ID, '')}"
        signed_info.append(_reference(address, EXCLUSIVE_C14N, canonical(element)))
    for address, content in attachments.items():
        signed_info.append(_reference(address, _ATTACHMENT_CONTENT, content))
    value = keys.signing.private_key.sign(
        canonical(signed_info), padding.PKCS1v15(), hashes.SHA256()
    )
    token, key_info = tokens.write_key_info(
        keys.signing.certificate, keys.reference, token_id="signer"
    )
    signature = ds.Signature(signed_info, ds.SignatureValue(base64_text(value)), key_info)
    envelope.security.extend([*token, signature])


def verify(
    envelope: Envelope, certificate: Certificate, attachments: Collection[str] = ()
) -> dict[str, bytes]:
    """Proves the envelope, and returns the signed digests by address.

    Attachments are checked later, so that nothing is decrypted for a sender who cannot sign.
    """
    signature = optional(envelope.security, "ds:Signature")
    if signature is None:
        raise against_policy("The message is not signed.")
    _verify_signed_info(signature, certificate, envelope.security)
    elements = envelope.signable()
    digests = {}
    for reference in references(envelope):
        address, digest = address_and_digest(reference)
        if address in digests:
            raise _not_authentic(f"The signature names '{excerpt(address)}' twice.")
        digests[address] = digest
        if address in elements:
            transform = sole_transform(reference, "ds:Transforms", EXCLUSIVE_C14N)
            if _digest(canonical(elements[address], _prefixes(transform))) != digest:
                raise _not_authentic(f"{name_of(elements[address])} changed after it was signed.")
        elif address in attachments:
            sole_transform(reference, "ds:Transforms", _ATTACHMENT_CONTENT)
        else:
            raise _not_authentic(f"The signed '{excerpt(address)}' is not in its place.")
    for element in (envelope.messaging, envelope.body):
        if addresses_of(element).isdisjoint(digests):
            raise against_policy(f"The signature does not cover {name_of(element)}.")
    if not digests.keys() >= set(attachments):
        raise against_policy("The signature does not cover every attachment.")
    return digests


def is_signed_with(
    envelope: Envelope, certificate: Certificate, attachments: Collection[str] = ()
) -> bool:
    try:
        verify(envelope, certificate, attachments)
    except Failure:
        return False
    return True


def references(envelope: Envelope) -> list[Element]:
    return children(one(envelope.security, "ds:Signature", "ds:SignedInfo"), "ds:Reference")


def address_and_digest(reference: Element) -> tuple[str, bytes]:
    require(one(reference, "ds:DigestMethod"), [SHA256])
    return mime.decoded(reference.get("URI", "")), binary(one(reference, "ds:DigestValue"))


def _verify_signed_info(signature: Element, certificate: Certificate, security: Element) -> None:
    signed_info = one(signature, "ds:SignedInfo")
    method = one(signed_info, "ds:CanonicalizationMethod")
    require(method, [EXCLUSIVE_C14N])
    require(one(signed_info, "ds:SignatureMethod"), [_RSA_SHA256])
    value = binary(one(signature, "ds:SignatureValue"))
    signed = canonical(signed_info, _prefixes(method))
    if not tokens.names(signature, certificate, security):
        raise _not_authentic("It is signed with another certificate than the agreement's.")
    try:
        public_key(certificate).verify(value, signed, padding.PKCS1v15(), hashes.SHA256())
    except InvalidSignature:
        raise _not_authentic("The signature does not match what it signs.") from None


def _reference(address: str, transform: str, content: bytes) -> Element:
    return ds.Reference(
        ds.Transforms(ds.Transform(Algorithm=transform)),
        ds.DigestMethod(Algorithm=SHA256),
        ds.DigestValue(base64_text(_digest(content))),
        URI=address,
    )


def _prefixes(method: Element) -> list[str] | None:
    listed = optional(method, "ec:InclusiveNamespaces")
    return None if listed is None else listed.get("PrefixList", "").split()


def _digest(content: bytes) -> bytes:
    return hashlib.sha256(content).digest()


def _not_authentic(detail: str) -> Failure:
    return Failure(ErrorCode.FAILED_AUTHENTICATION, detail)
