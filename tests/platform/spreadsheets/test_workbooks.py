"""What a workbook shows against what it stores."""

from datetime import date, datetime, timedelta
from decimal import Decimal

import pytest
from openpyxl.styles import Font
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from spreadsheets.reading import read_rows
from tests.support.codes import A
from tests.support.file_kinds import (
    BOTH,
    CAPACITY,
    FIRST,
    HEADER,
    SECOND,
    read,
    refusal,
    row,
    utc,
)
from tests.support.sheets import SHEET, archive, parts_of, rewritten, workbook

CALCULATED = {' fullCalcOnLoad="1"': ""}


def clock(day, hour):
    return datetime.fromisoformat(f"2027-02-{day:02}T{hour:02}:00")


def with_result(result, more=None):
    stored = {"<f>B9*2</f><v></v>": f"<f>B9*2</f><v>{result}</v>"}
    return rewritten(workbook(HEADER, row(amount="=B9*2")), stored | (more or {}))


def test_a_formulas_result_counts_unless_it_is_a_placeholder():
    for content in (with_result(""), with_result("", CALCULATED), with_result(0)):
        assert refusal(content).startswith(
            'Row 2, column amount of sheet "Data": This cell is a formula with no result'
        )
    by_sheet = {**CALCULATED, "</sheetData>": '</sheetData><sheetCalcPr fullCalcOnLoad="true"/>'}
    assert "placeholder" in refusal(with_result(0, by_sheet))
    assert read(with_result(0, CALCULATED))[0]["amount"] == 0
    rows = read_rows(with_result(7), CAPACITY)
    assert rows[0]["amount"] == 7
    assert "asks to be recalculated" in str(rows.reading)


@pytest.mark.parametrize(
    ("stored", "code", "shown"),
    [
        (4711, "00000000", "00004711"),
        (4711, "General", "4711"),
        (4711, "00", "4711"),
        (4711, "#,##0", "4711"),
        (4711, "000\\-000", "004-711"),
        (4711, '"ACC-"00000', "ACC-04711"),
        (4711, "[<=999]000;000000", "004711"),
        ("4711", '"ACC-"@', "ACC-4711"),
        ("Ford_x000D_\nCross", "General", "Ford Cross"),
        ("A_x005F_x000D_B", "General", "A_x000D_B"),
    ],
)
def test_a_code_is_loaded_as_it_is_shown(stored, code, shown):
    assert read(workbook(HEADER, row(code=stored), formats={"B2": code}))[0]["code"] == shown


@pytest.mark.parametrize(
    ("changed", "formats", "words"),
    [
        ({"code": 1.1}, {"B2": "0.00"}, "stores 1.1 but shows"),
        ({"code": 12345678901234567}, {}, "only 15 digits"),
        ({"code": date(2027, 1, 2)}, {"B2": "d-mmm"}, "become the date 2027-01-02"),
        ({"code": "C_x0002_1"}, {}, "control character"),
        ({}, {"B2": ";;;"}, "format hides"),
        ({}, {"E2": ";;;"}, "shows something else"),
        ({}, {"E2": "0%"}, "shows something else"),
        ({}, {"E2": "#,##0,"}, "shows something else"),
        ({"amount": 1000 / 24}, {}, '"41.6666666666667" has more than 12 decimals. Round'),
        ({"amount": date(2027, 5, 1)}, {}, "holds the date"),
        ({"amount": "#DIV/0!"}, {}, "the error #DIV/0!"),
        ({"start": 46419}, {}, "a number, not a date"),
        ({"start": clock(1, 14)}, {"C2": "dd.mm.yyyy"}, "shows only a date"),
        ({"start": clock(1, 14) + timedelta(seconds=20)}, {}, "whole minute"),
    ],
)
def test_a_cell_that_shows_one_thing_and_stores_another_is_refused(changed, formats, words):
    problem = refusal(workbook(HEADER, row(**changed), formats=formats))
    assert problem.startswith(f"Row 2, column {next(iter(changed), '')}")
    assert words in problem


def test_a_figure_that_is_shown_rounded_is_loaded_in_full_and_that_is_said():
    rows = read_rows(workbook(HEADER, row(amount=45500.5), formats={"E2": "#,##0"}), CAPACITY)
    assert rows[0]["amount"] == Decimal("45500.5")
    assert "shown rounded" in str(rows.reading)


@pytest.mark.parametrize("drift", [-400, -4, 4])
def test_times_that_drifted_in_filling_down_are_on_their_minute(drift):
    off = timedelta(milliseconds=drift)
    content = workbook(
        HEADER,
        row(start=clock(1, 23) + off, end=clock(2, 0) + off),
        row(start=clock(3, 0) + off, end=clock(4, 6) + off),
        formats={"C3": "[$-de-CH]dd.mm.yyyy"},
    )
    assert [(each["start"], each["end"]) for each in read(content)] == [
        (utc(2, 1, 22), utc(2, 1, 23)),
        (utc(2, 3, 5), utc(2, 4, 5)),
    ]


def test_hidden_rows_and_columns_of_data_are_refused():
    def hiding(kind, key, **how):
        def change(sheet):
            for name, value in (how or {"hidden": True}).items():
                setattr(getattr(sheet, f"{kind}_dimensions")[key], name, value)

        return workbook([*HEADER, "remark"], FIRST, SECOND, change=change)

    flat = rewritten(hiding("row", 3, height=1), {'ht="1"': 'ht="0"'})
    for content in (hiding("row", 3), hiding("row", 3, height=0.75), flat):
        assert refusal(content).startswith('Row 3 of sheet "Data": This row is hidden or filtered')
    assert "column amount" in refusal(hiding("column", "E"))
    assert read(hiding("column", "F")) == read(hiding("row", 4)) == BOTH


def test_what_is_struck_through_is_not_loaded():
    def striking(address):
        def change(sheet):
            sheet[address].font = Font(strike=True)

        return workbook([*HEADER, "remark"], FIRST, [*SECOND, "old"], change=change)

    assert 'Row 3, column amount of sheet "Data": This cell is struck' in refusal(striking("E3"))
    assert read(striking("F3")) == BOTH


def test_merged_cells_are_refused_where_they_cover_data():
    def merging(cells):
        header, rows = [*HEADER, "unit", "remark"], ([*FIRST, "kWh/d", "x"], SECOND)
        merge = f'</sheetData><mergeCells><mergeCell ref="{cells}"/></mergeCells>'
        return rewritten(workbook(["Title"], header, *rows), {"</sheetData>": merge})

    for cells, column in [("F3:F4", "unit"), ("E3:E4", "amount"), ("A4:B4", "code")]:
        assert refusal(merging(cells)).startswith(
            f'Row 4, column {column} of sheet "Data": The cells {cells} are merged'
        )
    for harmless in ("A1:G1", "G3:G4", "C3:C4"):
        assert len(read(merging(harmless))) == 2


def test_shared_and_styled_strings_strict_xml_and_the_1904_calendar():
    def from_1904(sheet):
        sheet.parent.epoch = CALENDAR_MAC_1904

    parts = parts_of(workbook(HEADER, row(start=date(2027, 2, 1)), SECOND, change=from_1904))
    inline = '<c r="B2" t="inlineStr"><is><t>C1</t></is></c>'
    assert inline in parts[SHEET]
    parts[SHEET] = parts[SHEET].replace(inline, '<c t="s"><v>0</v></c>')
    runs = "<r><t>C</t></r><r><t>1</t></r><rPh><t>x</t></rPh>"
    parts["xl/strings.xml"] = f"<sst><si>{runs}</si></sst>"
    shared = '<Relationship Id="s" Type="x/sharedStrings" Target="strings.xml"/></Relationships>'
    relations = "xl/_rels/workbook.xml.rels"
    parts[relations] = parts[relations].replace("</Relationships>", shared)
    strict = {
        "schemas.openxmlformats.org/spreadsheetml/2006": "purl.oclc.org/ooxml/spreadsheetml",
        "schemas.openxmlformats.org/officeDocument/2006": "purl.oclc.org/ooxml/officeDocument",
        '<c r="D3" t="inlineStr"><is><t>2027-03-01</t></is>': '<c r="D3" t="d"><v>2027-03-01</v>',
    }
    assert read(archive(parts)) == read(rewritten(archive(parts), strict)) == BOTH


def test_entities_are_neither_expanded_nor_dropped():
    declared = {"<worksheet ": '<!DOCTYPE w [<!ENTITY e "0">]><worksheet ', "<v>100<": "<v>1&e;<"}
    assert "not a readable xlsx" in refusal(rewritten(workbook(HEADER, FIRST), declared))


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (archive({"mimetype": "", "content.xml": "<x/>"}), "OpenDocument spreadsheet (ods)"),
        (archive({"xl/workbook.bin": ""}), "(xlsb)"),
        (archive({"holdings.csv": A}), "zip archive"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "(xls)"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "without a password"),
        (b"\n<html><table><tr><td>shipper", "web page"),
        (b'<?xml version="1.0"?>\n<Workbook xmlns="urn:x">', "Excel 2003 XML"),
        (b"%PDF-1.7", "PDF"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_another_format_is_named_with_what_to_save_as(content, name):
    assert name in refusal(content)
    assert "xlsx" in refusal(content)
