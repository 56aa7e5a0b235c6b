"""What a kind of file is to hold."""

from collections.abc import Callable, Collection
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
    # Newer than its kind of file, so older files may have anything under its heading. What cannot
    # be read is left out with a warning: the cell or, in `registry.uploads`, the new columns.
    is_new: bool = False
    # Returns a number or a time that was read, or raises ValueError.
    check: Callable[[Any], Any] = lambda value: value
    # Headings that a person has picked for it, casefolded. They count where its own is missing.
    picked: Collection[str] = ()

    @property
    def holds_numbers(self) -> bool:
        return self.parse is parse_number

    @property
    def holds_moments(self) -> bool:
        return self.parse is parse_moment

    @property
    def holds_times(self) -> bool:
        """Moments, or instants, which are to the second and no edge of the row's period."""
        return self.parse in (parse_moment, parse_instant)

    def could_hold(self, text: str) -> bool:
        """Whether the text is of this column's kind, even if it is ambiguous."""
        if self.holds_numbers:
            return is_number(text)
        try:
            (read_moment if self.holds_moments else self.parse)(text)
        except ValueError:
            return False
        return bool(text)
