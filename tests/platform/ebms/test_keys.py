from datetime import timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa

import ebms
from tests.support.as4 import key_pair
from tests.support.drafts import NOW

PEM, DER = serialization.Encoding.PEM, serialization.Encoding.DER


def issued(key):
    authority = key_pair("stranger")
    return x509.CertificateBuilder(
        issuer_name=authority.certificate.subject,
        subject_name=x509.Name.from_rfc4514_string("CN=holder"),
        public_key=key.public_key(),
        serial_number=1,
        not_valid_before=NOW,
        not_valid_after=NOW + timedelta(days=1),
    ).sign(authority.private_key, hashes.SHA256())


def pem(*certificates, key=None, protection=None):
    start = b""
    if key:
        protection = protection or serialization.NoEncryption()
        start = key.private_bytes(PEM, serialization.PrivateFormat.TraditionalOpenSSL, protection)
    return start + b"".join(each.public_bytes(PEM) for each in certificates)


def test_the_holder_s_certificate_is_found_in_a_chain_of_either_order():
    key, authority = key_pair("us").private_key, key_pair("stranger").certificate
    holder = issued(key)
    assert ebms.read_certificate(holder.public_bytes(DER)) == holder
    for chain in ([holder], [holder, authority], [authority, holder]):
        assert ebms.read_certificate(pem(*chain).replace(b"\n", b"\r\n")) == holder
        assert ebms.KeyPair.from_pem(pem(*chain) + pem(key=key)).certificate == holder


def test_a_key_pair_survives_its_file_and_does_not_print_its_key():
    pair = ebms.KeyPair.from_pem(key_pair("us").to_pem())
    assert pair.certificate == key_pair("us").certificate
    assert "private" not in repr(pair).lower()


def test_unfit_files_are_refused_with_the_reason():
    us, them = key_pair("us"), key_pair("them")
    weak = rsa.generate_private_key(65537, 1024)
    elliptic = ec.generate_private_key(ec.SECP256R1())
    password = serialization.BestAvailableEncryption(b"x")
    for read, content, reason in (
        (ebms.read_certificate, b"", "no readable X.509"),
        (ebms.read_certificate, pem(us.certificate)[:-100], "no readable X.509"),
        (ebms.read_certificate, pem(us.certificate, them.certificate), "several unrelated"),
        (ebms.read_certificate, pem(issued(weak)), "at least 2048 bits"),
        (ebms.read_certificate, pem(issued(elliptic)), "must be RSA"),
        (ebms.KeyPair.from_pem, pem(us.certificate), "no private key"),
        (ebms.KeyPair.from_pem, pem(key=us.private_key), "no readable X.509"),
        (ebms.KeyPair.from_pem, pem(key=us.private_key, protection=password), "has a password"),
        (ebms.KeyPair.from_pem, pem(them.certificate, key=us.private_key), "does not belong"),
        (ebms.KeyPair.from_pem, pem(issued(weak), key=weak), "at least 2048 bits"),
        (ebms.KeyPair.from_pem, pem(issued(elliptic), key=elliptic), "must be RSA"),
    ):
        with pytest.raises(ValueError, match=reason):
            read(content)
