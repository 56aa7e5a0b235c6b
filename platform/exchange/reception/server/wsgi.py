"""Between HTTP and Django: a whole request goes in, and a whole reply comes out."""

import json
import logging
import sys
from collections.abc import Callable
from dataclasses import dataclass
from email.utils import formatdate
from http import HTTPStatus
from typing import IO, Any, Self
from urllib.parse import unquote_to_bytes
from wsgiref.types import WSGIApplication, WSGIEnvironment

import h11

from api.errors import error_body
from exchange.reception import tickets
from exchange.reception.server.limits import limit_for
from exchange.reception.tickets import Ticket

logger = logging.getLogger(__name__)

Headers = list[tuple[str, str]]


@dataclass(frozen=True)
class Reply:
    status: int
    headers: Headers
    body: bytes

    @classmethod
    def error(cls, status: int, code: str, message: str) -> Self:
        body = json.dumps(error_body(code, message)).encode()
        return cls(status, [("Content-Type", "application/json")], body)

    def events(self, *, to_head: bool, is_last: bool) -> list[h11.Event]:
        has_no_content = self.status in (HTTPStatus.NO_CONTENT, HTTPStatus.NOT_MODIFIED)
        headers = [("Date", formatdate(usegmt=True)), *self.headers]
        if not (has_no_content or any(name.lower() == "content-length" for name, _ in headers)):
            headers.append(("Content-Length", str(len(self.body))))
        if is_last:
            headers.append(("Connection", "close"))
        head = h11.Response(
            status_code=self.status,
            reason=HTTPStatus(self.status).phrase,
            headers=[(name.encode(), value.strip().encode("latin-1")) for name, value in headers],
        )
        content = b"" if to_head or has_no_content else self.body
        return [head, h11.Data(content), h11.EndOfMessage()]


@dataclass(frozen=True)
class Request:
    environ: WSGIEnvironment
    ticket: Ticket

    @property
    def length(self) -> int:
        """Of the body, which is never read if it is too large."""
        declared = int(self.environ["CONTENT_LENGTH"])
        return declared if declared <= limit_for(self.environ["PATH_INFO"]) else 0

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
    parts: list[bytes] = []

    def start_response(status: str, headers: Headers, *_: Any) -> Callable[[bytes], None]:
        heads.append((int(status[:3]), headers))
        return parts.append

    response = application(environ, start_response)
    try:
        parts.extend(response)
    finally:
        if hasattr(response, "close"):
            response.close()
    return Reply(*heads[-1], b"".join(parts))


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
