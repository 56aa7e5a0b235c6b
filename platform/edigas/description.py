"""How a frozen class describes an XML element, for the one reader and the one writer.

Fields stand in the order of their 6.1 elements. A field that defaults to None is optional. A tuple
repeats: at least once, or any number of times if it defaults to (). `edigas.v5` lays the same
fields out a second time, as 5.1 has them.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache
from typing import Any, get_args, get_origin, get_type_hints

from lxml import etree

from edigas.codes import EdigasVersion, Reason
from edigas.faults import Fault
from edigas.values import Identified, Recoded, ValueType

Values = Mapping[str, Any]


@dataclass(frozen=True)
class Element:
    """Annotates a field with its element. Without a value type, the field holds Nodes."""

    name: str
    value_type: ValueType | None = None
    # The nearest thing to a value that only the other version has. None leaves the element out.
    instead: Callable[[Any], Any] | None = None
    # Only where 5.1 differs from the field in this.
    required: bool | None = None


class Extra(Element):
    """An optional element that only 5.1 has. It is checked, but no field keeps it."""


@dataclass(frozen=True)
class Implied:
    """A field that has no element in 5.1."""

    # Its value there, from the other fields of its node and those of the document.
    rule: Callable[[Values, Values], Any] = lambda _node, _document: None
    # Whether a document would ask for something else without it.
    is_essential: bool = False


def version_of(namespace_or_tag: str) -> EdigasVersion:
    """For a namespace that the reader takes."""
    return EdigasVersion.V5_1 if ":5:1" in namespace_or_tag else EdigasVersion.V6_1


@dataclass(frozen=True, kw_only=True)
class Node:
    source: etree._Element | None = field(default=None, compare=False, repr=False)

    @property
    def line(self) -> int | None:
        return None if self.source is None else self.source.sourceline

    @property
    def edigas_version(self) -> EdigasVersion:
        """The version that it was read from, in whose terms its faults are put."""
        return EdigasVersion.V6_1 if self.source is None else version_of(str(self.source.tag))

    def fault(self, attribute: str, reason: Reason, message: str, *, warn: bool = False) -> Fault:
        """A fault in one of this node's fields, placed on the line it was read from."""
        slots = self._slots()
        if self.source is None:
            return Fault(reason, message, None, slots[attribute].name, is_warning=warn)
        # What 5.1 has no element for is a fault of the parent's.
        name = slots[attribute].name if attribute in slots else etree.QName(self.source).localname
        element = self.source.find(f"{{*}}{name}")
        line = self.line if element is None else element.sourceline
        return Fault(reason, message, line, name, is_warning=warn)

    def spelling(self, attribute: str, code: str) -> str:
        """A code of this field, as its sender would write it."""
        slot = self._slots().get(attribute)
        value_type = slot and slot.value_type
        return value_type.spellings.get(code, code) if isinstance(value_type, Recoded) else code

    def _slots(self) -> dict[str, "Slot"]:
        node_class: type = type(self)
        return layout_of(node_class, self.edigas_version).slots


@dataclass(frozen=True, slots=True)
class Slot:
    """One position in an element's sequence of children."""

    attribute: str
    name: str
    value_type: Any
    node_class: Any
    has_scheme: bool
    required: bool
    repeats: bool
    instead: Callable[[Any], Any] | None = None


@dataclass(frozen=True)
class Layout:
    """The children of one class's element, in one version."""

    slots: dict[str, Slot]
    # Fields of elements that only 5.1 has, lets be left out, or lacks.
    extras: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    implied: Mapping[str, Implied] = field(default_factory=dict)


LAYOUTS_5_1: dict[type, Layout] = {}


@cache
def slots_of(node_class: type) -> dict[str, Slot]:
    """As 6.1 has them: one for each field."""
    hints = get_type_hints(node_class, include_extras=True)
    narrowed = getattr(node_class, "narrowed", {})
    slots = {}
    for described in fields(node_class):
        if not described.compare:  # It tells where the node was read from.
            continue
        python_type, element = get_args(hints[described.name])
        value_type = narrowed.get(described.name, element.value_type)
        slots[described.name] = Slot(
            attribute=described.name,
            name=element.name,
            value_type=value_type,
            node_class=None if value_type else (get_args(python_type) or (python_type,))[0],
            has_scheme=isinstance(value_type, Identified),
            required=described.default not in (None, ()),
            repeats=get_origin(python_type) is tuple,
            instead=element.instead,
        )
    return slots


def lay_out_5_1(node_class: type, /, **described: str | Element | Implied) -> None:
    """Give every field of a class, in 5.1's order. A bare name keeps the field's value type."""
    own, slots = slots_of(node_class), {}
    if forgotten := own.keys() - described.keys():
        raise TypeError(f"5.1 has no place for {forgotten} of {node_class.__name__}.")
    for attribute, each in described.items():
        if isinstance(each, str):
            slots[attribute] = replace(own[attribute], name=each, instead=None)
        elif isinstance(each, Extra):
            has_scheme = isinstance(each.value_type, Identified)
            slots[attribute] = Slot(
                attribute, each.name, each.value_type, None, has_scheme, False, False
            )
        elif isinstance(each, Element):
            slots[attribute] = replace(
                own[attribute],
                name=each.name,
                value_type=each.value_type,
                instead=each.instead,
                required=own[attribute].required if each.required is None else each.required,
            )
    LAYOUTS_5_1[node_class] = Layout(
        slots,
        extras=tuple(name for name, each in described.items() if isinstance(each, Extra)),
        optional=tuple(
            name for name in slots.keys() & own if own[name].required and not slots[name].required
        ),
        implied={name: each for name, each in described.items() if isinstance(each, Implied)},
    )


@cache
def layout_of(node_class: type, version: EdigasVersion) -> Layout:
    if version is EdigasVersion.V5_1:
        return LAYOUTS_5_1[node_class]
    return Layout(slots_of(node_class))
