"""What is wrong with an input, and the one exception that carries it."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Self

from edigas.codes import Reason

MAX_FAULTS = 50


@dataclass(frozen=True, slots=True)
class Fault:
    reason: Reason
    message: str
    line: int | None = None
    element: str = ""
    is_warning: bool = False

    @property
    def description(self) -> str:
        return f"{self.element}: {self.message}" if self.element else self.message

    def __str__(self) -> str:
        return f"Line {self.line}: {self.description}" if self.line else self.description


class Refusal(Exception):
    """An input is refused whole, for the faults listed."""

    def __init__(self, reason: Reason, message: str) -> None:
        super().__init__(message)
        self.faults: tuple[Fault, ...] = (Fault(reason, message),)

    @classmethod
    def of(cls, *faults: Fault) -> Self:
        refusal = cls(faults[0].reason, faults[0].message)
        refusal.faults = faults[:MAX_FAULTS]
        return refusal

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


def refuse_any(faults: Iterable[Fault]) -> None:
    """Raise one Refusal for all the faults that are not mere warnings."""
    if errors := list(islice((fault for fault in faults if not fault.is_warning), MAX_FAULTS)):
        raise Refusal.of(*errors)


def quoted(value: object, longest: int = 60) -> str:
    """Someone else's value, short and printable enough to stand in a message."""
    text = str(value)
    shown = "".join(char if char.isprintable() else " " for char in text[:longest])
    return f'"{shown}…"' if len(text) > longest else f'"{shown}"'
