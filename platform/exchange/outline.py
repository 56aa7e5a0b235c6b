"""Any archived document as labelled fields, for people who do not read XML."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from itertools import islice

from edigas.codes import ACCEPTING_REASONS, Code, Reason
from edigas.decoding import decode
from edigas.description import Node, slots_of
from edigas.documents.acknowledgement import StatedReason
from edigas.faults import Refusal
from edigas.intervals import Interval
from edigas.reading import read
from edigas.values import FIRST_YEAR
from ui import formats

MAX_FIELDS = 400
MAX_CHARACTERS = 100_000
_REASONS = {code: words or "Accepted" for code, words in ACCEPTING_REASONS.items()}
_REASONS |= Reason.choices()


@dataclass(frozen=True)
class Field:
    depth: int
    label: str
    value: str | None  # None heads a group.


def fields_of(content: bytes) -> list[Field]:
    try:
        return list(islice(_fields(read(content), 0), MAX_FIELDS))
    except Refusal:
        return []


def text_of(content: bytes) -> str:
    with suppress(Refusal):
        return decode(content)[:MAX_CHARACTERS]
    return content[:MAX_CHARACTERS].decode(errors="replace")


def _fields(node: Node, depth: int) -> Iterator[Field]:
    node_class: type = type(node)
    for slot in slots_of(node_class).values():
        held = getattr(node, slot.attribute)
        label = (
            slot.attribute.replace("_", " ")
            .capitalize()
            .replace("Tso", "TSO")
            .replace("tso", "TSO")
        )
        for number, value in enumerate(held if slot.repeats else [held], start=1):
            if isinstance(value, StatedReason):
                code = value.code or ""
                words = filter(None, (_REASONS.get(code), code and f"({code})", value.text))
                yield Field(depth, "Reason", " ".join(words))
            elif isinstance(value, Node):
                yield Field(depth, f"{label}: {number}" if slot.repeats else label, None)
                yield from _fields(value, depth + 1)
            elif isinstance(value, Code):
                yield Field(depth, label, f"{value.label} ({node.spelling(slot.attribute, value)})")
            elif value is not None:
                yield Field(depth, label, _words(value))


def _words(value: object) -> str:
    match value:
        case Decimal():
            return formats.number(value)
        case datetime() if value.year >= FIRST_YEAR:
            return formats.moment(value, seconds=True)
        case Interval() if not value.is_empty:
            return formats.period(value)
        case _:
            return str(value)
