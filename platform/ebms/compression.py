"""gzip from untrusted senders, in a payload or around a whole HTTP body."""

import zlib

_GZIP_OR_ZLIB = 32 + zlib.MAX_WBITS
# One is usual. A million empty ones fit into a message, and would take many seconds.
_MAX_MEMBERS = 32


def gunzip(content: bytes, *, limit: int) -> bytes:
    """Stops as soon as it is past the limit. Raises ValueError unless the stream is sound."""
    unpacked = b""
    for _ in range(_MAX_MEMBERS):
        member = zlib.decompressobj(_GZIP_OR_ZLIB)
        try:
            unpacked += member.decompress(content, limit + 1 - len(unpacked))
        except zlib.error:
            break
        content = member.unused_data
        if len(unpacked) > limit or (member.eof and not content):
            return unpacked
    raise ValueError("not sound gzip")
