"""What a signature covers of an attachment (WSS SwA profile, 5.4.2).

Of XML it is the exclusive canonical form, and of other text the form with CRLF line ends. Anyone
could change what those forms leave out, such as comments, so only the signed form is handed on.
"""

import hashlib
import io
from contextlib import suppress
from typing import Any

from lxml import etree

from ebms.failures import ErrorCode, Failure
from ebms.payloads import MAX_PAYLOAD_BYTES, PartInfo

_MAX_TAGS_AND_ATTRIBUTES = 1_200_000  # A flood of tiny ones would fill memory.
# The cost of C14N grows faster than either of these. Documents have a handful.
_MAX_PREFIXES_IN_SCOPE = 32
_IS_CROWDED = etree.XPath("boolean(/descendant::*/@*[33])")


def signed_form(content: bytes, part: PartInfo, digest: bytes) -> bytes:
    """Every mismatch fails alike, so that the answer tells nothing of a decrypted content."""
    if hashlib.sha256(content).digest() == digest:
        return content
    with suppress(ValueError, etree.LxmlError):
        form = _canonical_form(content, part)
        if hashlib.sha256(form).digest() == digest:
            return form
    raise Failure(ErrorCode.FAILED_AUTHENTICATION, "A payload changed after it was signed.")


def _canonical_form(content: bytes, part: PartInfo) -> bytes:
    if part.media_type.endswith(("/xml", "+xml")):
        return _canonical_xml(content)
    if part.media_type.startswith("text/"):
        return content.replace(b"\r\n", b"\n").replace(b"\r", b"\n").replace(b"\n", b"\r\n")
    return content


def _canonical_xml(content: bytes) -> bytes:
    if sum(map(content.count, b"<=")) > _MAX_TAGS_AND_ATTRIBUTES:
        raise ValueError("too many elements")
    parser = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True)
    tree = etree.fromstring(content, parser).getroottree()
    if tree.docinfo.doctype or _IS_CROWDED(tree):
        raise ValueError("no plain document")
    in_scope = 0
    for event, _ in etree.iterwalk(tree, ["start-ns", "end-ns"]):
        in_scope += 1 if event == "start-ns" else -1
        if in_scope > _MAX_PREFIXES_IN_SCOPE:
            raise ValueError("too many prefixes")
    form = _Bounded()
    tree.write(form, method="c14n", exclusive=True)
    return form.getvalue()


class _Bounded(io.BytesIO):
    """C14N repeats a namespace on each element that uses it, so little input can make a lot."""

    def write(self, chunk: Any, /) -> int:
        if self.tell() > 2 * MAX_PAYLOAD_BYTES:
            raise ValueError("too large")
        return super().write(chunk)
