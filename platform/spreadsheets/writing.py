"""Downloads. Whatever users typed stays text when a spreadsheet opens them."""

import codecs
import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from itertools import zip_longest
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.utils import get_column_letter

from edigas.codes import Code
from edigas.gas_days import MARKET_ZONE
from edigas.values import plain, xml_safe
from notation.numbers import unambiguous
from spreadsheets.columns import IN_MARKET_TIME

Rows = Iterable[Sequence[object]]

_EXCEL_DIGITS = 15
_ROWS_MEASURED = 1_000
_MAX_WIDTH = 60


class Cents(Decimal):
    """Money that is rounded to the cent, and is shown with both decimals."""


def as_csv(rows: Rows) -> bytes:
    output = io.StringIO()
    csv.writer(output).writerows([_csv_cell(value) for value in row] for row in rows)
    # Without the mark, Excel reads UTF-8 as the local code page.
    return codecs.BOM_UTF8 + output.getvalue().encode()


def as_xlsx(rows: Rows) -> bytes:
    """The first row has the headings.

    Times are text in UTC, as in a CSV file, for programs. For people, each column of times or
    days comes again after the last, as date cells.
    """
    headings, *body = rows
    dated = _dated_columns(headings, body)
    table = [[*headings, *dated.values()]]
    table += ([*row, *(_DateCell(row[at]) for at in dated)] for row in body)
    workbook = openpyxl.Workbook(write_only=True)
    sheet = workbook.create_sheet()
    sheet.freeze_panes = "A2"
    for number, column in enumerate(zip_longest(*table[:_ROWS_MEASURED]), start=1):
        longest = max(len(_text(value)) for value in column)
        # Capitals, of which codes consist, are wider than the digits that a width counts.
        width = min(1.2 * longest + 2, _MAX_WIDTH)
        sheet.column_dimensions[get_column_letter(number)].width = width
    for row in table:
        sheet.append([_xlsx_cell(sheet, value) for value in row])
    output = io.BytesIO()
    workbook.save(output)
    return output.getvalue()


def _dated_columns(headings: Sequence[object], body: list[Sequence[object]]) -> dict[int, str]:
    """The heading for the date cells of each column that has times or days, by its position."""
    dated = {}
    for at, (heading, *values) in enumerate(zip(headings, *body, strict=False)):
        if first := next((each for each in values if isinstance(each, date)), None):
            dated[at] = f"{heading} {IN_MARKET_TIME if isinstance(first, datetime) else '(date)'}"
    return dated


@dataclass(frozen=True)
class _DateCell:
    value: object

    def __str__(self) -> str:
        """As wide as the widest that Excel shows."""
        return "2027-01-31 06:00:00 CEST" if isinstance(self.value, datetime) else "2027-01-31"

    def written_to(self, sheet: Any) -> object:
        if not isinstance(self.value, date):
            return None
        cell = WriteOnlyCell(sheet)
        if isinstance(self.value, datetime):
            local = self.value.astimezone(MARKET_ZONE)
            cell.value = local.replace(tzinfo=None, microsecond=0)
            # A date cell has no zone, so its format tells apart the hour that comes twice.
            cell.number_format = f'yyyy-mm-dd hh:mm{":ss" * bool(local.second)} "{local.tzname()}"'
        else:
            cell.value = self.value
        return cell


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
    if isinstance(value, _DateCell):
        return value.written_to(sheet)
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
