"""Strict reading of untrusted XML: by direct children only, and never the first of several."""

import base64
from collections.abc import Callable
from copy import deepcopy
from datetime import UTC, datetime
from functools import lru_cache, wraps
from typing import ParamSpec

from lxml import etree

from ebms.failures import ErrorCode, Failure, excerpt
from ebms.namespaces import tag

Element = etree._Element
_Arguments = ParamSpec("_Arguments")

# Many times what an envelope needs. The cost of C14N grows faster than its input.
_MAX_BYTES = 256 * 1024
_MAX_TAGS_AND_ATTRIBUTES = 2000
_MAX_PREFIXES = 16
_MAX_NAMESPACE = 256


def parse(content: bytes) -> Element:
    if len(content) > _MAX_BYTES or sum(map(content.count, b"<=")) > _MAX_TAGS_AND_ATTRIBUTES:
        raise malformed("The envelope is too large.")
    if b"<!DOCTYPE" in content:
        raise malformed("A DOCTYPE is not allowed.")
    # The fixed encoding leaves no other way to spell DOCTYPE. No signature covers comments,
    # so one could otherwise cut a signed value short.
    parser = etree.XMLParser(
        encoding="utf-8", resolve_entities=False, no_network=True, remove_comments=True
    )
    try:
        root = etree.fromstring(content, parser)
    except etree.XMLSyntaxError as error:
        raise malformed(f"The envelope is not well-formed XML: {excerpt(error.msg)}") from None
    # C14N repeats a namespace on each element that uses it.
    declared = (found for _, found in etree.iterwalk(root, ["start-ns"]) if found)
    if any(len(name) > _MAX_NAMESPACE for _, name in declared):
        raise malformed("A namespace name is too long.")
    return root


def canonical(element: Element, prefixes: list[str] | None = None) -> bytes:
    """Exclusive C14N. The prefixes are those of an InclusiveNamespaces list."""
    if prefixes and len(prefixes) > _MAX_PREFIXES:
        raise malformed("A PrefixList is too long.")
    if prefixes and "#default" in prefixes:
        # lxml drops any prefix that its parser has not met as a name, so it is shown this one.
        alone = etree.tostring(element, with_tail=False)
        element = parse(b'<both><name xmlns="#default"/>%b</both>' % alone)[1]
    try:
        return etree.tostring(
            element, method="c14n", exclusive=True, inclusive_ns_prefixes=prefixes
        )
    except etree.C14NError:
        raise malformed(f"{name_of(element)} has no canonical form.") from None


def reused(build: Callable[_Arguments, Element]) -> Callable[_Arguments, Element]:
    """For what is the same in all of an agreement's messages: a copy costs far less to make."""
    original = lru_cache(maxsize=4096)(build)
    return wraps(build)(lambda *arguments, **named: deepcopy(original(*arguments, **named)))


def children(parent: Element, name: str) -> list[Element]:
    return list(parent.iterchildren(tag(name)))


def optional(parent: Element, name: str) -> Element | None:
    found = children(parent, name)
    if len(found) > 1:
        raise malformed(f"{name_of(parent)} has more than one {name}.")
    return found[0] if found else None


def one(parent: Element, *path: str) -> Element:
    for name in path:
        child = optional(parent, name)
        if child is None:
            raise malformed(f"{name_of(parent)} has no {name}.")
        parent = child
    return parent


def allow_only(parent: Element, *names: str) -> None:
    allowed = {tag(name) for name in names}
    for child in parent:
        if child.tag not in allowed:
            raise malformed(f"{name_of(child)} is not expected in {name_of(parent)}.")


def text(element: Element) -> str:
    if len(element):
        raise malformed(f"{name_of(element)} must hold only text.")
    return (element.text or "").strip()


def binary(element: Element) -> bytes:
    try:
        return base64.b64decode("".join(text(element).split()), validate=True)
    except ValueError:
        raise malformed(f"{name_of(element)} is not base64.") from None


def moment(element: Element) -> datetime:
    try:
        found = datetime.fromisoformat(text(element))
        return found.astimezone(UTC) if found.tzinfo else found.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise malformed(f"{name_of(element)} is not a date and time.") from None


def base64_text(content: bytes) -> str:
    return base64.b64encode(content).decode()


def name_of(element: Element) -> str:
    return excerpt(str(element.tag).rpartition("}")[2], 60)


def malformed(detail: str) -> Failure:
    return Failure(ErrorCode.INVALID_HEADER, detail)
