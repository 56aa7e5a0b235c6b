"""Downloads. Whatever users typed stays text when a spreadsheet opens them."""

import codecs
import csv
import io
from collections.abc import Iterable, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell

from edigas.codes import Code
from edigas.values import plain, xml_safe
from notation.numbers import unambiguous

Rows = Iterable[Sequence[object]]

_EXCEL_DIGITS = 15


class Cents(Decimal):
    """Money that is rounded to the cent, and is shown with both decimals."""


def as_csv(rows: Rows) -> bytes:
    output = io.StringIO()
    csv.writer(output).writerows([_csv_cell(value) for value in row] for row in rows)
    # Without the mark, Excel reads UTF-8 as the local code page.
    return codecs.BOM_UTF8 + output.getvalue().encode()


def as_xlsx(rows: Rows) -> bytes:
    workbook = openpyxl.Workbook(write_only=True)
    sheet = workbook.create_sheet()
    for row in rows:
        sheet.append([_xlsx_cell(sheet, value) for value in row])
    output = io.BytesIO()
    workbook.save(output)
    return output.getvalue()


def _text(value: object) -> str:
    match value:
        case None:
            return ""
        case Code():
            return value.label
        case Cents():
            return f"{value:.2f}"
        case Decimal():
            return unambiguous(value)
        case datetime():
            return value.isoformat(timespec="seconds").replace("+00:00", "Z")
        case _:
            return xml_safe(str(value))


def _csv_cell(value: object) -> str:
    text = _text(value)
    looks_like_formula = text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if looks_like_formula and not isinstance(value, Decimal | int) else text


def _xlsx_cell(sheet: Any, value: object) -> object:
    if value is None or isinstance(value, int):
        return value
    # Excel would round a longer number, so that one goes as text.
    if isinstance(value, Decimal) and sum(map(str.isdigit, plain(value))) <= _EXCEL_DIGITS:
        cell = WriteOnlyCell(sheet)
        cell.value = value
        if isinstance(value, Cents):
            cell.number_format = "0.00"
        return cell
    cell = WriteOnlyCell(sheet, _text(value))
    cell.data_type = "s"
    return cell
