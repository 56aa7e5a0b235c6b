"""Documents as attachments: their entries in eb:PayloadInfo, and their compression."""

import gzip
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from ebms import mime
from ebms.compression import gunzip
from ebms.failures import ErrorCode, Failure, excerpt
from ebms.namespaces import eb
from ebms.trees import Element, children, optional, text

MAX_PAYLOAD_BYTES = 20 * 1024 * 1024
GZIP = "application/gzip"


@dataclass(frozen=True)
class Payload:
    content: bytes = field(repr=False)
    document_type: str = ""

    @cached_property
    def compressed(self) -> bytes:
        """What `pack` signs. Keep it as evidence, since another gzip may give other bytes."""
        return gzip.compress(self.content, compresslevel=6, mtime=0)


PING_PAYLOAD = Payload(b'<?xml version="1.0" encoding="UTF-8"?><ping/>')


@dataclass(frozen=True)
class PartInfo:
    address: str
    document_type: str
    compression: str | None
    # Of the bytes as they travel, so that of the compression if there is one.
    media_type: str


def write_payload_info(address: str, payload: Payload) -> Element:
    properties = {
        "MimeType": "application/xml",
        "CharacterSet": "utf-8",
        "CompressionType": GZIP,
        "EDIGASDocumentType": payload.document_type,
    }
    listed = (eb.Property(value, name=name) for name, value in properties.items() if value)
    return eb.PayloadInfo(eb.PartInfo(eb.PartProperties(*listed), href=address))


def read_payload_info(message: Element) -> list[PartInfo]:
    info = optional(message, "eb:PayloadInfo")
    return [] if info is None else [_read_part(each) for each in children(info, "eb:PartInfo")]


def unpack(parts: Iterable[PartInfo], contents: Mapping[str, bytes]) -> list[Payload]:
    """The size limit is for all parts together."""
    payloads, room = [], MAX_PAYLOAD_BYTES
    for part in parts:
        content = contents[part.address]
        if part.compression is not None:
            content = _decompressed(content, part.compression, limit=room)
        room -= len(content)
        if room < 0:
            raise Failure(ErrorCode.DECOMPRESSION_FAILURE, "The payload unpacks to over 20 MB.")
        payloads.append(Payload(content, part.document_type))
    return payloads


def _read_part(part: Element) -> PartInfo:
    listed = optional(part, "eb:PartProperties")
    properties = {
        each.get("name", "").strip(): text(each)
        for each in ([] if listed is None else children(listed, "eb:Property"))
    }
    compression = properties.get("CompressionType")
    return PartInfo(
        address=mime.decoded(part.get("href", "").strip()),
        document_type=excerpt(properties.get("EDIGASDocumentType")),
        compression=compression,
        media_type=mime.media_type_of(compression or properties.get("MimeType", "application/xml")),
    )


def _decompressed(content: bytes, compression: str, *, limit: int) -> bytes:
    if compression != GZIP:
        raise Failure(ErrorCode.VALUE_NOT_RECOGNIZED, f"The CompressionType must be {GZIP}.")
    try:
        return gunzip(content, limit=limit)
    except ValueError:
        raise Failure(ErrorCode.DECOMPRESSION_FAILURE, "The payload is not sound gzip.") from None
