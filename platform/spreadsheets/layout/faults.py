"""Faults in a table's shape, through which rows or cells would be lost, added or moved."""

from bisect import bisect_right
from collections.abc import Iterator
from difflib import get_close_matches
from itertools import islice

from edigas.faults import Fault, quoted
from notation.cells import squashed
from spreadsheets.columns import Column
from spreadsheets.layout.table import Table
from spreadsheets.sources.delimited import NEVER_CLOSED
from spreadsheets.sources.grid import Line

_MAX_SKIPPED_CHECKED = 1_000
_COMMA_ADVICE = "Put quotes around a value with a comma."


def faults_in(table: Table) -> Iterator[Fault]:
    yield from _in_header(table)
    yield from _in_text(table) if table.sheet.separator else _in_workbook(table)


def _in_header(table: Table) -> Iterator[Fault]:
    header, fault = table.header, table.fault
    for column in header.doubled:
        yield fault(f"The header names {column.name} twice. Keep one.")
    measures = {column.measured_in for column in header.columns}
    for column in header.columns:
        is_left_out = column not in header.positions and column.name not in measures
        if is_left_out and column.is_spelling_checked:
            for at in _misspellings(table, column):
                message = f"Is the column {header.label(at)} meant as {column.name}?"
                yield fault(f"{message} Rename or remove it.")
    for line in table.titles:
        if header.could_head(line.cells):
            yield fault("This row stands above the header. Move or remove it.", line.number)
    for line in table.skipped[:_MAX_SKIPPED_CHECKED]:
        if header.could_head_if_moved(line.cells):
            yield fault("This row stands beside the table. Move or remove it.", line.number)


def _misspellings(table: Table, column: Column) -> Iterator[int]:
    """Other columns that look, by heading and content, meant for this optional one."""
    name = squashed(column.name)
    for at, values in table.other_columns.items():
        heading = squashed(table.header.headings.get(at, ""))
        if name in heading or get_close_matches(heading, [name], cutoff=0.7):
            first_words = [word for value in values for word in value.split()[:1]]
            if any(map(column.could_hold, [*values, *first_words])):
                yield at


def _in_text(table: Table) -> Iterator[Fault]:
    header, fault = table.header, table.fault
    for line in (*table.titles, header.line):
        if _rows_joined_in(table, line) or (line is header.line and line.broken_quoting):
            yield fault(line.broken_quoting or NEVER_CLOSED, line.number)
    last_heading = max(header.headings)
    usual_width = max(header.line.width, min((line.width for line in table.lines), default=0))
    # A spreadsheet program gives every row the same width, also where a column has no heading.
    is_even = all(line.width == header.line.width for line in table.lines)
    for line in table.lines:
        if line.broken_quoting or _rows_joined_in(table, line) > 1:
            yield fault(line.broken_quoting or NEVER_CLOSED, line.number)
        elif (last := max(line.cells)) > last_heading and not (
            is_even and _is_side_note(table, line, last_heading + 1)
        ):
            message = f"{quoted(line.cells[last])} has no heading. {_COMMA_ADVICE}"
            yield fault(message, line.number, str(last + 1))
        elif line.width > usual_width and (column := _split_number(table, line)):
            message = f"The row has a cell too many; is this number split? {_COMMA_ADVICE}"
            yield fault(message, line.number, column.name)
        elif line.joined:
            for column, at in header.positions.items():
                text = str(line.cells.get(at, ""))
                if table.sheet.separator in text and len(text.splitlines()) > 1:
                    message = f"{quoted(text)} runs over several lines; is a quote unclosed?"
                    yield fault(message, line.number, column.name)


def _is_side_note(table: Table, line: Line, first_unheaded: int) -> bool:
    """Rather than the rest of a number that its comma has split."""
    return table.sheet.separator != "," or not str(line.cells.get(first_unheaded, ""))[:1].isdigit()


def _rows_joined_in(table: Table, line: Line) -> int:
    """Up to two. A stray quote that a later one closes is valid CSV, and swallows those between."""
    rows = (splits for splits in line.joined if any(map(table.header.could_head, splits)))
    return len(list(islice(rows, 2)))


def _split_number(table: Table, line: Line) -> Column | None:
    """One whose comma would push on only cells that nothing checks."""
    positions = table.header.positions
    last_required = max(table.header.required.values())
    for column, at in positions.items() if table.sheet.separator == "," else ():
        pushed = str(line.cells.get(at + 1, ""))
        if column.holds_numbers and at >= last_required and pushed[:1].isdigit():
            return column
    return None


def _in_workbook(table: Table) -> Iterator[Fault]:
    for column, at in table.header.positions.items():
        if any(at in hidden for hidden in table.sheet.hidden_positions):
            message = "This column is hidden. Show it, so that what is loaded can be seen."
            yield table.fault(message, column=column.name)
        yield from _merged(table, column, at)
    for line in table.lines:
        if line.is_hidden:
            message = "This row is hidden or filtered out. Show it to load it, or delete it."
            yield table.fault(message, line.number)


def _merged(table: Table, column: Column, at: int) -> Iterator[Fault]:
    """A merged cell shows its first cell's value, whatever the others hold."""
    merges = [merge for merge in table.sheet.merges if at in merge.positions]
    merges.sort(key=lambda merge: merge.rows.start)
    tops = [merge.rows.start for merge in merges]
    lines = {line.number: line for line in table.lines} if merges else {}
    for line in lines.values():
        merge = merges[bisect_right(tops, line.number) - 1]
        top, left = merge.rows.start, merge.positions.start
        if line.number in merge.rows and (line.number, at) != (top, left):
            shown = lines[top].cells.get(left) if top in lines else None
            # One figure across two rows may be that of each, or of both together.
            if line.cells.get(at) != shown or (column.holds_numbers and shown):
                message = f"The cells {merge.name} are merged. Unmerge them and fill in each."
                yield table.fault(message, line.number, column.name)
