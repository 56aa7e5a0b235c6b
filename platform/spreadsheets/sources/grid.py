"""What every kind of file comes down to: sheets, their lines, and cells."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from edigas.codes import Reason
from edigas.faults import Fault, Refusal, quoted
from edigas.values import plain
from spreadsheets.sources.number_formats import NumberFormat

MAX_ROWS = 100_000
MAX_COLUMNS = 1_000


class NumberCell(NamedTuple):
    stored: Decimal
    format: NumberFormat

    def __str__(self) -> str:
        return plain(self.stored)


class DateCell(NamedTuple):
    stored: datetime
    format: NumberFormat

    def __str__(self) -> str:
        return self.stored.isoformat(" ", "seconds" if self.stored.second else "minutes")


class FlawedCell(NamedTuple):
    """It has no value to trust, which matters only if its column is used."""

    shown: str
    problem: str

    def __str__(self) -> str:
        return self.shown


Cell = str | NumberCell | DateCell | FlawedCell
# The cells that are not empty, by their position from 0.
Cells = dict[int, Cell]


@dataclass(slots=True)
class Line:
    number: int
    cells: Cells
    # In a workbook:
    is_hidden: bool = False
    # In a text file:
    width: int = 0
    broken_quoting: str = ""
    # If quotes join several lines of text into this one: the ways to split each on its own.
    joined: Sequence[Sequence[Cells]] = ()


class Merge(NamedTuple):
    name: str
    positions: range
    rows: range


class Sheet(ABC):
    format: str
    name = ""
    separator = ""
    is_hidden = False
    # These are complete once all the lines have been read.
    merges: Sequence[Merge] = ()
    hidden_positions: Sequence[range] = ()
    positions_to_recalculate: Collection[int] = ()

    @abstractmethod
    def lines(self) -> Iterator[Line]:
        """Those that are not empty."""

    def annotations(self) -> Iterator[tuple[str, str]]:
        """The text that is in no cell, each piece after what it is, such as "Text box"."""
        yield from ()

    def least_lines(self) -> int:
        """A lower bound that is much quicker than reading them."""
        return 0

    def place(self, row: int, column: str = "") -> str:
        place = f"Row {row}, column {column}" if column else f"Row {row}"
        return f"{place} of sheet {quoted(self.name)}" if self.name else place

    def fault(self, row: int, message: str, column: str = "") -> Fault:
        return Fault(Reason.SYNTAX, message, element=self.place(row, column))


def unreadable(message: str) -> Refusal:
    return Refusal(Reason.SYNTAX, message)


def other_format(name: str) -> Refusal:
    return unreadable(
        f"This file is {name}, which is not read. Save it as an Excel workbook (xlsx) or CSV UTF-8."
    )


def too_many_rows() -> Refusal:
    return unreadable(f"The file has more than {MAX_ROWS} rows. Split it into several.")
