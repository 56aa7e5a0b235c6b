"""From XML to typed documents, refusing whatever the official schemas refuse."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import MISSING, dataclass, fields
from datetime import datetime
from functools import lru_cache
from itertools import islice
from typing import Any, TypeVar, cast

from lxml import etree

from edigas.codes import ALL_DOCUMENT_CODES, EdigasVersion, Reason
from edigas.description import LAYOUTS_5_1, Layout, Slot, layout_of, version_of
from edigas.documents.common import DATE_TIME, REFERENCE, VERSION, Document
from edigas.faults import MAX_FAULTS, Fault, Refusal, quoted
from edigas.parsing import Tree, walk
from edigas.roots import BEGINNING, root_of, split_tag, version_named_in
from edigas.roots import AnyDocument as AnyDocument
from edigas.values import SPACE, DateTime, Identifier, OneOf, ValueType, Void

D = TypeVar("D", bound=Document)

_HEADING_ELEMENTS = 5
_ALWAYS_SUSPECT = {DateTime, Void}
_SPACE_OR_PLUS = SPACE + "+"
_SCHEMA_HINTS = {
    "{http://www.w3.org/2001/XMLSchema-instance}schemaLocation",
    "{http://www.w3.org/2001/XMLSchema-instance}noNamespaceSchemaLocation",
}
_ANY_DOCUMENT = OneOf(*ALL_DOCUMENT_CODES)
_EXTRAS = {
    layout.slots[attribute].name for layout in LAYOUTS_5_1.values() for attribute in layout.extras
}


def read(content: bytes) -> AnyDocument:
    """The document in these bytes, of either version. Raises Refusal with every fault against
    its schema."""
    return walk(content, _document_in)


def _document_in(tree: Tree) -> AnyDocument:
    element = tree.root
    root, (namespace, _) = root_of(element), split_tag(element)
    reader = _Reader(tree, namespace)
    # Other releases of 5.1 than the schema's may do without the attribute.
    is_needed = root.needs_attribute and namespace == root.namespace
    reader.attribute(element, root.attribute, is_needed=is_needed)
    document = reader.node(element, root.document_class)
    if reader.faults:
        raise Refusal.of(*reader.faults)
    return cast(AnyDocument, document)


def extras_in(document: Document) -> list[Fault]:
    """The elements of a 5.1 document that no field keeps: the first of each name."""
    if document.source is None or document.edigas_version is EdigasVersion.V6_1:
        return []
    document_class: type = type(document)
    layout = layout_of(document_class, EdigasVersion.V5_1)
    kept = {slot.name for slot in layout.slots.values() if slot.attribute not in layout.extras}
    found: dict[str, Fault] = {}
    for element in document.source.iter(*(f"{{*}}{name}" for name in _EXTRAS - kept)):
        name = split_tag(element)[1]
        message = "Only Edig@s 5.1 has this element, and it is not carried over."
        found.setdefault(name, Fault(Reason.SEMANTIC, message, element.sourceline, name))
    return list(found.values())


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
    edigas_version: EdigasVersion | None = None


def heading_of(content: bytes) -> Heading:
    """Works on bytes that `read` refuses too."""
    try:
        return walk(content, _heading_in)
    except Refusal:
        # Without its zero bytes, even UTF-16 shows the namespace.
        beginning = content[: 4 * BEGINNING].replace(b"\0", b"").decode("ascii", "replace")
        return Heading(edigas_version=version_named_in(beginning))


def _heading_in(tree: Tree) -> Heading:
    root = tree.root
    version = version_named_in(split_tag(root)[0])
    for _ in islice(tree.children(root), _HEADING_ELEMENTS):
        pass  # So that they are parsed.

    def value(name: str, value_type: ValueType) -> Any:
        with suppress(ValueError):
            return value_type.parse(root.findtext(f"{{*}}{name}", "").strip(SPACE)) or None
        return None

    return Heading(
        value("identification", REFERENCE),
        value("version", VERSION),
        value("type" if version is EdigasVersion.V5_1 else "documentCode", _ANY_DOCUMENT),
        value("creationDateTime", DATE_TIME),
        version,
    )


class _Plan:
    """What reading a class's element needs, worked out once."""

    def __init__(self, node_class: type, namespace: str) -> None:
        self.node_class = node_class
        self.layout = layout = layout_of(node_class, version_of(namespace))
        self.needs_completing = bool(layout.extras or layout.implied or layout.optional)
        self.by_tag: dict[Any, tuple[int, Slot, Callable[[str], Any] | None]] = {
            f"{{{namespace}}}{slot.name}": (index, slot, _plain_parser(slot))
            for index, slot in enumerate(layout.slots.values())
        }
        self.required = {slot.attribute for slot in layout.slots.values() if slot.required}
        self.defaults = {e.name: e.default for e in fields(node_class) if e.default is not MISSING}
        self.has_post_init = hasattr(node_class, "__post_init__")

    def build(self, values: dict[str, Any]) -> Any:
        if self.has_post_init:
            return self.node_class(**values)
        # As `copy` and `pickle` do it. A frozen class's own __init__ takes four times as long.
        node: object = object.__new__(self.node_class)
        object.__setattr__(node, "__dict__", self.defaults | values)
        return node


# Senders choose their namespace's release number, so what is kept for each must have a bound.
_plan = lru_cache(maxsize=512)(_Plan)


def _plain_parser(slot: Slot) -> Callable[[str], Any] | None:
    """For an element whose text is all there is to it."""
    is_plain = not (slot.node_class or slot.has_scheme or type(slot.value_type) in _ALWAYS_SUSPECT)
    return slot.value_type.parse if is_plain else None


class _Reader:
    def __init__(self, tree: Tree, namespace: str) -> None:
        self.tree, self.namespace = tree, namespace
        self.faults: list[Fault] = []
        self.suspects: list[tuple[etree._Element, Slot]] = []
        self.document_values: dict[str, Any] | None = None

    def node(self, element: etree._Element, node_class: type) -> Any:
        plan = _plan(node_class, self.namespace)
        values: dict[str, Any] = {"source": element}
        if self.document_values is None:
            self.document_values = values
            values["suspects"] = self.suspects
        if (text := element.text) and text.strip(SPACE):
            self.fault(element, f"Remove the stray text {quoted(text.strip())} inside it.")
        self.read_children(element, plan, values)
        if not plan.required <= values.keys():
            for slot in plan.layout.slots.values():
                if slot.required and slot.attribute not in values:
                    self.fault(element, f"The element {slot.name} is missing; add it.")
        if self.faults:
            return None
        if plan.needs_completing:
            self.complete(values, plan.layout)
        return plan.build(values)

    def read_children(self, element: etree._Element, plan: _Plan, values: dict[str, Any]) -> None:
        repeated: dict[str, list[Any]] = {}
        reached, furthest = -1, ""
        for child in self.tree.children(element):
            try:
                index, slot, parse = plan.by_tag[child.tag]
            except KeyError:
                self.unknown(child, element)
                continue
            if index > reached:
                reached, furthest = index, slot.name
            elif not slot.repeats and slot.attribute in values:
                self.fault(child, "This element is given twice; keep one.")
            elif index < reached:
                self.fault(child, f"This element is out of order; move it before {furthest}.")
            # Nearly every element is a plain value, which needs none of the checks in `content`.
            text = child.text if parse and not (len(child) or child.keys()) else None
            try:
                if parse and text and text == text.strip(_SPACE_OR_PLUS):
                    value = parse(text)
                else:
                    value = self.content(child, slot)
            except ValueError as error:
                value = None
                self.fault(child, str(error))
            if (text := child.tail) and text.strip(SPACE):
                self.fault(child, f"Remove the stray text {quoted(text.strip())} after it.")
            if slot.repeats:
                repeated.setdefault(slot.attribute, []).append(value)
            else:
                values[slot.attribute] = value
        for attribute, items in repeated.items():
            values[attribute] = tuple(items)

    def complete(self, values: dict[str, Any], layout: Layout) -> None:
        """From what 5.1 states to the fields of the class."""
        for attribute in layout.extras:
            values.pop(attribute, None)
        for attribute, implied in layout.implied.items():
            values[attribute] = implied.rule(values, self.document_values or {})
        for attribute in layout.optional:
            values.setdefault(attribute, None)

    def content(self, element: etree._Element, slot: Slot) -> Any:
        """Raises ValueError for text that is not of the slot's type."""
        scheme = None
        if slot.has_scheme:
            scheme = self.attribute(element, "codingScheme")
        elif element.keys():
            self.attribute(element, None)
        if slot.node_class:
            return self.node(element, slot.node_class)
        if len(element):
            self.unknown(element[0], element)
        text, value_type = element.text or "", slot.value_type
        if text != text.strip(_SPACE_OR_PLUS) or type(value_type) in _ALWAYS_SUSPECT:
            self.suspects.append((element, slot))
            text = text.strip(SPACE)
        value = value_type.parse(text)
        if scheme is None:
            return value
        return Identifier(value, value_type.schemes.parse(scheme.strip(SPACE)))

    def attribute(
        self, element: etree._Element, expected: str | None, *, is_needed: bool = True
    ) -> str | None:
        """The value of the one attribute that this element may have, if any."""
        for name in element.attrib:
            if name != expected and name not in _SCHEMA_HINTS:
                self.fault(element, f"The attribute {quoted(name)} is not allowed; remove it.")
        value = element.get(expected) if expected else None
        if expected and is_needed and value is None:
            self.fault(element, f"The attribute {expected} is missing; add it.")
        return value

    def unknown(self, child: etree._Element, parent: etree._Element) -> None:
        if split_tag(child)[0] != self.namespace:
            self.fault(child, "This element is outside the document's namespace; move it in.")
        else:
            message = (
                f"{split_tag(parent)[1]} has no such element; check its spelling or remove it."
            )
            self.fault(child, message)

    def fault(self, element: etree._Element, message: str) -> None:
        name = split_tag(element)[1][:80]
        self.faults.append(Fault(Reason.SYNTAX, message, element.sourceline, name))
        if len(self.faults) >= MAX_FAULTS:
            raise Refusal.of(*self.faults)
