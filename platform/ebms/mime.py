"""An HTTP body: a SOAP envelope, alone or with attachments.

The standard library's e-mail parser is made for text, and takes a binary part line by line.
"""

import binascii
import re
import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self
from urllib.parse import unquote

from ebms.compression import gunzip
from ebms.failures import ErrorCode, Failure, excerpt

MAX_PACKET_BYTES = 21 * 1024 * 1024
MAX_ATTACHMENTS = 10
SOAP_TYPE = "application/soap+xml"
ENVELOPE_TYPE = f"{SOAP_TYPE}; charset=UTF-8"

_MAX_HEADER_BYTES = 4096
_PARAMETER = re.compile(r';\s*+([\w-]++)\s*+=\s*+(?:"([^"]*+)"|([^;\s]*+))')
_FOLD = re.compile(r"\r\n[ \t]")
_FILE_START = b"MIME-Version: 1.0\r\nContent-Type: "
_BLANK_LINE = b"\r\n\r\n"


@dataclass(frozen=True)
class Packet:
    content_type: str
    body: bytes = field(repr=False)

    @classmethod
    def from_http(cls, content_type: str, body: bytes, content_encoding: str = "") -> Self:
        """A body that HTTP has compressed is unpacked, up to the limit of any other."""
        encoding = content_encoding.strip().lower()
        if encoding not in ("gzip", "x-gzip", "deflate"):
            return cls(content_type, body)
        try:
            return cls(content_type, gunzip(body, limit=MAX_PACKET_BYTES))
        except ValueError:
            raise _refusal(f"The body is not sound {encoding}.") from None

    def to_bytes(self) -> bytes:
        """One MIME file, since the body cannot be read without its type."""
        content_type = " ".join(self.content_type.split()).encode("latin-1", "replace")
        return _FILE_START + content_type + _BLANK_LINE + self.body

    @classmethod
    def from_bytes(cls, content: bytes) -> Self:
        head, _, body = content.partition(_BLANK_LINE)
        return cls(head.removeprefix(_FILE_START).decode("latin-1"), body)


def join(envelope: bytes, attachments: Mapping[str, bytes]) -> Packet:
    """Attachments are keyed by their cid: address, here and in `split`."""
    boundary = secrets.token_hex(16)
    parts = [(f"Content-Type: {ENVELOPE_TYPE}", envelope)]
    for address, content in attachments.items():
        name = address.removeprefix("cid:")
        parts.append((f"Content-Type: application/octet-stream\r\nContent-ID: <{name}>", content))
    pieces: list[bytes] = []
    for headers, content in parts:
        head = f"--{boundary}\r\n{headers}\r\nContent-Transfer-Encoding: binary\r\n\r\n"
        pieces += head.encode(), content, b"\r\n"
    return Packet(
        f'multipart/related; type="{SOAP_TYPE}"; boundary="{boundary}"',
        b"".join([*pieces, f"--{boundary}--\r\n".encode()]),
    )


def split(packet: Packet) -> tuple[bytes, dict[str, bytes]]:
    if len(packet.body) > MAX_PACKET_BYTES or len(packet.content_type) > _MAX_HEADER_BYTES:
        raise _refusal("The message is too large.")
    media_type = media_type_of(packet.content_type)
    if media_type == SOAP_TYPE:
        return packet.body, {}
    if media_type != "multipart/related":
        raise _refusal(f"The content type is '{excerpt(media_type)}', not SOAP 1.2 or multipart.")
    parameters = {
        name.lower(): quoted or bare
        for name, quoted, bare in _PARAMETER.findall(packet.content_type)
    }
    parts = [_Part.of(each) for each in _between(parameters.get("boundary", ""), packet.body)]
    by_address = {part.address: part for part in parts}
    if len(by_address) != len(parts):
        raise _refusal("Two parts have the same Content-ID.")
    start = _address(parameters["start"]) if parameters.get("start") else parts[0].address
    root = by_address.pop(start, None)
    if root is None or root.media_type != SOAP_TYPE:
        raise _refusal("The root part is not a SOAP 1.2 envelope.")
    return root.content, {address: part.content for address, part in by_address.items()}


def decoded(address: str) -> str:
    """A cid: address as `split` spells it. In XML it is URL-encoded."""
    return unquote(address) if address.startswith("cid:") else address


@dataclass(frozen=True)
class _Part:
    address: str
    media_type: str
    content: bytes

    @classmethod
    def of(cls, raw: bytes) -> Self:
        end = raw.find(_BLANK_LINE, 0, _MAX_HEADER_BYTES)
        if end < 0:
            raise _refusal("A part's headers have no end.")
        lines = _FOLD.sub(" ", raw[:end].decode("latin-1")).split("\r\n")
        fields = (line.partition(":") for line in lines)
        headers = {name.strip().lower(): value for name, _, value in fields}
        encoding = headers.get("content-transfer-encoding", "binary").strip().lower()
        return cls(
            _address(headers.get("content-id", "")),
            media_type_of(headers.get("content-type", "")),
            _transfer_decoded(raw[end + len(_BLANK_LINE) :], encoding),
        )


def _transfer_decoded(content: bytes, encoding: str) -> bytes:
    match encoding:
        case "binary" | "8bit" | "7bit":
            return content
        case "quoted-printable":
            return binascii.a2b_qp(content)
        case "base64":
            try:
                return binascii.a2b_base64(content.translate(None, b" \t\r\n"), strict_mode=True)
            except binascii.Error:
                raise _refusal("A part is not sound base64.") from None
    raise _refusal(f"A part has the unknown transfer encoding '{excerpt(encoding)}'.")


def _between(boundary: str, body: bytes) -> list[bytes]:
    if not boundary or not boundary.isascii():
        raise _refusal("The content type names no boundary.")
    pieces = (b"\r\n" + body).split(f"\r\n--{boundary}".encode(), MAX_ATTACHMENTS + 2)
    if len(pieces) < 3 or not pieces[-1].startswith(b"--"):
        raise _refusal(f"The message is cut short, or has over {MAX_ATTACHMENTS} attachments.")
    return pieces[1:-1]


def _address(content_id: str) -> str:
    return "cid:" + content_id.strip().removeprefix("<").removesuffix(">")


def media_type_of(content_type: str) -> str:
    return content_type.partition(";")[0].strip().lower()


def _refusal(detail: str) -> Failure:
    return Failure(ErrorCode.MIME_INCONSISTENCY, detail)
