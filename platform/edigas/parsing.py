"""From untrusted bytes to an XML tree, in bounded time and memory."""

import re
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from io import BytesIO
from itertools import chain
from typing import Any, TypeVar, cast

from lxml import etree

from edigas.codes import Reason
from edigas.decoding import decode
from edigas.faults import Fault, Refusal

T = TypeVar("T")

MAX_BYTES = 20 * 1024 * 1024
TOO_LARGE = "The document is larger than 20 MB. Split it into several."

# A real document of MAX_BYTES has about half as many; a flood of tiny ones would fill memory.
_MAX_TAGS_AND_ATTRIBUTES = 1_200_000
_LARGE = 16 * 1024  # Below this, as with a bid, a thread would cost more than the parsing.
_PIECE = 128 * 1024
_OPTIONS: dict[str, Any] = {
    "encoding": "utf-8",
    # Without a DOCTYPE there are none. With False, a parser that is fed skips unknown ones.
    "resolve_entities": "internal",
    "no_network": True,
    # Otherwise <v>1<!-- c -->000</v> would read as 1.
    "remove_comments": True,
    "remove_pis": True,
    "collect_ids": False,
}
_DOCTYPE = re.compile(r"(?:[\s\ufeff]++|<\?.*?\?>|<!--.*?-->)*+<!DOCTYPE", re.DOTALL)


class Tree:
    """An XML tree that grows as it is walked, so a reader that gives up leaves the rest unparsed.

    Any step raises Refusal if it meets XML that is not well-formed.
    """

    def __init__(self, content: bytes) -> None:
        xml = _screened(content)
        self._unparsed = BytesIO(xml)
        self._is_in_pieces = len(content) > _PIECE
        self._is_whole = not self._is_in_pieces
        # The elements that were handed out before their end was parsed.
        self._begun: set[etree._Element] = set()
        if self._is_whole:
            with _refusing_malformed():
                self.root = etree.fromstring(xml, etree.XMLParser(**_OPTIONS))
        else:
            self._options = {**_OPTIONS, "remove_blank_text": _can_drop_indentation(xml)}
            # Once the root's name is known, the parser need not report every other element.
            name = str(self._parse_to_root(None).tag).rpartition("}")[2]
            self.root = self._parse_to_root(f"{{*}}{name}")
            self._begin(self.root)

    def children(self, parent: etree._Element) -> Iterable[etree._Element]:
        """Each comes with its text. Its tail is there once its own children have been walked."""
        return self._arriving_children(parent) if parent in self._begun else parent

    def release(self) -> None:
        """A parser and its last document hold each other until Python next looks for cycles.
        Given a tiny one to hold instead, it lets this tree go as soon as its reader does."""
        if self._is_in_pieces:
            with suppress(etree.XMLSyntaxError):
                self._parser.close()
            self._parser.feed(b"<tiny/>")
            self._parser.close()
            list(self._parser.read_events())

    def _arriving_children(self, parent: etree._Element) -> Iterator[etree._Element]:
        child: etree._Element | None = parent[0]
        while child is not None:
            self._begin(child)
            yield child
            while not self._has_ended(child):
                self._grow()
            child = child.getnext()

    def _begin(self, element: etree._Element) -> None:
        while not self._has_ended(element):
            if len(element):
                self._begun.add(element)
                return
            self._grow()

    def _has_ended(self, element: etree._Element) -> bool:
        lineage = chain([element], element.iterancestors())
        return self._is_whole or any(each.getnext() is not None for each in lineage)

    def _parse_to_root(self, tag: str | None) -> etree._Element:
        self._unparsed.seek(0)
        self._parser = etree.XMLPullParser(["start"], tag=tag, **self._options)
        while not (started := self._grow()):
            pass
        return started[0]

    def _grow(self) -> list[etree._Element]:
        """Parse another piece, and give the elements that the parser reports."""
        with _refusing_malformed():
            if piece := self._unparsed.read(_PIECE):
                # Only with the "/" does the parser see that the space in <v> </v> is a value.
                self._parser.feed(piece + self._unparsed.read(1) if piece[-1:] == b"<" else piece)
            else:
                self._parser.close()
        self._is_whole = not piece
        return [cast(etree._Element, each) for _, each in self._parser.read_events()]


def walk(content: bytes, visit: Callable[[Tree], T]) -> T:
    if len(content) < _LARGE:
        return visit(Tree(content))
    # lxml keeps every name that a thread has parsed until that thread ends.
    with ThreadPoolExecutor(1) as passing:
        return passing.submit(_visit_and_release, content, visit).result()


def _visit_and_release(content: bytes, visit: Callable[[Tree], T]) -> T:
    tree = Tree(content)
    try:
        return visit(tree)
    finally:
        tree.release()


def _screened(content: bytes) -> bytes:
    """As UTF-8, unless it must not reach the parser."""
    if len(content) > MAX_BYTES:
        raise Refusal(Reason.SYNTAX, TOO_LARGE)
    text = decode(content)
    if not text or text.isspace():
        raise Refusal(Reason.SYNTAX, "The document is empty. Send one Edig@s XML document.")
    if doctype := _DOCTYPE.match(text):
        line = text.count("\n", 0, doctype.end()) + 1
        raise Refusal.of(Fault(Reason.SYNTAX, "A DOCTYPE is not allowed; remove it.", line))
    if text.count("<") + text.count("=") > _MAX_TAGS_AND_ATTRIBUTES:
        raise Refusal(Reason.SYNTAX, "The document has too many elements. Split it into several.")
    return text.encode()


def _can_drop_indentation(xml: bytes) -> bool:
    """It is a third of a tree. But the parser would drop a value's leading space too, if a comment,
    CDATA, a processing instruction or a carriage return came next."""
    after_declaration = xml.find(b">")
    return all(xml.find(mark, after_declaration) < 0 for mark in (b"!", b"?", b"\r"))


@contextmanager
def _refusing_malformed() -> Iterator[None]:
    try:
        yield
    except etree.XMLSyntaxError as error:
        raise Refusal.of(Fault(Reason.SYNTAX, _explain(error), error.lineno)) from None


def _explain(error: etree.XMLSyntaxError) -> str:
    if "Excessive depth" in error.msg:
        return "Elements are nested far deeper than in any Edig@s document."
    cause = " ".join(error.msg.split())[:200]
    return f"This is not well-formed XML ({cause}). Correct it and send it again."
