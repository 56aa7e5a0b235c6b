"""From typed documents to XML."""

from functools import cache

from lxml import etree

from edigas.codes import Reason
from edigas.description import Node, Slot, slots_of
from edigas.documents.common import Document
from edigas.faults import Fault, Refusal


def write(document: Document) -> bytes:
    """The document as UTF-8. Raises Refusal rather than write what its schema would refuse."""
    namespace = document.namespace
    root = etree.Element(
        f"{{{namespace}}}{document.root}", {"schemaVersion": "1"}, nsmap={None: namespace}
    )
    _fill(root, document, namespace)
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)


@cache
def _tagged_slots(node_class: type, namespace: str) -> list[tuple[str, Slot]]:
    return [(f"{{{namespace}}}{slot.name}", slot) for slot in slots_of(node_class).values()]


def _fill(parent: etree._Element, node: Node, namespace: str) -> None:
    node_class: type = type(node)
    for tag, slot in _tagged_slots(node_class, namespace):
        held = getattr(node, slot.attribute)
        if held is None or (slot.repeats and not held):
            if slot.required:
                raise Refusal.of(Fault(Reason.SYNTAX, "A value is needed.", element=slot.name))
            continue
        for value in held if slot.repeats else (held,):
            element = etree.SubElement(parent, tag)
            if slot.node_class:
                _fill(element, value, namespace)
                continue
            if slot.has_scheme:
                element.set("codingScheme", value.scheme)
            try:
                element.text = slot.value_type.format(value.code if slot.has_scheme else value)
            except ValueError as error:
                raise Refusal.of(Fault(Reason.SYNTAX, str(error), element=slot.name)) from None
