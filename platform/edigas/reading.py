"""From XML to typed documents, refusing whatever the official schemas refuse."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from itertools import islice
from typing import Any, TypeVar, cast

from lxml import etree

from edigas.codes import ALL_DOCUMENT_CODES, CodingScheme, Reason
from edigas.description import Slot, slots_of
from edigas.documents.acknowledgement import Acknowledgement
from edigas.documents.bid import AuctionBid
from edigas.documents.common import DATE_TIME, REFERENCE, VERSION, BusinessDocument, Document
from edigas.documents.credit import CreditLimits
from edigas.documents.curtailment import CapacityCurtailment
from edigas.documents.request import AuctionRequest
from edigas.documents.results import AuctionResults
from edigas.documents.specification import AuctionSpecification
from edigas.documents.urgent import UrgentMarketMessage
from edigas.faults import MAX_FAULTS, Fault, Refusal, quoted
from edigas.parsing import Tree, walk
from edigas.values import SPACE, Identifier, OneOf, ValueType

AnyDocument = BusinessDocument | Acknowledgement | UrgentMarketMessage
D = TypeVar("D", bound=Document)

DOCUMENT_CLASSES: tuple[type[AnyDocument], ...] = (
    AuctionRequest,
    AuctionSpecification,
    AuctionBid,
    AuctionResults,
    CreditLimits,
    CapacityCurtailment,
    Acknowledgement,
    UrgentMarketMessage,
)
_HEADING_ELEMENTS = 5
_SCHEME = OneOf(*CodingScheme)
_SCHEMA_HINTS = {
    "{http://www.w3.org/2001/XMLSchema-instance}schemaLocation",
    "{http://www.w3.org/2001/XMLSchema-instance}noNamespaceSchemaLocation",
}
# Edig@s 5 puts a release number after the version.
_EDIGAS_VERSION = re.compile(r"urn:easee-?gas\.eu:edigas:.*?:(\d+):(\d+)(?::\d+)*", re.IGNORECASE)


def read(content: bytes) -> AnyDocument:
    """The document in these bytes. Raises Refusal with every fault against its schema."""
    return walk(content, _document_in)


def _document_in(tree: Tree) -> AnyDocument:
    root = tree.root
    document_class = _class_of(root)
    reader = _Reader(tree, document_class.namespace)
    reader.attribute(root, "schemaVersion")
    document = reader.node(root, document_class)
    if reader.faults:
        raise Refusal.of(*reader.faults)
    return cast(AnyDocument, document)


def read_as(document_class: type[D], content: bytes) -> D:
    document = read(content)
    if not isinstance(document, document_class):
        message = f"This is a {document.short_name}, not a {document_class.short_name}."
        raise Refusal(Reason.SYNTAX, message)
    return document


@dataclass(frozen=True)
class Heading:
    """What names a document, as far as it can be made out."""

    identification: str | None = None
    version: int | None = None
    code: str | None = None
    created_at: datetime | None = None


def heading_of(content: bytes) -> Heading:
    """Works on bytes that `read` refuses too."""
    try:
        return walk(content, _heading_in)
    except Refusal:
        return Heading()


def _heading_in(tree: Tree) -> Heading:
    root = tree.root
    for _ in islice(tree.children(root), _HEADING_ELEMENTS):
        pass  # So that they are parsed.

    def value(name: str, value_type: ValueType) -> Any:
        with suppress(ValueError):
            return value_type.parse(root.findtext(f"{{*}}{name}", "").strip(SPACE)) or None
        return None

    return Heading(
        value("identification", REFERENCE),
        value("version", VERSION),
        value("documentCode", OneOf(*ALL_DOCUMENT_CODES)),
        value("creationDateTime", DATE_TIME),
    )


def _split(element: etree._Element) -> tuple[str, str]:
    namespace, _, name = str(element.tag).rpartition("}")
    return namespace.removeprefix("{"), name


def _class_of(root: etree._Element) -> type[AnyDocument]:
    namespace, name = _split(root)
    namesake = next((each for each in DOCUMENT_CLASSES if each.root == name), None)
    if namesake and namesake.namespace == namespace:
        return namesake
    version = _EDIGAS_VERSION.fullmatch(namespace[:300])
    if version and version.groups() != ("6", "1"):
        message = f"This is Edig@s {version[1]}.{version[2]}. Send it as Edig@s 6.1."
    elif namesake:
        message = f'The namespace is {quoted(namespace)}; use xmlns="{namesake.namespace}".'
    else:
        kind = "an Edig@s document that is not handled here" if version else "not Edig@s 6.1"
        known = ", ".join(each.short_name for each in DOCUMENT_CLASSES)
        message = f"{quoted(name)} is {kind}. Send one of {known}."
    raise Refusal.of(Fault(Reason.SYNTAX, message, root.sourceline, name[:80]))


@cache
def _layout(node_class: type, namespace: str) -> tuple[dict[Any, tuple[int, Slot]], set[str]]:
    slots = slots_of(node_class).values()
    by_tag = {f"{{{namespace}}}{slot.name}": (index, slot) for index, slot in enumerate(slots)}
    return by_tag, {slot.attribute for slot in slots if slot.required}


class _Reader:
    def __init__(self, tree: Tree, namespace: str) -> None:
        self.tree, self.namespace = tree, namespace
        self.faults: list[Fault] = []

    def node(self, element: etree._Element, node_class: type) -> Any:
        by_tag, required = _layout(node_class, self.namespace)
        values: dict[str, Any] = {}
        repeated: dict[str, list[Any]] = {}
        reached, furthest = -1, ""
        if (text := element.text) and text.strip(SPACE):
            self.fault(element, f"Remove the stray text {quoted(text.strip())} inside it.")
        for child in self.tree.children(element):
            try:
                index, slot = by_tag[child.tag]
            except KeyError:
                self.unknown(child, element)
                continue
            if index > reached:
                reached, furthest = index, slot.name
            elif not slot.repeats and slot.attribute in values:
                self.fault(child, "This element is given twice; keep one.")
            elif index < reached:
                self.fault(child, f"This element is out of order; move it before {furthest}.")
            value = self.content(child, slot)
            if (text := child.tail) and text.strip(SPACE):
                self.fault(child, f"Remove the stray text {quoted(text.strip())} after it.")
            if slot.repeats:
                repeated.setdefault(slot.attribute, []).append(value)
            else:
                values[slot.attribute] = value
        for attribute, items in repeated.items():
            values[attribute] = tuple(items)
        if not required <= values.keys():
            for _, slot in by_tag.values():
                if slot.required and slot.attribute not in values:
                    self.fault(element, f"The element {slot.name} is missing; add it.")
        return None if self.faults else node_class(source=element, **values)

    def content(self, element: etree._Element, slot: Slot) -> Any:
        scheme = None
        if slot.has_scheme:
            scheme = self.attribute(element, "codingScheme")
        elif element.keys():
            self.attribute(element, None)
        if slot.node_class:
            return self.node(element, slot.node_class)
        if len(element):
            self.unknown(element[0], element)
        try:
            value = slot.value_type.parse((element.text or "").strip(SPACE))
            if scheme is None:
                return value
            return Identifier(value, cast(CodingScheme, _SCHEME.parse(scheme.strip(SPACE))))
        except ValueError as error:
            self.fault(element, str(error))
            return None

    def attribute(self, element: etree._Element, expected: str | None) -> str | None:
        """The value of the one attribute that this element must have, if any."""
        for name in element.attrib:
            if name != expected and name not in _SCHEMA_HINTS:
                self.fault(element, f"The attribute {quoted(name)} is not allowed; remove it.")
        value = element.get(expected) if expected else None
        if expected and value is None:
            self.fault(element, f"The attribute {expected} is missing; add it.")
        return value

    def unknown(self, child: etree._Element, parent: etree._Element) -> None:
        if _split(child)[0] != self.namespace:
            self.fault(child, "This element is outside the document's namespace; move it in.")
        else:
            message = f"{_split(parent)[1]} has no such element; check its spelling or remove it."
            self.fault(child, message)

    def fault(self, element: etree._Element, message: str) -> None:
        name = _split(element)[1][:80]
        self.faults.append(Fault(Reason.SYNTAX, message, element.sourceline, name))
        if len(self.faults) >= MAX_FAULTS:
            raise Refusal.of(*self.faults)
