"""What a kind of file is to hold."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from notation.dates import parse_instant, parse_moment, read_moment
from notation.numbers import is_number, parse_number

# Follows a heading in a download, over the copy of that column as date cells.
IN_MARKET_TIME = "(market time)"


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    parse: Callable[[str], Any]
    required: bool = True
    # For numbers, the column that gives their measure: "unit" or "currency".
    measured_in: str = ""
    # Whether a heading that is nearly this one's is taken for a slip, if this one is missing.
    is_spelling_checked: bool = True
    # Whether text such as "n/a" reaches `parse`, and is not refused as standing for no value.
    takes_remarks: bool = False
    # For one that is newer than its kind of file, whose heading older files may use for something
    # else: a cell that cannot be read counts as empty, with a warning.
    is_lenient: bool = False
    # Other headings that a person has picked for it. They count where its own is missing.
    picked: tuple[str, ...] = ()

    @property
    def holds_numbers(self) -> bool:
        return self.parse is parse_number

    @property
    def holds_moments(self) -> bool:
        return self.parse is parse_moment

    @property
    def holds_instants(self) -> bool:
        """Moments that are no edge of the row's period."""
        return self.parse is parse_instant

    def could_hold(self, text: str) -> bool:
        """Whether the text is of this column's kind, even if it is ambiguous."""
        if self.holds_numbers:
            return is_number(text)
        try:
            (read_moment if self.holds_moments else self.parse)(text)
        except ValueError:
            return False
        return bool(text)
