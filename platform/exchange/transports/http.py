"""One POST, bounded in time and in the size of its answer."""

import asyncio
import html
import re
import zlib
from dataclasses import dataclass
from datetime import UTC, timedelta
from email.utils import parsedate_to_datetime
from functools import lru_cache
from pathlib import Path

import h11
import httpx
from django.conf import settings
from django.utils import timezone

from exchange.transports import tls
from exchange.transports.lines import Destination, Line
from exchange.transports.outcomes import TransportError

MAX_ANSWER_BYTES = 1024 * 1024
_LONGEST_RETRY_AFTER = timedelta(hours=6)
_GZIP_OR_ZLIB = 32 + zlib.MAX_WBITS
_MARKUP = re.compile(r"<(script|style)\b.*?(?:</\1|\Z)[^>]*>?|<[^>]*>?", re.DOTALL | re.IGNORECASE)


@dataclass(frozen=True)
class Answer:
    status: int
    headers: httpx.Headers
    # At most a little over MAX_ANSWER_BYTES.
    body: bytes
    is_cut_off: bool

    def __str__(self) -> str:
        aside = " (redirects are not followed)" if httpx.codes.is_redirect(self.status) else ""
        return f"HTTP {self.status}{aside}"

    @property
    def is_success(self) -> bool:
        return httpx.codes.is_success(self.status)

    @property
    def may_pass(self) -> bool:
        """The server is busy or broken, rather than the wrong one."""
        return self.status == httpx.codes.TOO_MANY_REQUESTS or httpx.codes.is_server_error(
            self.status
        )

    @property
    def is_too_large(self) -> bool:
        return len(self.body) > MAX_ANSWER_BYTES

    @property
    def first_words(self) -> str:
        """Of a text or a web page, such as a proxy's reason. Empty for anything else."""
        media_type = self.headers.get("Content-Type", "text/plain").lower()
        if not media_type.startswith(("text/plain", "text/html", "application/xhtml")):
            return ""
        text = self.body[:16_384].decode(errors="replace")
        if "html" in media_type:
            text = html.unescape(_MARKUP.sub(" ", text))
        return "".join(filter(str.isprintable, " ".join(text.split())[:160]))

    @property
    def retry_after(self) -> timedelta | None:
        header = self.headers.get("Retry-After", "")
        try:
            if header.isdecimal():
                wait = timedelta(seconds=int(header))
            else:
                when = parsedate_to_datetime(header)
                wait = when.replace(tzinfo=when.tzinfo or UTC) - timezone.now()
        except (ValueError, OverflowError):
            return None
        return min(wait, _LONGEST_RETRY_AFTER) if wait > timedelta(0) else None


async def post(
    url: str, body: bytes, headers: dict[str, str], *, certificate: Path | None = None
) -> Answer:
    """Raises TransportError unless at least a status comes back."""
    headers = {**headers, "User-Agent": "capacity-platform", "Accept-Encoding": "identity"}
    seconds, context = settings.PLATFORM_SEND_TIMEOUT, tls.context_for(certificate)
    # One deadline for it all, so that a receiver cannot hold on by dripping bytes.
    deadline = asyncio.get_running_loop().time() + seconds
    try:
        return await _exchange((_parsed(url), context), body, headers, deadline)
    except TimeoutError:
        raise TransportError(f"No answer within {seconds} s") from None
    except (httpx.HTTPError, httpx.InvalidURL, h11.LocalProtocolError) as error:
        raise TransportError(f"{type(error).__name__}: {error}".removesuffix(": ")) from None


_parsed = lru_cache(maxsize=256)(httpx.URL)


async def _exchange(
    destination: Destination, body: bytes, headers: dict[str, str], deadline: float
) -> Answer:
    if kept := Line.kept_for(destination):
        try:
            return await _answer_on(kept, body, headers, deadline)
        except httpx.HTTPError:
            # A receiver may close a kept connection at any moment. That is no failed attempt.
            if kept.has_heard:
                raise
    async with asyncio.timeout_at(deadline):
        line = await Line.open(destination)
    return await _answer_on(line, body, headers, deadline)


async def _answer_on(line: Line, body: bytes, headers: dict[str, str], deadline: float) -> Answer:
    response, received, is_cut_off = None, bytearray(), False
    try:
        async with asyncio.timeout_at(deadline):
            response = await line.post(body, headers)
            while len(received) <= MAX_ANSWER_BYTES and (more := await line.read()):
                received += more
    except (httpx.HTTPError, TimeoutError):
        if response is None:
            raise
        is_cut_off = True
    finally:
        line.put_away()
    assert response
    fields = httpx.Headers(response.headers.raw_items())
    content = _unpacked(bytes(received), fields.get("Content-Encoding", ""))
    return Answer(response.status_code, fields, content, is_cut_off)


def _unpacked(body: bytes, encoding: str) -> bytes:
    """Some servers compress although asked not to. httpx would unpack without a limit."""
    if encoding.strip().lower() not in ("gzip", "x-gzip", "deflate"):
        return body
    try:
        return zlib.decompressobj(_GZIP_OR_ZLIB).decompress(body, MAX_ANSWER_BYTES + 1)
    except zlib.error:
        return body
