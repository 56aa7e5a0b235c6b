"""One client's connection. No step of it blocks, so a slow client delays only itself."""

import errno
import logging
import selectors
import socket
import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from wsgiref.types import WSGIEnvironment

import h11

from api.formats import Incomplete
from exchange.reception.server.arrival import last_byte_at
from exchange.reception.server.limits import limit_for
from exchange.reception.server.wsgi import (
    BLOCK,
    READING_METHODS,
    Reply,
    Request,
    discard,
    environ_of,
    new_body,
)
from exchange.reception.tickets import Ticket

logger = logging.getLogger(__name__)

# For how long one connection is read before the others get their turn.
_SLICE_SECONDS = 0.02
_LINE_ENDS = b"\r\n"
_CLIENT_IS_GONE = (errno.ECONNRESET, errno.ENOTCONN, errno.EPIPE, errno.ETIMEDOUT)


class _NoRoom(OSError):
    pass


def _new_parser() -> h11.Connection:
    return h11.Connection(h11.SERVER, max_incomplete_event_size=BLOCK)


class Connection:
    def __init__(self, client: socket.socket, address: str) -> None:
        client.setblocking(False)
        # Otherwise the kernel takes megabytes at once, and a slow reader then seems silent.
        with suppress(AttributeError, OSError):
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NOTSENT_LOWAT, BLOCK)
        self.socket, self._address = client, address
        self.active_at = time.monotonic()
        self.is_being_answered = self.is_over = False
        self._http = _new_parser()
        self._environ: WSGIEnvironment = {}  # Of the request that is coming in.
        self._wants_head_only = False
        self._unsent = memoryview(b"")
        self._still_to_come: Iterator[h11.Event] = iter(())  # Of the reply that is going out.

    @property
    def awaited_event(self) -> int:
        return selectors.EVENT_WRITE if self._unsent else selectors.EVENT_READ

    def proceed(self, reply: Reply | None = None, *, is_last: bool = False) -> Request | None:
        """Write and read as far as the socket allows. Gives the next request once it is whole."""
        try:
            if reply:
                self._answer(reply, is_last=is_last)
            return self._exchange()
        except BlockingIOError:
            return None
        except Exception as error:
            if getattr(error, "errno", None) not in _CLIENT_IS_GONE:
                logger.exception("A connection failed")
        self.is_over = True
        return None

    def time_out(self) -> None:
        if self._environ:
            self.proceed(Reply.error(408, Incomplete.default_code, Incomplete.default_detail))
        self.is_over = True

    def close(self) -> None:
        self._drop_request()
        self._still_to_come = iter(())
        self.socket.close()

    def _exchange(self) -> Request | None:
        yield_at = time.monotonic() + _SLICE_SECONDS
        may_have_more = True
        while not (self.is_over or self.is_being_answered):
            self._send()
            if self._http.our_state is h11.MUST_CLOSE:
                self._linger()
                break
            if self._http.our_state is h11.DONE:
                self._start_next_request()
            try:
                event = self._http.next_event()
                if event is not h11.NEED_DATA:
                    if request := self._take(event):
                        return request
                elif self._http.they_are_waiting_for_100_continue:
                    self._queue(iter([h11.InformationalResponse(status_code=100, headers=[])]))
                elif may_have_more:
                    may_have_more = self._receive() == BLOCK and time.monotonic() < yield_at
                else:
                    break
            except h11.RemoteProtocolError as error:
                self._answer(self._refusal(error), is_last=True)
            except _NoRoom as error:
                self._answer(Reply.no_room(error), is_last=True)
        return None

    def _start_next_request(self) -> None:
        """RFC 9112, 2.2: empty lines before it are skipped, which h11 does not do."""
        received, has_hung_up = self._http.trailing_data
        self._http = _new_parser()
        if received := received.lstrip(_LINE_ENDS):
            self._http.receive_data(received)
        if has_hung_up:
            self._http.receive_data(b"")

    def _take(self, event: object) -> Request | None:
        match event:
            case h11.Request():
                self._begin(event)
            case h11.Data():
                body = self._environ["wsgi.input"]
                try:
                    body.write(event.data)
                    body.flush()
                except OSError as error:
                    raise _NoRoom(*error.args) from None
                if "HTTP_CONTENT_LENGTH" not in self._environ:
                    self._environ["CONTENT_LENGTH"] = str(body.tell())
            case h11.EndOfMessage():
                return self._hand_over()
            case _:
                self.is_over = True
                return None
        # By its length alone, Django refuses it in the form that suits its sender.
        is_too_large = int(self._environ["CONTENT_LENGTH"]) > limit_for(self._environ["PATH_INFO"])
        return self._hand_over() if is_too_large else None

    def _begin(self, head: h11.Request) -> None:
        self._wants_head_only = head.method == b"HEAD"
        if {b"content-length", b"transfer-encoding"} <= {name for name, _ in head.headers}:
            raise h11.RemoteProtocolError("it has both Content-Length and Transfer-Encoding")
        self._environ = environ_of(head, new_body(), client=self._address)

    def _hand_over(self) -> Request:
        ticket = Ticket(
            last_byte_at(self.socket), self._environ["REQUEST_METHOD"] not in READING_METHODS
        )
        environ, self._environ, self.is_being_answered = self._environ, {}, True
        environ["wsgi.input"].seek(0)
        return Request(environ, ticket)

    def _refusal(self, error: h11.RemoteProtocolError) -> Reply:
        if self._environ:
            return Reply.error(400, Incomplete.default_code, Incomplete.default_detail)
        message = f"The request is not valid HTTP/1.1: {error}"
        return Reply.error(error.error_status_hint, "bad_request", message)

    def _answer(self, reply: Reply, *, is_last: bool) -> None:
        self._drop_request()
        is_last |= self._http.their_state is h11.SEND_BODY
        self._queue(reply.events(to_head=self._wants_head_only, is_last=is_last))
        self.is_being_answered = self._wants_head_only = False
        self.active_at = time.monotonic()

    def _drop_request(self) -> None:
        if self._environ:
            discard(self._environ["wsgi.input"])
            self._environ = {}

    def _queue(self, events: Iterator[h11.Event]) -> None:
        self._still_to_come = events
        self._take_up_more()

    def _take_up_more(self) -> None:
        """Three events are all of a small reply: its head, its body and its end."""
        parts = [self._http.send(event) or b"" for event in islice(self._still_to_come, 3)]
        self._unsent = memoryview(b"".join([self._unsent, *parts]))

    def _send(self) -> None:
        while self._unsent:
            self._unsent = self._unsent[self.socket.send(self._unsent) :]
            self.active_at = time.monotonic()
            if not self._unsent:
                self._take_up_more()
            if not self._unsent and self._http.our_state is h11.MUST_CLOSE:
                self.socket.shutdown(socket.SHUT_WR)

    def _receive(self) -> int:
        data = self.socket.recv(BLOCK)
        is_between_requests = self._http.their_state is h11.IDLE and not self._http.trailing_data[0]
        if (wanted := data.lstrip(_LINE_ENDS) if is_between_requests else data) or not data:
            self._http.receive_data(wanted)
            self.active_at = time.monotonic()
        return len(data)

    def _linger(self) -> None:
        """Closing with bytes unread would reset the connection, and could wipe out the reply."""
        self.is_over = not self.socket.recv(BLOCK)
