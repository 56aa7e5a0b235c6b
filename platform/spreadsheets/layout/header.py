"""Which column stands where."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import islice

from openpyxl.utils import get_column_letter

from edigas.faults import quoted
from notation.cells import squashed
from spreadsheets.columns import Column
from spreadsheets.qualifiers import is_qualifier, qualifiers_in, without_temperature
from spreadsheets.sources.grid import Cells, Line

# So few fit many a line by chance.
FEW_COLUMNS = 3
_MAX_HEADING = 100
_MAX_LEADING_CELLS = 3
# In whatever spelling, or as a spreadsheet's number for the day.
_DATE = re.compile(r"\d[-/. ]+\w{1,9}[-/. ]+\d|\d{5}|20\d\d")
_LAST_LETTERED = 18_277  # ZZZ


class Header:
    """A line, taken as the headings of these columns."""

    def __init__(self, line: Line, columns: Sequence[Column]) -> None:
        self.line, self.columns = line, columns
        self.headings = {
            at: " ".join(str(cell)[:_MAX_HEADING].split()) for at, cell in line.cells.items()
        }
        self.positions: dict[Column, int] = {}
        # What a heading adds to the name, as in "quantity (kWh/d)" or "start UTC".
        self.qualifiers: dict[Column, str] = {}
        self.doubled: list[Column] = []
        self._by_name: dict[str, list[int]] = {}
        for at, heading in self.headings.items():
            self._by_name.setdefault(squashed(without_temperature(heading)), []).append(at)
        for column in columns:
            self._place(column, self._named(column))
        by_pick = [each for each in columns if each.picked and each not in self.positions]
        for column in by_pick:
            self._place(column, self._picked(column))
        self.picked = [each for each in by_pick if each in self.positions]
        # In the kind's own order, since a period's start must come before its end.
        self.positions = {each: self.positions[each] for each in columns if each in self.positions}

    def _named(self, column: Column) -> dict[int, str]:
        """The positions under the column's name, each with its qualifier."""
        named = self._by_name.get(squashed(column.name), [])
        if not (column.holds_numbers or column.holds_times):
            return dict.fromkeys(named, "")
        return {at: _symbols_in(self.headings[at]) for at in named} or {
            at: qualifier
            for at, heading in self.headings.items()
            if (qualifier := _qualifier(heading, column.name))
        }

    def _picked(self, column: Column) -> dict[int, str]:
        is_qualified = column.holds_numbers or column.holds_times
        return {
            at: qualifiers_in(heading, of_times=column.holds_times) if is_qualified else ""
            for at, heading in self.spare.items()
            if heading.casefold() in column.picked
        }

    def _place(self, column: Column, found: dict[int, str]) -> None:
        if len(found) > 1:
            self.doubled.append(column)
        if found:
            self.positions[column] = min(found)
            if qualifier := found[min(found)]:
                self.qualifiers[column] = qualifier

    @property
    def spare(self) -> dict[int, str]:
        """The headings that no column stands under."""
        taken = set(self.positions.values())
        return {at: heading for at, heading in self.headings.items() if at not in taken}

    @property
    def lacking(self) -> list[Column]:
        in_headings = {column.measured_in for column in self.qualifiers}
        return [
            column
            for column in self.columns
            if column.required and column not in self.positions and column.name not in in_headings
        ]

    def label(self, at: int) -> str:
        """The heading, or else the column's letter."""
        if at in self.headings:
            return quoted(self.headings[at])
        return get_column_letter(at + 1) if at <= _LAST_LETTERED else str(at + 1)

    @property
    def required(self) -> dict[Column, int]:
        return {column: at for column, at in self.positions.items() if column.required}

    def could_head(self, cells: Cells) -> bool:
        """Whether these look like a row of the table, if perhaps with a slip or two."""
        fits = [column.could_hold(str(cells.get(at, ""))) for column, at in self.required.items()]
        return fits.count(False) <= (len(fits) - 1) // 3

    def could_head_if_moved(self, cells: Cells) -> bool:
        """Whether these look like a row of the table, but further left or right."""
        first = min(self.required.values())
        for start in islice(cells, _MAX_LEADING_CELLS) if len(self.required) > FEW_COLUMNS else ():
            moved = {at: cells.get(at + start - first, "") for at in self.positions.values()}
            if self.could_head(moved) and self.is_dated(moved):
                return True
        return False

    def is_dated(self, cells: Cells) -> bool:
        """Unlike the line of a summary, where the table's rows have periods."""
        dates = [at for column, at in self.positions.items() if column.holds_moments]
        return not dates or any(_DATE.search(str(cells.get(at, ""))) for at in dates)


def _symbols_in(heading: str) -> str:
    return "".join(char for char in heading if char == "%" or unicodedata.category(char) == "Sc")


def _qualifier(heading: str, name: str) -> str:
    """Whatever follows the name in brackets, or a known qualifier on either side of it."""
    text = without_temperature(heading).replace("_", " ").strip(" *:")
    name = name.replace("_", " ")
    if not text.lower().startswith(name) and not text.lower().endswith(name):
        return ""
    if bracketed := re.fullmatch(rf"{name} ?[(\[{{](?:in )?(.+)[)\]}}]", text, re.IGNORECASE):
        return bracketed[1].strip()
    beside = re.fullmatch(rf"{name}[ ,/:-]*(?:in )?(.+)|(.+?)[ ,/:-]+{name}", text, re.IGNORECASE)
    rest = (beside[1] or beside[2]) if beside else ""
    return rest if is_qualifier(rest) else ""
