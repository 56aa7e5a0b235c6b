"""From a file to typed rows: all of them, or a Refusal with the faults by row and column."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from difflib import get_close_matches
from itertools import islice
from typing import Any

from edigas.codes import Reason
from edigas.faults import MAX_FAULTS, Fault, quoted, refuse_any
from edigas.values import plain
from ui.cells import squashed
from ui.numbers import decimal_mark_in, parse_number, within_range
from ui.spreadsheets.grid import Cell, grids_in, unreadable

_MAX_ROWS_ABOVE_HEADER = 30
_GUARDED_FORMULA = re.compile(r"^'(?=[=+\-@])")


@dataclass(frozen=True)
class Column:
    name: str
    parse: Callable[[str], Any]
    required: bool = True


@dataclass(frozen=True)
class Row:
    number: int
    # An empty cell is None; an optional column that the file lacks is absent.
    values: dict[str, Any]

    def __getitem__(self, column: str) -> Any:
        return self.values.get(column)

    def fault(self, column: str, message: str) -> Fault:
        return Fault(Reason.SEMANTIC, message, element=f"Row {self.number}, column {column}")


def read_rows(
    content: bytes, columns: Sequence[Column], *, encoding: str | None = None
) -> list[Row]:
    headings, records = _table(content, columns, encoding)
    positions = {
        column: headings.index(squashed(column.name))
        for column in columns
        if squashed(column.name) in headings
    }
    numeric = [at for column, at in positions.items() if column.parse is parse_number]
    mark = decimal_mark_in(
        cell for _, cells in records for at in numeric if isinstance(cell := _at(cells, at), str)
    )
    rows: list[Row] = []
    faults: list[Fault] = []
    for number, cells in records:
        row = Row(number, {})
        faults += _stray_cells(row, cells, headings)
        for column, at in positions.items():
            try:
                row.values[column.name] = _value(column, _at(cells, at), mark)
            except ValueError as error:
                faults.append(row.fault(column.name, str(error)))
        if len(faults) >= MAX_FAULTS:
            break
        rows.append(row)
    refuse_any(faults)
    return rows


def _table(
    content: bytes, columns: Sequence[Column], encoding: str | None
) -> tuple[list[str], list[tuple[int, list[Cell]]]]:
    """The headings and the rows under them, from the one grid that has such a header."""
    lacking = required = [column.name for column in columns if column.required]
    found = []
    for grid in grids_in(content, encoding=encoding):
        filled = (row for row in grid if any(cell != "" for cell in row[1]))
        for _, cells in islice(filled, _MAX_ROWS_ABOVE_HEADER):
            headings = [squashed(str(cell)) for cell in cells]
            absent = [name for name in required if squashed(name) not in headings]
            lacking = min(lacking, absent, key=len)
            if not absent:
                found.append((headings, list(filled)))
                break
    if not found:
        raise unreadable(
            f"The header row lacks {', '.join(lacking)}. "
            f"The columns are {', '.join(column.name for column in columns)}."
        )
    if len(found) > 1:
        raise unreadable("Several sheets have these columns. Keep only the one to load.")
    headings, records = found[0]
    if doubled := [each.name for each in columns if headings.count(squashed(each.name)) > 1]:
        raise unreadable(f"The header names {', '.join(doubled)} twice. Keep one.")
    refuse_any(_misspelt(headings, columns))
    if not records:
        raise unreadable("The file has a header but no rows.")
    return headings, records


def _misspelt(headings: list[str], columns: Sequence[Column]) -> Iterator[Fault]:
    """Other columns are ignored, but not one that looks meant for an optional column."""
    known = {squashed(column.name): column.name for column in columns}
    for name in known.keys() - set(headings):
        for heading in set(headings) - known.keys():
            if name in heading or get_close_matches(heading[:50], [name], cutoff=0.7):
                message = (
                    f"Is the column {quoted(heading)} meant as {known[name]}? Rename or remove it."
                )
                yield Fault(Reason.SYNTAX, message)


def _at(cells: list[Cell], position: int) -> Cell:
    return cells[position] if position < len(cells) else ""


def _stray_cells(row: Row, cells: list[Cell], headings: list[str]) -> Iterator[Fault]:
    last_heading = max(at for at, heading in enumerate(headings) if heading)
    if stray := [cell for cell in cells[last_heading + 1 :] if cell != ""]:
        message = f"{quoted(stray[0])} has no heading. Put quotes around a value with a comma."
        yield row.fault(str(cells.index(stray[0], last_heading + 1) + 1), message)


def _value(column: Column, cell: Cell, decimal_mark: str | None) -> Any:
    if cell == "":
        if column.required:
            raise ValueError("This cell is empty; fill it in.")
        return None
    if isinstance(cell, Decimal):
        amount = within_range(cell)
        return amount if column.parse is parse_number else column.parse(plain(amount))
    if column.parse is parse_number:
        return parse_number(cell, decimal_mark=decimal_mark)
    if "\n" in cell and "," in cell:
        raise ValueError(f"{quoted(cell)} runs over several lines; check for an unclosed quote.")
    visible = "".join(char for char in cell if unicodedata.category(char) != "Cf")
    return column.parse(_GUARDED_FORMULA.sub("", unicodedata.normalize("NFC", visible)))
