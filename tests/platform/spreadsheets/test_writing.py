import io
from datetime import UTC, date, datetime

import openpyxl

from spreadsheets.reading import read_rows
from spreadsheets.writing import as_csv, as_xlsx
from tests.support.file_kinds import BOTH, CAPACITY, HEADER


def sheet_of(*rows):
    return openpyxl.load_workbook(io.BytesIO(as_xlsx(rows))).active


def test_times_and_days_come_again_as_date_cells_after_the_last_column():
    rows = [
        ["at", "gas_day", "name"],
        [None, date(2027, 1, 31), "a"],
        [datetime(2027, 2, 1, 5, tzinfo=UTC), None, "b"],
    ]
    assert [[str(cell) for cell in row if cell] for row in sheet_of(*rows).values] == [
        ["at", "gas_day", "name", "at (market time)", "gas_day (date)"],
        ["2027-01-31", "a", "2027-01-31 00:00:00"],
        ["2027-02-01T05:00:00Z", "b", "2027-02-01 06:00:00"],
    ]
    assert sheet_of(*rows)["D3"].is_date
    assert sheet_of(*rows)["E2"].is_date
    assert as_csv(rows).decode("utf-8-sig").startswith("at,gas_day,name\r\n")


def test_the_hour_that_comes_twice_is_told_apart():
    first, second = (datetime(2027, 10, 31, hour, 30, 7 * hour, tzinfo=UTC) for hour in (0, 1))
    sheet = sheet_of(["at"], [first], [second])
    assert [(str(cell.value), cell.number_format) for cell in sheet["B"][1:]] == [
        ("2027-10-31 02:30:00", 'yyyy-mm-dd hh:mm "CEST"'),
        ("2027-10-31 02:30:07", 'yyyy-mm-dd hh:mm:ss "CET"'),
    ]


def test_each_column_is_wide_enough_but_not_endless():
    sheet = sheet_of(["n", "at", "remark"], [1, datetime(2027, 2, 1, tzinfo=UTC), "x" * 500])
    narrow, text, remark, dated = (sheet.column_dimensions[each].width for each in "ABCD")
    assert narrow < 10
    assert text > len("2027-02-01T00:00:00Z")
    assert dated > len("2027-02-01 01:00 CET")
    assert remark == 60


def test_a_download_loads_again_and_a_change_to_only_the_copy_is_pointed_out():
    sheet = sheet_of(HEADER, *([*each.values()] for each in BOTH))

    def loaded():
        sheet.parent.save(output := io.BytesIO())
        rows = read_rows(output.getvalue(), CAPACITY)
        assert [row.values for row in rows] == BOTH
        return rows.reading.warnings

    assert loaded() == []
    sheet["G3"] = datetime.fromisoformat("2027-03-05 06:00")
    assert loaded() == [
        '"end (market time)" differs from "end", first in row 3. Only "end" is loaded.'
    ]
    sheet["G3"] = datetime.fromisoformat("2027-03-01 06:00")
    sheet.delete_cols(3, 2)
    assert loaded() == []
