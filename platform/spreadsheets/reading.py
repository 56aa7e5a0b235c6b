"""From a file to typed rows: all that the sheet shows, or a Refusal by sheet, row and cause."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain
from typing import Any

from edigas.codes import Reason
from edigas.faults import Fault, Refusal, refuse_any
from spreadsheets import progress, qualifiers
from spreadsheets.columns import Column
from spreadsheets.layout.faults import faults_in
from spreadsheets.layout.table import table_in
from spreadsheets.meaning.amounts import Amounts
from spreadsheets.meaning.context import Context
from spreadsheets.meaning.moments import Moments
from spreadsheets.meaning.texts import code_of, visible
from spreadsheets.sources import sheets_in
from spreadsheets.sources.grid import Cell, Line, Sheet
from spreadsheets.summary import Reading, reading_of

__all__ = ["Column", "Reading", "Row", "Rows", "read_rows"]

_EMPTY = "This cell is empty; fill it in."


@dataclass(frozen=True, slots=True)
class Row:
    sheet: Sheet
    number: int
    # An empty cell is None. A column that the file lacks is absent, as is an ignored cell.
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
    own = {heading.casefold(): name for heading, name in (picked or {}).items()}
    columns = [replace(e, picked=[each for each in own if own[each] == e.name]) for e in columns]
    table = table_in(sheets_in(content, encoding=encoding), columns)
    refuse_any(faults_in(table))
    if not table.lines:
        raise Refusal.of(table.fault("A header but no rows."))
    context = Context(table)
    refuse_any(dict.fromkeys(context.faults))
    amounts, moments = Amounts(context), Moments(context, ends_are_last_days=ends_are_last_days)
    reader = _Reader(amounts, moments)
    refuse_any(reader.read_all())
    rows, values = reader.rows, [row.values for row in reader.rows]
    refuse_any(chain(amounts.title_faults(values), moments.zone_faults(), moments.order_faults()))
    rows.reading = reading_of(amounts, moments, values)
    rows.reading.warnings.extend(f"{e} Such cells are ignored." for e in reader.ignored.values())
    return rows


class _Reader:
    def __init__(self, amounts: Amounts, moments: Moments) -> None:
        self.amounts, self.moments, self.context = amounts, moments, amounts.context
        self.measures = {column.measured_in for column in self.context.numbers}
        self.rows = Rows()
        # The first cell in each new column that cannot be read.
        self.ignored: dict[Column, Fault] = {}
        # Long files repeat a few codes many times.
        self.parsed = cache(self._parsed)

    def read_all(self) -> Iterator[Fault]:
        for line in progress.counted(self.context.table.lines, "Checking rows"):
            self.rows.append(row := Row(self.context.table.sheet, line.number, {}))
            faults = list(self._read_cells(line, row))
            yield from faults or self._settle_measures(line, row)

    def _read_cells(self, line: Line, row: Row) -> Iterator[Fault]:
        for column, at in self.context.header.positions.items():
            cell = line.cells.get(at, "")
            try:
                if isinstance(cell, str) and not visible(cell):
                    # A measure may yet come from elsewhere, such as a heading.
                    if column.required and column.name not in self.measures:
                        raise ValueError(_EMPTY)
                    row.values[column.name] = None
                elif column.holds_numbers:
                    row.values[column.name] = column.check(self.amounts.value_of(cell))
                elif column.holds_times:
                    row.values[column.name] = column.check(self.moments.value_of(line, column))
                else:
                    row.values[column.name] = self.parsed(column, cell)
            except ValueError as error:
                # Without its unit, a figure would be misread.
                if column.is_new and column.name not in self.measures:
                    self.ignored.setdefault(column, row.fault(column.name, str(error)))
                else:
                    yield row.fault(column.name, str(error))

    def _parsed(self, column: Column, cell: Cell) -> Any:
        if not (text := code_of(cell)):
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
