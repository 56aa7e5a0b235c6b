"""HTTP/1.1 connections to receivers, kept open between deliveries.

h11 speaks the protocol. httpx's own transport would cost several times as much for each request.
"""

import asyncio
import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Self, cast

import h11
import httpx

_MOST_KEPT = 100
_LONGEST_HEAD = 100 * 1024
_SECONDS_BETWEEN_ADDRESSES = 0.25  # RFC 8305

# The context holds the client certificate, which belongs to the connection.
Destination = tuple[httpx.URL, ssl.SSLContext]
_kept: ContextVar[dict[Destination, "Line"] | None] = ContextVar("kept_lines", default=None)


@contextmanager
def keeping() -> Iterator[None]:
    """Within the block, a connection is used again. All of it must run on one event loop."""
    kept: dict[Destination, Line] = {}
    before = _kept.set(kept)
    try:
        yield
    finally:
        _kept.reset(before)
        for line in kept.values():
            line.close()


class Line(asyncio.Protocol):
    """Its errors are httpx's, whose names tell at which step an attempt failed."""

    def __init__(self, destination: Destination) -> None:
        self.has_heard = self._is_closed = False
        self._destination = destination
        self._http = h11.Connection(h11.CLIENT, max_incomplete_event_size=_LONGEST_HEAD)
        self._news = asyncio.Event()
        self._error: Exception | None = None

    @classmethod
    async def open(cls, destination: Destination) -> Self:
        url, context = destination
        if url.scheme not in ("http", "https"):
            raise httpx.UnsupportedProtocol("The address must start with https://")
        is_secure, host = url.scheme == "https", url.raw_host.decode()
        try:
            _, line = await asyncio.get_running_loop().create_connection(
                lambda: cls(destination),
                host,
                url.port or (443 if is_secure else 80),
                ssl=context if is_secure else None,
                # A number is one address, and a name may have several to try side by side.
                happy_eyeballs_delay=None if host[-1:].isdigit() else _SECONDS_BETWEEN_ADDRESSES,
            )
        except (OSError, UnicodeError) as error:
            raise httpx.ConnectError(str(error)) from None
        return line

    @staticmethod
    def kept_for(destination: Destination) -> "Line | None":
        line = (_kept.get() or {}).pop(destination, None)
        return line if line and not line._is_closed else None

    async def post(self, body: bytes, headers: dict[str, str]) -> h11.Response:
        url = self._destination[0]
        framing = [("Host", url.netloc.decode()), ("Content-Length", str(len(body)))]
        head = h11.Request(method="POST", target=url.raw_path, headers=[*framing, *headers.items()])
        events: list[h11.Event] = [head, h11.Data(body), h11.EndOfMessage()]
        self._transport.write(b"".join(self._http.send(each) or b"" for each in events))
        while not isinstance(response := await self._next_event(), h11.Response):
            pass  # Such as 100 Continue.
        return response

    async def read(self) -> bytes:
        """Some more of the answer's body. Empty at its end."""
        event = await self._next_event()
        return bytes(event.data) if isinstance(event, h11.Data) else b""

    def put_away(self) -> None:
        kept = _kept.get()
        is_clean = self._http.our_state is self._http.their_state is h11.DONE
        if kept is None or not is_clean or self._is_closed or self._http.trailing_data[0]:
            self.close()
            return
        self._http.start_next_cycle()
        self.has_heard = False
        if other := kept.pop(self._destination, None):
            other.close()
        kept[self._destination] = self
        if len(kept) > _MOST_KEPT:
            kept.pop(next(iter(kept))).close()

    def close(self) -> None:
        self._is_closed = True
        self._transport.abort()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)

    def data_received(self, data: bytes) -> None:
        if self._http.our_state is h11.IDLE:
            self.close()  # It would pass for the answer to the next request.
            return
        self.has_heard = True
        self._http.receive_data(data)
        self._news.set()

    def connection_lost(self, error: Exception | None) -> None:
        self._is_closed, self._error = True, error
        if error is None:
            self._http.receive_data(b"")
        self._news.set()

    async def _next_event(self) -> object:
        try:
            while (event := self._http.next_event()) is h11.NEED_DATA:
                if self._error:
                    raise httpx.ReadError(str(self._error))
                self._news.clear()
                await self._news.wait()
        except h11.RemoteProtocolError as error:
            problem = str(error) if self.has_heard else "The receiver hung up without an answer"
            raise httpx.RemoteProtocolError(problem) from None
        return event
