"""Workbooks, read as they are shown.

The XML is read here because openpyxl, when it streams, tells nothing of hidden rows and merged
cells, and gives a cell's formula or its result but never both.
"""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from decimal import Decimal
from functools import cache, cached_property, lru_cache

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel, from_ISO8601
from openpyxl.utils.escape import unescape

from edigas.faults import Refusal
from spreadsheets.sources.grid import (
    Cell,
    DateCell,
    FlawedCell,
    Line,
    Merge,
    NumberCell,
    Sheet,
    unreadable,
)
from spreadsheets.sources.number_formats import NumberFormat
from spreadsheets.sources.package import Element, Package, damage_refused, is_set, name_of

_MAX_SHEETS = 200
_MAX_FORMAT_LENGTH = 255
_LOCAL_DATE_FORMATS = (14, 22)
_ZERO = re.compile(r"0(\.0+)?")
_ASKS_TO_BE_RECALCULATED = rb'sheetCalcPr fullCalcOnLoad="(?:1|true)"'
# A row's height in points, and a column's width in characters, at which nothing can be read.
_TOO_SMALL = {"ht": 2, "width": 0.5}
_PLAIN_STYLE = NumberFormat("General"), False
_NO_RESULT = FlawedCell(
    "",
    "This cell is a formula with no result, or with a placeholder for one. Open the file in a "
    "spreadsheet program, recalculate it and save it again.",
)
_STRUCK = "This cell is struck through. Delete what does not count, or remove the line through it."


def sheets_in(content: bytes) -> list[Sheet]:
    with damage_refused():
        return _Workbook(Package(content)).sheets


class _Workbook:
    def __init__(self, package: Package) -> None:
        self.package = package
        self.sheets: list[Sheet] = []
        self.epoch = WINDOWS_EPOCH
        # A program that works formulas out records that it has.
        self.is_calculated = False
        main = dict(package.related("").values())["officeDocument"]
        related = package.related(main)
        parts = dict(related.values())
        for element in package.elements(main, "workbookPr", "calcPr", "sheet"):
            if name_of(element) == "sheet":
                self._add_sheet(element, related)
            elif name_of(element) == "calcPr":
                self.is_calculated = _is_calculated(element)
            elif is_set(element, "date1904"):
                self.epoch = MAC_EPOCH
        self.strings = list(map(_text_of, self._elements(parts.get("sharedStrings"), "si")))
        self.styles = dict(enumerate(self._styles(parts.get("styles"))))
        self.cell = lru_cache(maxsize=10_000)(self._cell)

    def _add_sheet(self, element: Element, related: dict[str, tuple[str, str]]) -> None:
        references = [value for name, value in element.items() if name.endswith("}id")]
        # Taken out, so that no part is read twice.
        kind, part = related.pop(references[0]) if any(references) else ("", "")
        if kind == "worksheet":
            is_hidden = element.get("state", "visible") != "visible"
            self.sheets.append(_Worksheet(self, part, _tidy(element.get("name", "")), is_hidden))
            if sum(each == (kind, part) for each in related.values()):
                raise ValueError("Two sheets cannot be one part.")
        if len(self.sheets) > _MAX_SHEETS:
            raise unreadable(f"The workbook has more than {_MAX_SHEETS} sheets. Keep fewer.")

    def _elements(self, part: str | None, *names: str) -> Iterator[Element]:
        if part in self.package.parts:
            yield from self.package.elements(part, *names)

    def _styles(self, part: str | None) -> Iterator[tuple[NumberFormat, bool]]:
        """The number format of each cell style, and whether it is struck through."""
        # The built-in currency formats show the viewer's own currency, not dollars.
        codes = {key: code.replace('"$"', "") for key, code in BUILTIN_FORMATS.items()}
        codes[44] = codes[43]
        format_of, is_struck = cache(NumberFormat), dict[int, bool]()
        for element in self._elements(part, "numFmt", "font", "xf"):
            key, font = int(element.get("numFmtId", 0)), int(element.get("fontId", 0))
            match name_of(element.getparent()):
                case "numFmts":
                    codes[key] = element.get("formatCode", "")[:_MAX_FORMAT_LENGTH]
                case "fonts":
                    strikes = (each.get("val") for each in element.iter("{*}strike"))
                    is_struck[len(is_struck)] = any(each not in ("0", "false") for each in strikes)
                case "cellXfs":
                    code, is_local = codes.get(key) or "General", key in _LOCAL_DATE_FORMATS
                    yield format_of(code, follows_locale=is_local), is_struck.get(font, False)

    def _cell(self, kind: str, style: str, stored: str) -> Cell:
        shown_as, is_struck = self.styles.get(int(style), _PLAIN_STYLE)
        match kind:
            case "e":
                return FlawedCell(stored, f"This cell holds the error {stored[:20]}. Correct it.")
            case "b":
                cell: Cell = "TRUE" if stored in ("1", "true") else "FALSE"
            case "n" | "d":
                cell = self._number_or_date(kind, stored, shown_as)
            case _:
                cell = _shown_text(self.strings[int(stored)] if kind == "s" else stored, shown_as)
        return FlawedCell(str(cell), _STRUCK) if is_struck and cell != "" else cell

    def _number_or_date(self, kind: str, stored: str, shown_as: NumberFormat) -> Cell:
        try:
            if kind == "d":
                value = from_ISO8601(stored)
            elif shown_as.is_date:
                value = from_excel(float(stored), self.epoch)
            else:
                return NumberCell(_number(stored), shown_as)
            if not isinstance(value, datetime):
                return str(value)
            return DateCell(_without_drift(value), shown_as)
        except (ValueError, OverflowError):
            return FlawedCell("####", "This cell holds no valid number or date. Correct it.")


class _Worksheet(Sheet):
    format = "Excel workbook (xlsx)"

    def __init__(self, book: _Workbook, part: str, name: str, is_hidden: bool) -> None:
        self.book, self.part, self.name, self.is_hidden = book, part, name, is_hidden
        self.merges: list[Merge] = []
        self.hidden_positions: list[range] = []
        self.positions_to_recalculate: set[int] = set()
        self.printed: list[str] = []

    def annotations(self) -> Iterator[tuple[str, str]]:
        yield from (("Printed on each page", each) for each in self.printed)
        package = self.book.package
        # Nothing is loaded from them, so a sheet without any, or with damaged ones, is no fault.
        with suppress(Refusal), damage_refused():
            for kind, part in sorted(set(package.related(self.part).values())):
                if kind in ("comments", "drawing"):
                    for each in package.elements(part, "comment", "txBody"):
                        texts = ("".join(run.itertext()) for run in each.iter("{*}p", "{*}text"))
                        cell = each.get("ref", "")[:10]
                        yield f"Note on {cell}" if cell else "Text box", " ".join(texts)

    def least_lines(self) -> int:
        with damage_refused():
            found = self.book.package.read(self.part).count
        return found(b"</v></c></row>") - found(b"<v></v></c></row>") + found(b"</is></c></row>")

    @cached_property
    def is_calculated(self) -> bool:
        """A sheet may ask for it by itself, but only after its rows."""
        asks = re.search(_ASKS_TO_BE_RECALCULATED, self.book.package.read(self.part))
        return self.book.is_calculated and not asks

    def lines(self) -> Iterator[Line]:
        number = 0
        names = "row", "col", "mergeCell", "headerFooter"
        with damage_refused():
            for element in self.book.package.elements(self.part, *names):
                match name_of(element):
                    case "row" if name_of(element.getparent()) == "sheetData":
                        number = int(float(element.get("r", number + 1)))
                        if (line := self._line(number, element)).cells:
                            yield line
                    case "col" if _is_hidden(element, "width"):
                        first, last = int(element.get("min", 0)), int(element.get("max", 0))
                        self.hidden_positions.append(range(first - 1, last))
                    case "mergeCell":
                        self.merges.append(_merge(element.get("ref", "")))
                    case "headerFooter":
                        self.printed = [_printed(each.text or "") for each in element]

    def _line(self, number: int, row: Element) -> Line:
        line, at = Line(number, {}, is_hidden=_is_hidden(row, "ht")), -1
        for element in row:
            address = element.get("r")
            at = column_index_from_string(address.rstrip("0123456789")) - 1 if address else at + 1
            stored, is_formula = _content(element)
            kind = element.get("t", "n")
            cell = self.book.cell(kind, element.get("s") or "0", stored) if stored else ""
            if is_formula and (stored is None or (not stored and kind == "n")):
                cell = _NO_RESULT
            elif is_formula and not self.is_calculated:
                # Libraries that cannot calculate store a zero or nothing.
                if cell == "" or (kind != "s" and _ZERO.fullmatch(stored or "")):
                    cell = _NO_RESULT
                self.positions_to_recalculate.add(at)
            if cell != "":
                line.cells[at] = cell
        return line


def _is_calculated(settings: Element) -> bool:
    is_asked_for = is_set(settings, "fullCalcOnLoad") or is_set(settings, "forceFullCalc")
    is_left_undone = {settings.get("calcCompleted"), settings.get("calcOnSave")} & {"0", "false"}
    return not (is_asked_for or is_left_undone)


def _content(cell: Element) -> tuple[str | None, bool]:
    """What the cell stores, and whether a formula is behind it."""
    stored, is_formula = None, False
    for child in cell:
        match name_of(child):
            case "v":
                text = child.text or ""
                stored = _tidy(text) if "_x" in text else text.strip()
            case "is":
                stored = _text_of(child)
            case "f":
                is_formula = True
    return stored, is_formula


def _text_of(string: Element) -> str:
    """A string's runs of text, without their guides to pronunciation."""
    runs = (
        (part.text if name_of(part) == "t" else part.findtext("{*}t")) or ""
        for part in string
        if name_of(part) != "rPh"
    )
    return _tidy("".join(runs))


def _tidy(text: str) -> str:
    """Control characters are stored like _x000D_, and rarer ones as two such halves."""
    if "_x" in text:
        text = unescape(text).encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return text.strip()


def _shown_text(text: str, shown_as: NumberFormat) -> Cell:
    if text and shown_as.hides_text:
        return FlawedCell(text, "This cell's format hides what it holds. Format it as text.")
    return shown_as.for_text.around(text).strip() if text and shown_as.for_text else text


def _printed(header: str) -> str:
    """Without its codes for fonts, colours, sizes and fields. && stands for &."""
    return re.sub(r'&(?:"[^"]*"|K.{6}|\d+|[A-Z]|(&))', lambda code: code[1] or " ", header)


def _number(stored: str) -> Decimal:
    if not math.isfinite(approximate := float(stored)):
        raise ValueError("Not a number.")
    # Excel keeps 15 significant digits; any beyond them are binary noise.
    return Decimal(stored if stored.lstrip("-").isdigit() else f"{approximate:.15g}")


def _without_drift(moment: datetime) -> datetime:
    """Filling times down a column leaves them some milliseconds off."""
    minute = (moment + timedelta(seconds=30)).replace(second=0, microsecond=0)
    return minute if abs(moment - minute) < timedelta(seconds=1) else moment


def _is_hidden(element: Element, size: str) -> bool:
    return is_set(element, "hidden") or float(element.get(size) or "inf") < _TOO_SMALL[size]


def _merge(name: str) -> Merge:
    left, top, right, bottom = range_boundaries(name)
    return Merge(
        name, range((left or 1) - 1, right or 2**14), range(top or 1, (bottom or 2**20) + 1)
    )
