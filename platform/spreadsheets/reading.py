"""From a file to typed rows: all that the sheet shows, or a Refusal by sheet, row and cause."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from edigas.codes import Reason
from edigas.faults import Fault, Refusal, refuse_any
from spreadsheets import progress, qualifiers
from spreadsheets.columns import Column
from spreadsheets.layout.faults import faults_in
from spreadsheets.layout.table import likeliest_header, table_in
from spreadsheets.meaning.amounts import Amounts
from spreadsheets.meaning.context import Context
from spreadsheets.meaning.moments import Moments
from spreadsheets.meaning.texts import code_of, visible
from spreadsheets.sources import sheets_in
from spreadsheets.sources.grid import Cell, Line, Sheet
from spreadsheets.summary import Reading, reading_of

__all__ = ["Column", "Reading", "Row", "Rows", "left_to_pick", "read_rows"]

_EMPTY = "This cell is empty; fill it in."


@dataclass(frozen=True, slots=True)
class Row:
    sheet: Sheet
    number: int
    # An empty cell is None; an optional column that the file lacks is absent.
    values: dict[str, Any]

    def __getitem__(self, column: str) -> Any:
        return self.values.get(column)

    @property
    def place(self) -> str:
        return self.sheet.place(self.number)

    def fault(self, column: str, message: str) -> Fault:
        return Fault(Reason.SEMANTIC, message, element=self.sheet.place(self.number, column))


class Rows(list[Row]):
    reading: Reading


def read_rows(
    content: bytes,
    columns: Sequence[Column],
    *,
    encoding: str | None = None,
    picked: Mapping[str, str] | None = None,
    ends_are_last_days: bool = False,
) -> Rows:
    """`picked` has, for headings in a company's own words, the name of the column meant."""
    if picked:
        columns = [
            replace(each, picked=tuple(own for own in picked if picked[own] == each.name))
            for each in columns
        ]
    table = table_in(sheets_in(content, encoding=encoding), columns)
    refuse_any(faults_in(table))
    if not table.lines:
        raise Refusal.of(table.sheet.fault(table.header.line.number, "A header but no rows."))
    context = Context(table)
    refuse_any(dict.fromkeys(context.faults))
    reader = _Reader(context, Moments(context, ends_are_last_days=ends_are_last_days))
    refuse_any(reader.read_all())
    values = [row.values for row in reader.rows]
    refuse_any(reader.amounts.title_faults(values))
    refuse_any(reader.moments.zone_faults())
    refuse_any(reader.moments.order_faults())
    reader.rows.reading = reading_of(reader.amounts, reader.moments, values)
    reader.rows.reading.warnings.extend(
        f"{first} Such cells count as empty." for first in reader.taken_as_empty.values()
    )
    return reader.rows


def left_to_pick(
    content: bytes, columns: Sequence[Column], *, encoding: str | None = None
) -> tuple[list[Column], list[str]]:
    """The columns that the file's header lacks, and the headings that could be meant as them."""
    header = likeliest_header(sheets_in(content, encoding=encoding), columns)
    absent = [column for column in columns if column not in header.positions]
    return absent, list(filter(str.isprintable, dict.fromkeys(header.spare.values())))


class _Reader:
    def __init__(self, context: Context, moments: Moments) -> None:
        self.context, self.table = context, context.table
        self.amounts, self.moments = Amounts(context), moments
        self.measures = {column.measured_in for column in context.numbers}
        self.rows = Rows()
        self.taken_as_empty: dict[Column, Fault] = {}
        # Long files repeat a few codes many times.
        self.parsed = cache(self._parsed)

    def read_all(self) -> Iterator[Fault]:
        for line in progress.counted(self.table.lines, "Checking rows"):
            self.rows.append(row := Row(self.table.sheet, line.number, {}))
            faults = list(self._read_cells(line, row))
            yield from faults or self._settle_measures(line, row)

    def _read_cells(self, line: Line, row: Row) -> Iterator[Fault]:
        for column, at in self.table.header.positions.items():
            cell = line.cells.get(at, "")
            try:
                if isinstance(cell, str) and not visible(cell):
                    # A measure may yet come from elsewhere, such as a heading.
                    if column.required and column.name not in self.measures:
                        raise ValueError(_EMPTY)
                    row.values[column.name] = None
                elif column.holds_numbers:
                    row.values[column.name] = self.amounts.value_of(cell)
                elif column.holds_moments:
                    row.values[column.name] = self.moments.value_of(line, column)
                elif column.holds_instants:
                    row.values[column.name] = self.moments.instant_of(line, column)
                else:
                    row.values[column.name] = self.parsed(column, cell)
            except ValueError as error:
                if not column.is_lenient:
                    yield row.fault(column.name, str(error))
                row.values[column.name] = None
                self.taken_as_empty.setdefault(column, row.fault(column.name, str(error)))

    def _parsed(self, column: Column, cell: Cell) -> Any:
        text = visible(cell) if column.takes_remarks and isinstance(cell, str) else code_of(cell)
        if not text:
            raise ValueError(_EMPTY)
        return column.parse(qualifiers.unit_spelt(text) if column.name in self.measures else text)

    def _settle_measures(self, line: Line, row: Row) -> Iterator[Fault]:
        for column in self.context.numbers:
            try:
                if row[column.name] is not None:
                    self.amounts.settle_measure(line, column, row.values)
            except ValueError as error:
                yield row.fault(column.name, str(error))
                return
        for name in self.measures:
            if row[name] is None and self.amounts.measures[name].required:
                yield row.fault(name, _EMPTY)
