"""Between HTTP and Django: a whole request goes in, and a whole reply comes out."""

import json
import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from email.utils import formatdate
from functools import cached_property
from http import HTTPStatus
from io import BytesIO
from tempfile import SpooledTemporaryFile
from typing import IO, Any, Self
from urllib.parse import unquote_to_bytes
from wsgiref.types import WSGIApplication, WSGIEnvironment

import h11

from api.errors import UNAVAILABLE, error_body
from database import room
from exchange.reception import tickets
from exchange.reception.server.limits import limit_for
from exchange.reception.tickets import Ticket

logger = logging.getLogger(__name__)

Headers = list[tuple[str, str]]

# The size of one read or write, of the longest head, and of the largest body kept in memory.
BLOCK = 64 * 1024
READING_METHODS = ("GET", "HEAD", "OPTIONS")


def new_body() -> IO[bytes]:
    """It stays in memory only while it is small."""
    return SpooledTemporaryFile(BLOCK)


def discard(body: IO[bytes]) -> None:
    with suppress(OSError):  # On a full disk, closing fails as writing did.
        body.close()


@dataclass(frozen=True)
class Reply:
    status: int
    headers: Headers
    body: IO[bytes]
    length: int

    @classmethod
    def error(cls, status: int, code: str, message: str, *headers: tuple[str, str]) -> Self:
        body = json.dumps(error_body(code, message)).encode()
        return cls(
            status, [("Content-Type", "application/json"), *headers], BytesIO(body), len(body)
        )

    @classmethod
    def no_room(cls, error: OSError) -> Self:
        logger.error("There is no room in TMPDIR: %s", error)
        room.note_failure(error)
        return cls.error(503, "unavailable", UNAVAILABLE, ("Retry-After", "2"))

    def events(self, *, to_head: bool, is_last: bool) -> Iterator[h11.Event]:
        """The body is read a block at a time, as the client takes it."""
        has_no_content = self.status in (HTTPStatus.NO_CONTENT, HTTPStatus.NOT_MODIFIED)
        headers = [("Date", formatdate(usegmt=True)), *self.headers]
        if not (has_no_content or any(name.lower() == "content-length" for name, _ in headers)):
            headers.append(("Content-Length", str(self.length)))
        if is_last:
            headers.append(("Connection", "close"))
        with self.body:
            yield h11.Response(
                status_code=self.status,
                reason=HTTPStatus(self.status).phrase,
                headers=[(name.encode(), text.strip().encode("latin-1")) for name, text in headers],
            )
            while not (to_head or has_no_content) and (block := self.body.read(BLOCK)):
                yield h11.Data(block)
        yield h11.EndOfMessage()


@dataclass(frozen=True)
class Request:
    environ: WSGIEnvironment
    ticket: Ticket

    @property
    def path(self) -> str:
        return str(self.environ["PATH_INFO"])

    @property
    def only_reads(self) -> bool:
        return self.environ["REQUEST_METHOD"] in READING_METHODS

    @cached_property
    def length(self) -> int:
        """Of the body, which is never read if it is too large."""
        declared = int(self.environ["CONTENT_LENGTH"])
        return declared if declared <= limit_for(self.path) else 0

    def answer_with(self, application: WSGIApplication) -> Reply:
        """Nothing here touches the network, so no client can keep the thread waiting."""
        tickets.current.set(self.ticket)
        try:
            with self.environ["wsgi.input"]:
                return _call(application, {**self.environ, tickets.ENVIRON_KEY: self.ticket})
        except Exception:
            logger.exception("A request failed")
            return Reply.error(500, "server_error", "Something went wrong on our side.")


def _call(application: WSGIApplication, environ: WSGIEnvironment) -> Reply:
    heads: list[tuple[int, Headers]] = []
    body = new_body()

    def start_response(status: str, headers: Headers, *_: Any) -> Callable[[bytes], object]:
        heads.append((int(status[:3]), headers))
        return body.write

    response = application(environ, start_response)
    try:
        for part in response:
            if body.tell() + len(part) > BLOCK:
                body.fileno()  # To disk first, or the part would be copied in memory.
            body.write(part)
        length = body.tell()
        body.seek(0)
    except OSError as error:
        discard(body)
        return Reply.no_room(error)
    finally:
        if hasattr(response, "close"):
            response.close()
    return Reply(*heads[-1], body, length)


def environ_of(head: h11.Request, body: IO[bytes], *, client: str) -> WSGIEnvironment:
    """Chunks are joined by the time Django reads, so it is told only of a length."""
    environ: WSGIEnvironment = {}
    for name, value in head.headers:
        # X_Forwarded_For would pass for the proxy's X-Forwarded-For.
        if b"_" not in name and name != b"transfer-encoding":
            key, text = "HTTP_" + name.decode().upper().replace("-", "_"), value.decode("latin-1")
            separator = "; " if name == b"cookie" else ","
            environ[key] = f"{environ[key]}{separator}{text}" if key in environ else text
    path, _, query = head.target.partition(b"?")
    if path.startswith((b"http://", b"https://")):
        path = b"/" + b"".join(path.split(b"/", 3)[3:])
    return environ | {
        "REQUEST_METHOD": head.method.decode(),
        "SCRIPT_NAME": "",
        "PATH_INFO": unquote_to_bytes(path).decode("latin-1"),
        "QUERY_STRING": query.decode("latin-1"),
        "CONTENT_TYPE": environ.get("HTTP_CONTENT_TYPE", ""),
        "CONTENT_LENGTH": environ.get("HTTP_CONTENT_LENGTH", "0"),
        "REMOTE_ADDR": client,
        "SERVER_NAME": "localhost",  # For HTTP/1.0, which may name no host.
        "SERVER_PORT": "80",
        "SERVER_PROTOCOL": f"HTTP/{head.http_version.decode()}",
        "wsgi.version": (1, 0),
        "wsgi.url_scheme": "http",
        "wsgi.input": body,
        "wsgi.errors": sys.stderr,
        "wsgi.multithread": True,
        "wsgi.multiprocess": True,
        "wsgi.run_once": False,
    }
