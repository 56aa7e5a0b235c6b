import asyncio
import ssl
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address

import pytest
from aiosmtpd.controller import Controller
from aiosmtpd.handlers import Sink
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from django.core.mail import EmailMessage

import ebms
from exchange.as4.certificates import as_pem
from exchange.transports import http, mail, tls
from exchange.transports.outcomes import TransportError
from tests.support.as4 import key_pair
from tests.support.servers import Receiver, free_port


def issue(name, issuer, extension):
    """As `openssl x509 -req` does by default: with no key identifiers and no key usage."""
    now, own = datetime.now(UTC), key_pair(name)
    builder = x509.CertificateBuilder(
        issuer_name=key_pair(issuer).certificate.subject,
        subject_name=own.certificate.subject,
        public_key=own.private_key.public_key(),
        serial_number=x509.random_serial_number(),
        not_valid_before=now - timedelta(days=1),
        not_valid_after=now + timedelta(days=1),
    )
    return builder.add_extension(extension, False).sign(
        key_pair(issuer).private_key, hashes.SHA256()
    )


@pytest.fixture
def context(tmp_path, monkeypatch):
    """For a server under a plain authority. Clients get the defaults of Python 3.13 and later."""
    address = x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))])
    pair = ebms.KeyPair(key_pair("them").private_key, issue("them", "authority", address))
    (tmp_path / "server.pem").write_bytes(pair.to_pem())
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "server.pem")
    usual = ssl.create_default_context

    def strict(*arguments, **options):
        made = usual(*arguments, **options)
        made.verify_flags |= ssl.VERIFY_X509_STRICT
        return made

    monkeypatch.setattr(ssl, "create_default_context", strict)
    return context


@pytest.fixture
def url(context):
    receiver = Receiver(context)
    yield receiver.url("a")
    receiver.close()


def trust(settings, path, issuer):
    path.write_text(as_pem(issue("authority", issuer, x509.BasicConstraints(True, None))))
    settings.PLATFORM_PUSH_CA_FILE = str(path)


@pytest.mark.parametrize("issuer", ["authority", "stranger"], ids=["root", "intermediate"])
def test_a_plain_private_authority_is_trusted_once_it_is_named(url, settings, tmp_path, issuer):
    with pytest.raises(TransportError, match="CERTIFICATE_VERIFY_FAILED"):
        asyncio.run(http.post(url, b"", {}))
    trust(settings, tmp_path / "ca.pem", issuer)
    assert asyncio.run(http.post(url, b"", {})).status == 200


def test_python_s_own_default_would_refuse_it(url, settings, tmp_path, monkeypatch):
    monkeypatch.setattr(tls, "verify_alike_on_every_python", lambda context: None)
    trust(settings, tmp_path / "ca.pem", "authority")
    with pytest.raises(TransportError, match="CERTIFICATE_VERIFY_FAILED"):
        asyncio.run(http.post(url, b"", {}))


def test_a_mail_server_under_such_an_authority(context, settings, tmp_path, monkeypatch):
    server = Controller(Sink(), "127.0.0.1", free_port(), tls_context=context)
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = server.hostname, server.port
    settings.EMAIL_USE_TLS = True
    letter = EmailMessage(to=["a@test.example"])
    server.start()
    try:
        with pytest.raises(TransportError, match="CERTIFICATE_VERIFY_FAILED"):
            mail._hand_over(letter)
        trust(settings, tmp_path / "ca.pem", "authority")
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
        mail._hand_over(letter)
    finally:
        server.stop()
