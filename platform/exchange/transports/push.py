"""HTTP push: a signed POST of the document's bytes."""

import asyncio
import hmac
import ssl
from datetime import UTC, timedelta
from email.utils import parsedate_to_datetime
from functools import cache
from http import HTTPStatus

import httpx
from django.conf import settings
from django.utils import timezone

from exchange.models import Delivery
from exchange.transports.errors import TransportError
from registry.models import Participant

# These blame the document. Any other answer may pass: a redirect, a rotated secret, a deployment.
_FINAL_ANSWERS = {
    HTTPStatus.BAD_REQUEST,
    HTTPStatus.GONE,
    HTTPStatus.REQUEST_ENTITY_TOO_LARGE,
    HTTPStatus.UNSUPPORTED_MEDIA_TYPE,
    HTTPStatus.UNPROCESSABLE_ENTITY,
}
_LONGEST_RETRY_AFTER = timedelta(hours=6)


async def send(delivery: Delivery) -> str:
    message, participant = delivery.message, delivery.participant
    assert message and participant
    headers = {"Edigas-Message-Id": str(message.pk), "Edigas-Document-Code": message.document_code}
    return await _post(participant, message.xml, headers)


async def send_test(participant: Participant) -> str:
    """An empty, signed POST, which no receiver can mistake for a document."""
    return await _post(participant, b"", {"Edigas-Test": "true"})


def signature(secret: str, timestamp: str, body: bytes) -> str:
    return "sha256=" + hmac.digest(secret.encode(), f"{timestamp}.".encode() + body, "sha256").hex()


async def _post(participant: Participant, body: bytes, headers: dict[str, str]) -> str:
    timestamp = str(int(timezone.now().timestamp()))
    headers = {
        **headers,
        "Content-Type": "application/xml",
        "User-Agent": "capacity-platform",
        "Edigas-Timestamp": timestamp,
        "Edigas-Signature": signature(participant.signing_secret, timestamp, body),
    }
    seconds = settings.PLATFORM_SEND_TIMEOUT
    try:
        request = httpx.Request("POST", participant.endpoint, content=body, headers=headers)
        tls = _tls(settings.PLATFORM_PUSH_CA_FILE, settings.PLATFORM_PUSH_CERTIFICATE)
        # One deadline for it all, so that a receiver cannot hold on by dripping bytes. A bare
        # transport follows no redirect, and the answer's body is never read.
        async with asyncio.timeout(seconds), httpx.AsyncHTTPTransport(verify=tls) as transport:
            response = await transport.handle_async_request(request)
            await response.aclose()
    except TimeoutError:
        raise TransportError(f"No answer within {seconds} s") from None
    except (httpx.HTTPError, httpx.InvalidURL, OSError) as error:
        raise TransportError(f"{type(error).__name__}: {error}".removesuffix(": ")) from None
    outcome = f"HTTP {response.status_code}"
    if not response.is_success:
        raise TransportError(
            f"{outcome} (redirects are not followed)" if response.is_redirect else outcome,
            is_permanent=response.status_code in _FINAL_ANSWERS,
            retry_after=_retry_after(response.headers.get("Retry-After", "")),
        )
    return outcome


@cache
def _tls(ca_file: str, certificate: str) -> ssl.SSLContext:
    context = httpx.create_ssl_context()
    if ca_file:
        context.load_verify_locations(ca_file)
    if certificate:
        context.load_cert_chain(certificate)
    return context


def _retry_after(header: str) -> timedelta | None:
    try:
        if header.isdecimal():
            wait = timedelta(seconds=int(header))
        else:
            when = parsedate_to_datetime(header)
            wait = when.replace(tzinfo=when.tzinfo or UTC) - timezone.now()
    except (ValueError, OverflowError):
        return None
    return min(wait, _LONGEST_RETRY_AFTER) if wait > timedelta(0) else None
