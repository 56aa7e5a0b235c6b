"""What is data must all be loaded, and what is not must not matter."""

import pytest
from openpyxl.styles import Font

from registry.imports.market import POINT_COLUMNS
from spreadsheets.sources import package
from tests.support.codes import TSO, A
from tests.support.file_kinds import (
    BOTH,
    FIRST,
    HEADER,
    SECOND,
    read,
    refusal,
    row,
    text,
)
from tests.support.sheets import rewritten, workbook


def styled_far_and_wide(sheet):
    for address in ("IV1", "XFD2", "A500000"):
        sheet[address].font = Font(bold=True)


def hide_other(sheet):
    sheet.parent["Other"].sheet_state = "hidden"


EXTRA = [f"extra {number}" for number in range(600)]
WIDE = [[*EXTRA, *HEADER], [*EXTRA, *FIRST], [*EXTRA, *SECOND]]
HARMLESS = {
    "errors on another sheet": workbook(HEADER, FIRST, SECOND, Other=[["#REF!", "=1/0"]]),
    "errors in another column": workbook([*HEADER, "x"], [*FIRST, "#N/A"], [*SECOND, "=1+1"]),
    "an error in the title": workbook(["#REF!", "=TODAY()"], HEADER, FIRST, SECOND),
    "a helper column that runs on": workbook([*HEADER, "x"], FIRST, SECOND, [None] * 5 + ["#N/A"]),
    "a note beside the table": workbook(HEADER, [*FIRST, None, "checked"], SECOND),
    "a note beside the table, saved as text": text([*HEADER, ""], [*FIRST, "ok"], [*SECOND, ""]),
    "an unclear code page in another column": text([*HEADER, "x"], FIRST, [*SECOND, "?"]).replace(
        b"?", "Łódź ť".encode("cp1250")
    ),
    "a summary": workbook(HEADER, FIRST, SECOND, Sums=[["shipper", "code", "amount"], [A, "C", 1]]),
    "empty formatted cells": workbook(HEADER, FIRST, SECOND, change=styled_far_and_wide),
    "an empty template": workbook(HEADER, Other=[HEADER, FIRST, SECOND]),
    "a hidden copy": workbook(HEADER, FIRST, SECOND, Other=[HEADER, FIRST], change=hide_other),
    "a wide workbook": workbook(*WIDE),
    "a wide text": text(*WIDE),
    "the 25th sheet": workbook(**{f"S{n}": [[n]] for n in range(23)}, Z=[HEADER, FIRST, SECOND]),
    "a column named like an optional one": text([*HEADER, "units sold by"], [*FIRST, "me"], SECOND),
}


@pytest.mark.parametrize("name", HARMLESS)
def test_what_is_not_data_does_not_matter(name):
    assert read(HARMLESS[name]) == BOTH


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([HEADER, SECOND], "Put all rows on one sheet"),
        ([[*HEADER[:4], "amount (kWh/h)"], SECOND], 'the heading "amount (kWh/h)"'),
        ([["Menge", *HEADER[:4]], [200, *SECOND[:4]]], 'the heading "Menge". It lacks amount'),
        ([["Nr", "Kunde", "Konto", "von", "bis", "Menge"], [1, *SECOND]], "Put all rows on one"),
        ([SECOND], "Put all rows on one sheet"),
    ],
)
def test_rows_on_a_second_sheet_are_not_dropped(rows, words):
    problem = refusal(workbook(HEADER, FIRST, Other=rows))
    assert '"Data" and "Other"' in problem
    assert words in problem


@pytest.mark.parametrize(
    "rows",
    [
        [["code", "name", "description"], ["Z02", "Entry", "Into the grid"]],
        [["tso", "name", "country"], [TSO, "Grid", "DE"]],
        [["Column", "Meaning", "Example"], ["name", "Any", "Ford"], ["tso", "Its EIC", TSO]],
    ],
)
def test_a_list_to_look_things_up_in_is_no_second_table(rows):
    content = workbook(["code", "name", "tso"], ["P", "Point", TSO], Legend=rows)
    assert len(read(content, POINT_COLUMNS)) == 1


@pytest.mark.parametrize(
    "rows",
    [
        [["Kennung", "name", "tso"], ["Q", "Other", TSO]],
        [["tso", "name", "point code"], [TSO, "Other", "Q"]],
    ],
)
def test_a_second_sheet_of_few_columns_is_not_dropped(rows):
    content = workbook(["code", "name", "tso"], ["P", "Point", TSO], More=rows)
    assert "It lacks code" in refusal(content, POINT_COLUMNS)


def test_a_row_that_was_pasted_beside_the_table_is_not_skipped():
    assert "stands beside" in refusal(workbook(HEADER, FIRST, [None] * 6 + SECOND))


def test_a_row_that_was_sorted_above_the_header_is_not_taken_for_a_title():
    assert refusal(text(FIRST, HEADER, SECOND)).startswith("Row 1: This row stands above")


@pytest.mark.parametrize(
    "mark", ["?", "-", "–", "--", "n/a", "N.A.", "NULL", "(blank)", "tbd", "#N/A", "#NAME?", "\\N"]
)
def test_a_mark_for_no_value_is_no_code(mark):
    assert refusal(text(HEADER, row(code=mark))).startswith("Row 2, column code: ")


@pytest.mark.parametrize("mark", ["N / A", "t.b.d.", "n.v.t.", "(leer)", "not assigned", "NaT"])
def test_nor_are_the_marks_of_other_programs_and_languages(mark):
    assert "stands for no value" in refusal(text(HEADER, row(code=mark)))


def test_codes_in_a_text_file_are_what_a_spreadsheet_shows():
    codes = ["NAT", "NA-1", "00123", "#12", '="00123"']
    loaded = read(text(HEADER, *(row(code=code) for code in codes)))
    assert [each["code"] for each in loaded] == ["NAT", "NA-1", "00123", "#12", "00123"]
    assert "lost digits" in refusal(text(HEADER, row(code="4.71123E+11")))


def test_the_limits_on_size_refuse_before_the_cells_are_read(monkeypatch):
    small = workbook(HEADER, FIRST)
    half = "<row><c><v>1</v></c></row>" * 50_000
    # Reading the cells would find the damage first.
    long = rewritten(small, {"</sheetData>": f"{half}<damage>{half}</sheetData>"})
    assert "100000 rows" in refusal(long)
    assert "100000 rows" in refusal(text(HEADER) + b"1\n" * 100_001)
    assert "1000 columns" in refusal(text([*HEADER, *range(1000)], FIRST))
    assert "20 MB" in refusal(b" " * 21 * 2**20)
    monkeypatch.setattr(package, "_MAX_UNPACKED_BYTES", 1000)
    assert "unpacks to more" in refusal(small)
