"""Certificates are pinned by an agreement, so no chain is built and no authority is asked."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from enum import StrEnum
from functools import lru_cache
from typing import Self

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.x509 import Certificate

from ebms.failures import ErrorCode, Failure

__all__ = ["Certificate", "KeyPair", "KeyReference", "Keys", "fingerprint", "read_certificate"]

MIN_KEY_BITS = 2048


class KeyReference(StrEnum):
    """How a message names a certificate."""

    TOKEN = "token"
    KEY_IDENTIFIER = "key-identifier"
    ISSUER_SERIAL = "issuer-serial"


@dataclass(frozen=True)
class KeyPair:
    private_key: rsa.RSAPrivateKey = field(repr=False)
    certificate: Certificate

    @classmethod
    def from_pem(cls, content: bytes) -> Self:
        """A private key and its certificate, in any order, with or without the issuers' chain."""
        try:
            key = serialization.load_pem_private_key(content, password=None)
        except TypeError:
            raise ValueError("The private key has a password. Store it without one.") from None
        except (ValueError, UnsupportedAlgorithm):
            raise ValueError("There is no private key in PEM form.") from None
        if not isinstance(key, rsa.RSAPrivateKey) or key.key_size < MIN_KEY_BITS:
            raise ValueError(f"The private key must be RSA, of at least {MIN_KEY_BITS} bits.")
        for certificate in _certificates(content):
            if certificate.public_key() == key.public_key():
                return cls(key, certificate)
        raise ValueError("The certificate does not belong to the private key.")

    @classmethod
    def self_signed(cls, name: str, *, now: datetime, days: int = 1095) -> Self:
        key = rsa.generate_private_key(public_exponent=65537, key_size=MIN_KEY_BITS)
        subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
        certificate = (
            x509.CertificateBuilder()
            .subject_name(subject)
            .issuer_name(subject)
            .public_key(key.public_key())
            .serial_number(x509.random_serial_number())
            .not_valid_before(now - timedelta(minutes=5))  # The partner's clock may be behind.
            .not_valid_after(now + timedelta(days=days))
            .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), False)
            .sign(key, hashes.SHA256())
        )
        return cls(key, certificate)

    def to_pem(self) -> bytes:
        pem = serialization.Encoding.PEM
        key = self.private_key.private_bytes(
            pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        )
        return key + self.certificate.public_bytes(pem)


@dataclass(frozen=True, kw_only=True)
class Keys:
    """What one agreement pins. A side may sign and decrypt with the same key."""

    signing: KeyPair
    decryption: KeyPair
    partner_signing: Certificate
    partner_encryption: Certificate
    reference: KeyReference = KeyReference.TOKEN

    def require_valid(self, now: datetime) -> None:
        """All four, since a message is of no use if its receipt or its reply cannot follow."""
        require_valid(self.partner_signing, "The partner's signing", now)
        require_valid(self.partner_encryption, "The partner's encryption", now)
        require_valid(self.signing.certificate, "Our signing", now)
        require_valid(self.decryption.certificate, "Our encryption", now)


def require_valid(certificate: Certificate, whose: str, now: datetime) -> None:
    start, end = certificate.not_valid_before_utc, certificate.not_valid_after_utc
    if not start <= now <= end:
        state, moment = ("expired on", end) if now > end else ("is not valid until", start)
        raise Failure(
            ErrorCode.FAILED_AUTHENTICATION,
            f"{whose} certificate {state} {moment:%Y-%m-%d %H:%M} UTC.",
        )


def may_sign(certificate: Certificate) -> bool:
    usage = _key_usage(certificate)
    return usage is None or usage.digital_signature or usage.content_commitment


def may_encipher_keys(certificate: Certificate) -> bool:
    usage = _key_usage(certificate)
    return usage is None or usage.key_encipherment


def _key_usage(certificate: Certificate) -> x509.KeyUsage | None:
    try:
        return certificate.extensions.get_extension_for_class(x509.KeyUsage).value
    except x509.ExtensionNotFound:
        return None


def read_certificate(content: bytes) -> Certificate:
    """From PEM or DER. Of a chain, the one certificate that issued none of the others."""
    chain = _certificates(content)
    issuers = {each.issuer for each in chain if each.issuer != each.subject}
    holders = {each for each in chain if each.subject not in issuers}
    if len(holders) != 1:
        raise ValueError("There are several unrelated certificates. Give only one.")
    certificate = holders.pop()
    public_key(certificate)
    return certificate


@lru_cache(maxsize=1024)  # OpenSSL prepares a key on its first use, at the cost of several uses.
def public_key(certificate: Certificate) -> rsa.RSAPublicKey:
    key = certificate.public_key()
    if not isinstance(key, rsa.RSAPublicKey) or key.key_size < MIN_KEY_BITS:
        raise ValueError(f"The certificate's key must be RSA, of at least {MIN_KEY_BITS} bits.")
    return key


def fingerprint(certificate: Certificate) -> str:
    return certificate.fingerprint(hashes.SHA256()).hex()


def _certificates(content: bytes) -> list[Certificate]:
    try:
        if b"-----BEGIN" in content:
            found = x509.load_pem_x509_certificates(content)
        else:
            found = [x509.load_der_x509_certificate(content)]
        for each in found:  # These are parsed on first use, which must not be in mid-message.
            _ = each.subject, each.issuer, each.extensions, each.public_key()
    except (
        ValueError,
        TypeError,
        KeyError,
        UnsupportedAlgorithm,
        x509.InvalidVersion,
        x509.DuplicateExtension,
        x509.UnsupportedGeneralNameType,
    ):
        raise ValueError("There is no readable X.509 certificate in PEM or DER form.") from None
    return found
