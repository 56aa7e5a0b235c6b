"""Figures, and the unit or currency that they are in."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import cache
from typing import Any

from edigas.faults import Fault, quoted
from edigas.values import MAX_DECIMALS, decimal_places
from notation.numbers import decimal_mark_in, parse_number, within_range
from spreadsheets import qualifiers
from spreadsheets.columns import Column
from spreadsheets.meaning.context import Context
from spreadsheets.meaning.texts import text_of, visible
from spreadsheets.sources.grid import Cell, DateCell, Line, NumberCell


class Amounts:
    def __init__(self, context: Context) -> None:
        self.context, self.header = context, context.header
        self.positions = [at for each, at in self.header.positions.items() if each.holds_numbers]
        self.measures = {each.name: each for each in self.header.columns}
        self.cells = {
            line.cells[at]: None
            for line in context.table.lines
            for at in self.positions
            if at in line.cells
        }
        self.mark = decimal_mark_in(visible(each) for each in self.cells if isinstance(each, str))
        self.value_of = cache(self._value_of)

    @property
    def decimal_mark(self) -> str:
        """In words."""
        texts = [cell for cell in self.cells if isinstance(cell, str)]
        if self.mark:
            return "point" if self.mark == "." else "comma"
        if any("." in text or "," in text for text in texts):
            return "point or comma, as each number shows"
        return "none needed" if texts or not self.cells else "none needed: number cells"

    def shown_rounded(self) -> list[NumberCell]:
        return [
            cell
            for cell in self.cells
            if isinstance(cell, NumberCell)
            and (decimals := cell.format.section_for(cell.stored).decimals) is not None
            and decimals < decimal_places(cell.stored)
        ]

    def _value_of(self, cell: Cell) -> Decimal:
        if isinstance(cell, NumberCell):
            return _as_shown(cell)
        if isinstance(cell, DateCell):
            raise ValueError(f"This cell holds the date {cell}. Format it as a number.")
        return parse_number(text_of(cell), decimal_mark=self.mark)

    def settle_measure(self, line: Line, column: Column, values: dict[str, Any]) -> None:
        """Put in `values` the unit or currency that the file states, or check that it agrees."""
        measure = self.measures[column.measured_in]
        for source, text in self._statements(line, column):
            if qualifiers.scale_in(text) or text[:1].isdigit():
                raise ValueError(f"{source} says {quoted(text)}. Write the figures in full.")
            try:
                meant = _meant(measure, text)
            except ValueError as error:
                raise ValueError(f"{source} gives the {measure.name}, but {error}") from None
            if values.get(measure.name) is None and len(meant) == 1:
                values[measure.name] = meant[0]
            if (other := values.get(measure.name)) not in meant:
                raise ValueError(
                    f"{source} says {quoted(text)}, but the row's {measure.name} is "
                    f"{getattr(other, 'label', other) or 'not given'}. Make them agree."
                )

    def title_faults(self, rows: Sequence[dict[str, Any]]) -> Iterator[Fault]:
        """A row may be an exception to its title, but not all rows."""
        for column in self.context.numbers[:1]:
            measure = self.measures[column.measured_in]
            for row, text in self.context.measures_of_all(column):
                with suppress(ValueError):
                    meant = _meant(measure, text)
                    if any(values.get(measure.name) in meant for values in rows):
                        continue
                message = f"This says {quoted(text)}, but no row has that {measure.name}."
                yield self.context.table.fault(f"{message} Make them agree.", row)

    def _statements(self, line: Line, column: Column) -> Iterator[tuple[str, str]]:
        if column in self.header.qualifiers:
            yield "The heading", self.header.qualifiers[column]
        for at in self.context.measures[column]:
            if at in line.cells:
                yield f"The column {self.header.label(at)}", text_of(line.cells[at])
        cell = line.cells[self.header.positions[column]]
        words = cell.format.section_for(cell.stored).words if isinstance(cell, NumberCell) else ""
        if words and qualifiers.is_qualifier(words):
            yield "The cell's format", words
        if self.context.unit:
            yield "A title or note", self.context.unit


def _meant(measure: Column, text: str) -> list[Any]:
    spelt = qualifiers.currencies_meant(text) or [qualifiers.unit_spelt(text)]
    return [measure.parse(each) for each in spelt]


def _as_shown(cell: NumberCell) -> Decimal:
    section = cell.format.section_for(cell.stored)
    if cell.stored and (section.is_scaled or not section.shows_value):
        raise ValueError(
            f"This cell stores {cell}, but its format {quoted(cell.format.code)} shows something "
            "else. Format it as a plain number."
        )
    if decimal_places(cell.stored) > MAX_DECIMALS:
        raise ValueError(
            f"{quoted(cell)} has more than {MAX_DECIMALS} decimals. Round it in the sheet, "
            "as with =ROUND(…, 3)."
        )
    return within_range(cell.stored)
