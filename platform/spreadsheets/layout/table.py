"""The one table that a file holds."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property
from itertools import chain, islice

from edigas.faults import Fault, Refusal, quoted
from notation.cells import squashed
from spreadsheets import progress
from spreadsheets.columns import Column
from spreadsheets.layout.header import FEW_COLUMNS, Header
from spreadsheets.sources.delimited import NEVER_CLOSED
from spreadsheets.sources.grid import MAX_COLUMNS, MAX_ROWS, Line, Sheet, too_many_rows, unreadable

_MAX_ROWS_ABOVE_HEADER = 30
SAMPLED = 20


@dataclass
class Table:
    sheet: Sheet
    header: Header
    titles: list[Line]
    # Each with its first lines.
    other_sheets: dict[Sheet, list[Line]]
    lines: list[Line] = field(default_factory=list)
    # Under the header, with nothing in any column that is used.
    skipped: list[Line] = field(default_factory=list)

    @cached_property
    def other_columns(self) -> dict[int, dict[str, int]]:
        """Those not asked for, by position: their first different values, each with its row."""
        used = set(self.header.positions.values())
        samples: dict[int, dict[str, int]] = defaultdict(dict, {at: {} for at in self.header.spare})
        for line in self.lines:
            for at, cell in line.cells.items():
                if at not in used and len(samples[at]) < SAMPLED:
                    samples[at].setdefault(str(cell), line.number)
        return dict(sorted(samples.items()))

    def fault(self, message: str, row: int = 0, column: str = "") -> Fault:
        """In the header, unless another row is given."""
        return self.sheet.fault(row or self.header.line.number, message, column)

    def add(self, line: Line) -> None:
        if len(self.lines) + len(self.skipped) >= MAX_ROWS:
            raise too_many_rows()
        _refuse_too_wide(self.sheet, line)
        is_data = any(at in line.cells for at in self.header.positions.values())
        # A short line of text may be a whole row that has landed in its first cell.
        is_suspect = line.broken_quoting or line.joined or line.width < self.header.line.width
        (self.lines if is_data or is_suspect else self.skipped).append(line)


class _Top:
    """A sheet's first lines, and the one among them that is most like the header."""

    def __init__(self, sheet: Sheet, columns: Sequence[Column]) -> None:
        self.sheet, self.rest = sheet, sheet.lines()
        self.lines = list(islice(self.rest, _MAX_ROWS_ABOVE_HEADER + 1))
        self.header = Header(Line(0, {}), columns)
        for line in self.lines[:_MAX_ROWS_ABOVE_HEADER]:
            if self.header.lacking and len(line.cells) <= 10 * MAX_COLUMNS:
                header = Header(line, columns)
                self.header = min(self.header, header, key=lambda each: len(each.lacking))
        self.above = [line for line in self.lines if line.number < self.header.line.number]
        self.below = self.lines[len(self.above) + bool(self.header.positions) :]

    @property
    def is_table(self) -> bool:
        return not self.header.lacking and not self.sheet.is_hidden


def table_in(sheets: Sequence[Sheet], columns: Sequence[Column]) -> Table:
    tops = [_Top(sheet, columns) for sheet in sheets]
    found = sorted((top for top in tops if top.is_table), key=lambda top: not top.below)
    if not found:
        raise _without_header(tops, columns)
    top = found[0]
    others = [each for each in tops if each is not top and not each.sheet.separator]
    for other in others:
        if not other.sheet.is_hidden and _holds_such_rows(other, top.header):
            raise _in_two_sheets(top, other)
    _refuse_too_wide(top.sheet, top.header.line)
    if top.sheet.least_lines() > MAX_ROWS + len(top.above) + 1:
        raise too_many_rows()
    unread = {each.sheet: each.lines for each in others if each.lines}
    table = Table(top.sheet, top.header, top.above, unread)
    for line in progress.counted(chain(top.below, top.rest), "Reading rows"):
        table.add(line)
    return table


def _refuse_too_wide(sheet: Sheet, line: Line) -> None:
    if len(line.cells) > MAX_COLUMNS:
        message = f"The file has more than {MAX_COLUMNS} columns. Remove those not needed."
        raise Refusal.of(sheet.fault(line.number, message))


def _holds_such_rows(other: _Top, header: Header) -> bool:
    """Under the same headings, under nearly the same, or in the same columns under none."""
    if other.is_table:
        return bool(other.below)
    if _has_rows_under(other.lines, header):
        return True
    lacking, positions = other.header.lacking, other.header.positions
    if not other.below or len(lacking) > max(1, len(positions) // 2):
        return False
    if len(lacking) == 1 and len(positions) > FEW_COLUMNS:
        return True
    # A summary lacks some figures or dates, and a list to look codes up in has other columns.
    cells = other.below[0].cells
    spare = {at: str(cell) for at, cell in cells.items() if at not in positions.values()}
    return other.header.could_head(cells) and all(
        any(
            column.could_hold(text) and _may_stand_for(column, other.header, at, header)
            for at, text in spare.items()
        )
        for column in lacking
    )


def _has_rows_under(lines: list[Line], header: Header) -> bool:
    """Under this header's columns, wherever they begin. If those are few, most lines must fit."""
    required = len(header.required)
    fits = sum(header.could_head(line.cells) and header.is_dated(line.cells) for line in lines)
    if required > FEW_COLUMNS:
        return bool(fits) or any(header.could_head_if_moved(line.cells) for line in lines)
    return bool(fits) and 2 * fits >= sum(len(line.cells) >= required for line in lines)


def _may_stand_for(column: Column, other: Header, at: int, header: Header) -> bool:
    """Any text could be a code or a name, so its place or its heading must suggest it too."""
    if not column.could_hold("any text") or header.positions.get(column) == at:
        return True
    heading = squashed(other.headings.get(at, ""))
    return column.name in heading or bool(get_close_matches(heading, [column.name]))


def _in_two_sheets(top: _Top, other: _Top) -> Refusal:
    message = (
        f"Several sheets have such rows: {quoted(top.sheet.name)} and {quoted(other.sheet.name)}."
    )
    known = set(map(squashed, top.header.headings.values()))
    differing = [each for each in other.header.headings.values() if squashed(each) not in known]
    if differing:
        message += f" The second has the heading {', '.join(map(quoted, differing[:3]))}."
    if other.header.lacking:
        message += f" It lacks {_names(other.header.lacking)}."
    return unreadable(f"{message} Put all rows on one sheet, or keep only the one to load.")


def _without_header(tops: list[_Top], columns: Sequence[Column]) -> Refusal:
    expected = f"The columns are {_names(columns)}."
    if not tops:
        return unreadable(f"The workbook has no sheet with cells. {expected}")
    best = min(tops, key=lambda top: (len(top.header.lacking), top.sheet.is_hidden))
    header = best.header
    if not header.lacking:
        return unreadable(f"Sheet {quoted(best.sheet.name)} has the columns, but is hidden.")
    for top in tops:
        for line in top.lines:
            if _may_hide_header(line, header):
                return Refusal.of(top.sheet.fault(line.number, line.broken_quoting or NEVER_CLOSED))
    message = f"The header row lacks {_names(header.lacking)}."
    if not header.positions:
        return unreadable(f"{message} {expected}")
    if header.spare:
        message += f" It also has {', '.join(map(header.label, list(header.spare)[:5]))}."
    return Refusal.of(best.sheet.fault(header.line.number, f"{message} {expected}"))


def left_to_pick(sheets: list[Sheet], columns: Sequence[Column]) -> tuple[list[Column], list[str]]:
    """The columns that the likeliest header lacks, and its headings that could be meant as them."""
    tops = [_Top(sheet, columns) for sheet in sheets if not sheet.is_hidden]
    none = Header(Line(0, {}), columns)
    header = min((top.header for top in tops), key=lambda each: len(each.lacking), default=none)
    if len(header.spare) < len(header.lacking):
        # No heading is known, or only a word in a title: take the line with the most words.
        lines = [line for top in tops for line in top.lines if len(line.cells) <= MAX_COLUMNS]
        header = Header(max([header.line, *lines], key=_words_in), columns)
    absent = [column for column in columns if column not in header.positions]
    return absent, list(filter(str.isprintable, dict.fromkeys(header.spare.values())))


def _words_in(line: Line) -> int:
    return sum(isinstance(cell, str) and not cell[:1].isdigit() for cell in line.cells.values())


def _may_hide_header(line: Line, best: Header) -> bool:
    """Whether a quote in this line may have swallowed the header, or part of it."""
    if line.broken_quoting and (line is best.line or not line.cells):
        return True
    splits = chain.from_iterable(line.joined[:_MAX_ROWS_ABOVE_HEADER])
    return any(not Header(Line(0, cells), best.columns).lacking for cells in splits)


def _names(columns: Sequence[Column]) -> str:
    return ", ".join(column.name for column in columns)
