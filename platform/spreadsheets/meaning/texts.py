"""Codes, names and keywords, as the sheet shows them."""

import re
import unicodedata
from datetime import time

from edigas.faults import quoted
from spreadsheets.sources.grid import Cell, DateCell, FlawedCell, NumberCell

_EXCEL_DIGITS = 15
_NO_VALUE = re.compile(
    r"[\W_]+|['(<\[]?(?:n ?[/\\.]? ?a\.?|n[/.]d\.?|n\.?v\.?t\.?|k\. ?a\.|s/o|t\.?b\.?[acd]\.?|null"
    r"|none|nil|nan|(?-i:NaT)|unknown|unbekannt|undefined|missing|blank|empty"
    r"|no (?:value|data|code)|not (?:available|applicable|assigned|set|known))[)>\]]?"
    r"|\((?:leer|vide|leeg)\)|\\n",
    re.IGNORECASE,
)
_ERROR = re.compile(
    r"#(?:N/[ABD](?: .*)?|NV|GETTING_DATA|[^\W\d][\w/¡¿]*[!?]|[¡¿][\w/]+[!?])|Err:\d{3}"
)
_EXPONENT = re.compile(r"\d[.,]\d+E\+\d\d")
# The two ways in which a CSV file keeps a spreadsheet from interpreting text.
_GUARDED = re.compile(r"'([=+\-@].*)|=\"([^\"]*)\"", re.DOTALL)


def visible(text: str) -> str:
    if text.isascii():
        return text
    shown = "".join(char for char in text if unicodedata.category(char) != "Cf")
    return unicodedata.normalize("NFC", shown).strip()


def text_of(cell: Cell) -> str:
    """Raises ValueError for a cell that holds no value, or shows another than it holds."""
    match cell:
        case FlawedCell():
            raise ValueError(cell.problem)
        case NumberCell():
            return _code_in(cell)
        case DateCell():
            if cell.format.code.lower().replace("\\", "") == "yyyy-mm-dd":
                return str(cell.stored.date())
            day = cell.stored.date() if cell.stored.time() == time() else cell
            raise ValueError(
                f"This cell has become the date {day}. Format it as text and type it again."
            )
    text = visible(cell)
    if guarded := _GUARDED.fullmatch(text):
        text = guarded[1] or guarded[2]
    if _ERROR.fullmatch(text):
        raise ValueError(f"This cell holds the error {text[:20]}. Correct it.")
    if _NO_VALUE.fullmatch(text):
        raise ValueError(
            f"{quoted(text)} stands for no value. Give one, or leave an optional cell empty."
        )
    return text


def code_of(cell: Cell) -> str:
    text = text_of(cell)
    if _EXPONENT.fullmatch(text):
        raise ValueError(f"{quoted(text)} has lost digits in a spreadsheet. Write it in full.")
    return text


def _code_in(cell: NumberCell) -> str:
    if len(str(cell).replace(".", "")) > _EXCEL_DIGITS:
        raise ValueError(
            f"{quoted(cell)} is stored as a number, which keeps only {_EXCEL_DIGITS} digits. "
            "Format the cell as text and type it again."
        )
    code = cell.format.section_for(cell.stored).as_code(cell.stored)
    if code is None:
        raise ValueError(
            f"This cell stores {cell} but shows it as {quoted(cell.format.code)}. "
            "Format it as text and type it again."
        )
    return code.strip()
