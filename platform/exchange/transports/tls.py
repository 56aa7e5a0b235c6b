"""Whom the platform trusts when it connects, and what it shows of itself."""

import ssl
from functools import lru_cache
from pathlib import Path

import httpx
from django.conf import settings

from exchange.transports.outcomes import TransportError


def context_for(certificate: Path | None = None) -> ssl.SSLContext:
    """With this client certificate, or else with the platform's usual one."""
    files = settings.PLATFORM_PUSH_CA_FILE, str(certificate or settings.PLATFORM_PUSH_CERTIFICATE)
    try:
        return _context(*files, contents=tuple(Path(each).read_bytes() for each in files if each))
    except OSError as error:
        own = f"the TLS key {certificate.name}" if certificate else "PLATFORM_PUSH_CERTIFICATE"
        problem = f"PLATFORM_PUSH_CA_FILE or {own} cannot be used: {error}"
        raise TransportError(problem, needs_operator=True) from None


def verify_alike_on_every_python(context: ssl.SSLContext) -> None:
    """Python 3.13 turned both flags on. The first refuses many a company's own authority, which
    lacks an extension or two. The second lets an intermediate authority be trusted by itself."""
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN


@lru_cache(maxsize=64)
def _context(ca_file: str, certificate: str, *, contents: tuple[bytes, ...]) -> ssl.SSLContext:
    """`contents` only keys the cache, so that a renewed file takes effect at once."""
    context = httpx.create_ssl_context()
    verify_alike_on_every_python(context)
    if ca_file:
        context.load_verify_locations(ca_file)
    if certificate:
        # Without a password, OpenSSL would ask the terminal for one and hang.
        context.load_cert_chain(certificate, password="")
    return context
