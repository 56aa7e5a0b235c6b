"""From typed documents to XML, in either version."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

from lxml import etree

from edigas.codes import EdigasVersion, Reason
from edigas.description import Implied, Node, Slot, layout_of, version_of
from edigas.documents.common import Document
from edigas.faults import Fault, Refusal, quoted
from edigas.roots import ROOTS, AnyDocument
from edigas.values import Recoded


@dataclass(frozen=True)
class Translation:
    content: bytes
    # The document, under the code that it has in these bytes.
    document: AnyDocument
    # What the bytes do not say as the original did: one for each kind of element.
    omissions: tuple[Fault, ...]


def write(document: Document, version: EdigasVersion | str = EdigasVersion.V6_1) -> bytes:
    """The document as UTF-8. Raises Refusal rather than write what its schema would refuse, or
    what would not be read back as the same document."""
    translation = translate(document, EdigasVersion(version))
    if translation.omissions:
        raise Refusal.of(*translation.omissions)
    return translation.content


def translate(document: Document, version: EdigasVersion) -> Translation:
    """As much of the document as this version can say. Raises Refusal where that would change
    a quantity, a price, or what is asked or answered."""
    document_class: Any = type(document)
    if (root := ROOTS.get((document_class, version))) is None:
        raise Refusal(Reason.SEMANTIC, f"{version.label} has no {document.short_name}.")
    adapted, changes = root.adapt(document)
    element = etree.Element(
        f"{{{root.namespace}}}{root.name}",
        {root.attribute: "1"} if root.needs_attribute else {},
        nsmap={None: root.namespace},
    )
    writer = _Writer(adapted, root.namespace)
    writer.fill(element, adapted)
    if writer.faults:
        raise Refusal.of(*writer.faults.values())
    content = etree.tostring(element, encoding="UTF-8", xml_declaration=True, pretty_print=True)
    return Translation(content, adapted, (*changes, *writer.omissions.values()))


@cache
def _plan(
    node_class: type, namespace: str
) -> tuple[list[tuple[str, Slot]], list[tuple[str, Implied]]]:
    layout = layout_of(node_class, version_of(namespace))
    slots = (slot for slot in layout.slots.values() if slot.attribute not in layout.extras)
    written = [(f"{{{namespace}}}{slot.name}", slot) for slot in slots]
    return written, list(layout.implied.items())


def _set_value(element: etree._Element, slot: Slot, value: Any) -> None:
    if value is None and not (isinstance(slot.value_type, Recoded) and slot.value_type.has_none):
        raise ValueError("A value is needed.")
    if slot.has_scheme:
        element.set("codingScheme", slot.value_type.schemes.format(value.scheme))
        value = value.code
    element.text = slot.value_type.format(value)


class _Writer:
    def __init__(self, document: Document, namespace: str) -> None:
        self.document, self.namespace, self.version = document, namespace, version_of(namespace)
        # By class and field, so that a long document names each once.
        self.faults: dict[tuple[type, str], Fault] = {}
        self.omissions: dict[tuple[type, str], Fault] = {}

    def fill(self, parent: etree._Element, node: Node) -> None:
        node_class: type = type(node)
        slots, implied = _plan(node_class, self.namespace)
        values = vars(node)
        for tag, slot in slots:
            held = values[slot.attribute]
            if held is None or (slot.repeats and not held):
                if not slot.required:
                    continue
                if slot.node_class:
                    self.refuse(node, slot, "A value is needed.")
                    continue
            for value in held if slot.repeats else (held,):
                element = etree.SubElement(parent, tag)
                if slot.node_class:
                    self.fill(element, value)
                    continue
                try:
                    _set_value(element, slot, value)
                except ValueError as error:
                    if not self.substitute(parent, node, slot):
                        self.refuse(node, slot, str(error))
        for attribute, each in implied:
            if values[attribute] != (understood := each.rule(values, vars(self.document))):
                self.note_lack(node, attribute, each, understood)

    def substitute(self, parent: etree._Element, node: Node, slot: Slot) -> bool:
        """Put the nearest value that this version has into the last element, if there is one."""
        if slot.instead is None:
            return False
        value, element = getattr(node, slot.attribute), parent[-1]
        with suppress(ValueError):
            if (nearest := slot.instead(value)) is None and not slot.required:
                parent.remove(element)
                outcome = "it is left out"
            else:
                _set_value(element, slot, nearest)
                outcome = f"it says {element.text}"
            stated = "leave this out" if value is None else f"say {quoted(value)} here"
            message = f"{self.version.label} cannot {stated}, so {outcome}."
            _note(self.omissions, node, slot.attribute, message)
            return True
        return False

    def note_lack(self, node: Node, attribute: str, implied: Implied, understood: Any) -> None:
        outcome = f", and is understood to say {understood} here" if understood else ""
        message = f"{self.version.label} has no such element{outcome}."
        _note(self.faults if implied.is_essential else self.omissions, node, attribute, message)

    def refuse(self, node: Node, slot: Slot, problem: str) -> None:
        if self.version is self.document.edigas_version:
            fault = Fault(Reason.SYNTAX, problem, element=slot.name)
            self.faults.setdefault((type(node), slot.attribute), fault)
        else:
            message = f"{self.version.label} cannot express this. {problem}"
            _note(self.faults, node, slot.attribute, message)


def _note(notes: dict[tuple[type, str], Fault], node: Node, attribute: str, message: str) -> None:
    if (key := (type(node), attribute)) not in notes:
        notes[key] = node.fault(attribute, Reason.SEMANTIC, message)
