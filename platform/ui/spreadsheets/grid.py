"""From the bytes of a CSV or xlsx file to numbered rows of cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from decimal import Decimal
from itertools import islice
from typing import Any

import openpyxl

from edigas.codes import Reason
from edigas.decoding import marked_encoding
from edigas.faults import Refusal, quoted
from edigas.parsing import MAX_BYTES

# A Decimal is a real number cell, which needs no guess about separators.
Cell = str | Decimal
Grid = Iterable[tuple[int, list[Cell]]]

MAX_ROWS = 100_000
MAX_COLUMNS = 100
CODE_PAGES = {
    "cp1252": "Windows, Western European",
    "cp1250": "Windows, Central European",
    "cp1257": "Windows, Baltic",
    "cp1251": "Windows, Cyrillic",
    "cp1253": "Windows, Greek",
}
_MAX_UNPACKED_BYTES = 100 * 1024 * 1024
_MAX_SHEETS = 20


def unreadable(message: str) -> Refusal:
    return Refusal(Reason.SYNTAX, message)


def grids_in(content: bytes, *, encoding: str | None = None) -> list[Grid]:
    """The ways to see the file as a grid: one for each sheet, or for each likely delimiter."""
    if len(content) > MAX_BYTES:
        raise unreadable("The file is larger than 20 MB. Split it into several.")
    if content.startswith(b"PK\x03\x04"):
        return _sheets(content)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise unreadable("This is an old or encrypted Excel file. Save it as xlsx or CSV.")
    text = _decode(content, encoding)
    return [_delimited(text, delimiter) for delimiter in ",;\t|"]


def _decode(content: bytes, code_page: str | None) -> str:
    marked = marked_encoding(content)
    try:
        return content.decode(marked or "utf-8")
    except UnicodeDecodeError:
        if marked:
            raise unreadable("The file's text is damaged. Save it again as CSV UTF-8.") from None
    if code_page:
        try:
            return content.decode(code_page)
        except (UnicodeError, LookupError):
            raise unreadable(f"The file is not {quoted(code_page)} text.") from None
    # A file does not name its code page, so go on only where the two common ones agree.
    for number, line in enumerate(content.splitlines(), start=1):
        for word in re.findall(rb"[^\s,;]+", line) if not line.isascii() else ():
            western, central = (word.decode(page, "replace") for page in ("cp1252", "cp1250"))
            if western != central or "\ufffd" in western:
                raise unreadable(
                    f"Row {number}: the file's encoding is unclear; it may say {quoted(western)} "
                    f"or {quoted(central)}. Save it as CSV UTF-8, or choose its encoding."
                )
    return content.decode("cp1252")


def _delimited(text: str, delimiter: str) -> Iterator[tuple[int, list[Cell]]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    try:
        for number, cells in enumerate(reader, start=1):
            _within_size(number, len(cells))
            yield number, [cell.strip() for cell in cells]
    except csv.Error as error:
        raise unreadable(f"Row {reader.line_num}: the file is not valid CSV ({error}).") from None


def _within_size(rows: int, columns: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS:
        raise unreadable(f"The file has more than {MAX_ROWS} rows or {MAX_COLUMNS} columns.")


def _sheets(content: bytes) -> list[Grid]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED_BYTES:
                raise unreadable("The workbook unpacks to more than 100 MB. Split it.")
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only)
                for data_only in (True, False)
            )
            pairs = islice(zip(values.worksheets, formulas.worksheets, strict=True), _MAX_SHEETS)
            return [list(_sheet(*pair)) for pair in pairs if pair[0].sheet_state == "visible"]
    except Refusal:
        raise
    except Exception:  # openpyxl meets damage with whatever its internals happen to raise.
        raise unreadable("The file is not a readable xlsx workbook. Save it again.") from None


def _sheet(values: Any, formulas: Any) -> Iterator[tuple[int, list[Cell]]]:
    # The size that a sheet declares is often wrong.
    values.reset_dimensions()
    formulas.reset_dimensions()
    rows = zip(values.iter_rows(), formulas.iter_rows(values_only=True), strict=True)
    for number, (cells, sources) in enumerate(rows, start=1):
        _within_size(number, len(cells))
        for cell, source in zip(cells, sources, strict=True):
            is_uncomputed = cell.value is None and source is not None and cell.data_type == "n"
            if is_uncomputed or cell.data_type == "e":
                raise unreadable(
                    f"Row {number}: cell {cell.coordinate} holds an error or a formula with no "
                    "result. Correct it in a spreadsheet program and save the file again."
                )
        yield number, [_cell(cell) for cell in cells]


def _cell(cell: Any) -> Cell:
    match cell.value:
        case None:
            return ""
        case bool() | str():
            return str(cell.value).strip()
        case int():
            return Decimal(cell.value)
        case float():
            # Excel keeps 15 significant digits; any beyond them are binary noise.
            return Decimal(f"{cell.value:.15g}")
        case datetime() as moment:
            is_bare_date = moment.time() == datetime.min.time()
            if is_bare_date and "h" not in cell.number_format.lower():
                return moment.date().isoformat()
            return moment.isoformat(" ", "seconds")
        case date() as day:
            return day.isoformat()
        case other:
            return str(other)
