"""Keys and messages for AS4 tests. A partner is `ebms` with the keys the other way round."""

from datetime import UTC, datetime
from functools import cache

from cryptography import x509
from cryptography.hazmat.primitives import hashes

import ebms


@cache
def key_pair(name):
    """Valid from 2020 to 2050, whatever a test does to the clock."""
    return ebms.KeyPair.self_signed(name, now=datetime(2020, 1, 1, tzinfo=UTC), days=11_000)


def keys(own, partner, reference=ebms.KeyReference.TOKEN):
    return ebms.Keys(
        signing=key_pair(own),
        decryption=key_pair(own),
        partner_signing=key_pair(partner).certificate,
        partner_encryption=key_pair(partner).certificate,
        reference=reference,
    )


def issued_by_an_authority(name, *extensions):
    """The same key under an awkward certificate: no key identifier, and a legal person's issuer."""
    key = key_pair(name).private_key
    issuer = [
        (x509.NameOID.COUNTRY_NAME, "DE"),
        (x509.NameOID.ORGANIZATION_NAME, "Gas, Öl + Söhne"),
        (x509.NameOID.ORGANIZATION_IDENTIFIER, "NTRDE-HRB 1"),
        (x509.NameOID.EMAIL_ADDRESS, "authority@example.org"),
    ]
    builder = x509.CertificateBuilder(
        issuer_name=x509.Name([x509.NameAttribute(*each) for each in issuer]),
        subject_name=key_pair(name).certificate.subject,
        public_key=key.public_key(),
        serial_number=x509.random_serial_number(),
        not_valid_before=datetime(2020, 1, 1, tzinfo=UTC),
        not_valid_after=datetime(2049, 1, 1, tzinfo=UTC),
    )
    for extension in extensions:
        builder = builder.add_extension(extension, critical=True)
    return ebms.KeyPair(key, builder.sign(key_pair("authority").private_key, hashes.SHA256()))
