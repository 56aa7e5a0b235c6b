from collections.abc import Iterator
from dataclasses import dataclass

from cryptography.hazmat.primitives.serialization import Encoding

import ebms
from exchange.models import Agreement
from ui import formats

_MAX_BYTES = 100_000


def read(content: bytes) -> ebms.Certificate:
    """From a PEM or DER file. Raises ValueError."""
    if len(content) > _MAX_BYTES:
        raise ValueError("The file is too large to be a certificate.")
    return ebms.read_certificate(content)


def as_pem(certificate: ebms.Certificate) -> str:
    return certificate.public_bytes(Encoding.PEM).decode()


def describe(certificate: ebms.Certificate) -> str:
    return (
        f"{certificate.subject.rfc4514_string()}, "
        f"valid until {formats.moment(certificate.not_valid_after_utc)}, "
        f"SHA-256 {ebms.fingerprint(certificate)}"
    )


def forbidden_uses(signing: ebms.Certificate, encryption: ebms.Certificate) -> Iterator[str]:
    if not ebms.may_sign(signing):
        yield f"Its key usage forbids signing: {describe(signing)}."
    if not ebms.may_encipher_keys(encryption):
        yield f"Its key usage forbids key encipherment: {describe(encryption)}."


@dataclass(frozen=True)
class Pinned:
    is_own: bool
    use: str
    certificate: ebms.Certificate

    @property
    def name(self) -> str:
        return f"{'The platform' if self.is_own else 'The partner'}’s certificate for {self.use}"

    @property
    def description(self) -> str:
        return describe(self.certificate)

    @property
    def fingerprint(self) -> str:
        return ebms.fingerprint(self.certificate)


def pinned_by(agreement: Agreement) -> list[Pinned]:
    pinned: list[Pinned] = []
    for is_own, signing, encryption in (
        (True, agreement.own_signing, agreement.own_encryption),
        (False, agreement.partner_signing, agreement.partner_encryption),
    ):
        uses = {"signing": signing, "encryption": encryption}
        if signing == encryption:
            uses = {"signing and encryption": signing}
        pinned += (Pinned(is_own, use, read(pem.encode())) for use, pem in uses.items())
    return pinned
