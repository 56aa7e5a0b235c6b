"""How a document is spelled. The reader forgives more than a recipient's parser may."""

import re
from collections.abc import Iterator

from lxml import etree

from edigas.codes import Reason
from edigas.decoding import is_utf8
from edigas.description import Slot
from edigas.documents.common import Document
from edigas.faults import Fault, quoted
from edigas.roots import root_of, split_tag
from edigas.values import SPACE, Amount, DateTime, Text, TimeInterval, Void

# Around a number or a code, the schemas ignore space. Around these it counts.
_SPACE_COUNTS = (Text, DateTime, TimeInterval)
_UTC = r"\d{4}-\d\d-\d\dT(?!24)\d\d:\d\d:\d\d"
_TO_THE_SECOND = re.compile(f"{_UTC}Z")
# The reverse auction guide gives the time of publication milliseconds.
_TO_THE_MILLISECOND = re.compile(rf"{_UTC}(\.\d{{1,3}})?Z")


def can_be_relayed(document: Document, content: bytes) -> bool:
    """Whether the bytes that the document was read from are valid UTF-8 Edig@s as they stand."""
    return (
        is_utf8(content)
        and not any(_other_namespace(document))
        and not any(_is_padded(*each) or _is_overfull(*each) for each in document.suspects)
    )


def misspellings(document: Document) -> Iterator[Fault]:
    """For a document that was read from XML: where that is not written as the standard asks."""
    yield from _other_namespace(document)
    for element, slot in document.suspects:
        if problem := _problem(element, slot):
            yield Fault(Reason.SYNTAX, problem, element.sourceline, slot.name)


def _other_namespace(document: Document) -> Iterator[Fault]:
    if document.source is not None:
        root = root_of(document.source)
        if split_tag(document.source)[0] != root.namespace:
            message = f'The official schema has xmlns="{root.namespace}".'
            yield Fault(Reason.SYNTAX, message, document.line, root.name)


def _problem(element: etree._Element, slot: Slot) -> str | None:
    text = (element.text or "").strip(SPACE)
    if _is_overfull(element, slot):
        return "The schema lets this element hold no text, though the guide does."
    if _is_padded(element, slot):
        return f"The schema counts the space around {quoted(text)}; remove it."
    if isinstance(slot.value_type, DateTime):
        form = _TO_THE_MILLISECOND if slot.attribute == "publish_at" else _TO_THE_SECOND
        if not form.fullmatch(text):
            return f"Write {quoted(text)} in UTC and to the second, like 2027-01-05T05:00:00Z."
    if isinstance(slot.value_type, Amount) and text.startswith("+"):
        return f"Write {quoted(text)} without its plus sign."
    return None


def _is_padded(element: etree._Element, slot: Slot) -> bool:
    text = element.text or ""
    return text != text.strip(SPACE) and isinstance(slot.value_type, _SPACE_COUNTS)


def _is_overfull(element: etree._Element, slot: Slot) -> bool:
    return bool(element.text) and isinstance(slot.value_type, Void)
