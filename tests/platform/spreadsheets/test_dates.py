from datetime import date

import pytest

from notation.dates import parse_moment
from spreadsheets.reading import read_rows
from tests.support.file_kinds import CAPACITY, HEADER, read, refusal, row, text, utc
from tests.support.sheets import workbook


def periods(*texts, title=""):
    pairs = (each.split(" to ") for each in texts)
    return text([title], HEADER, *(row(start=start, end=end) for start, end in pairs))


MONTH_FIRST = {
    "a second field above 12": periods("1/2/2027 to 1/31/2027"),
    "AM with slashes": periods("3/2/2027 6:00 AM to 5/4/2027 6:00 AM"),
    "quarters": periods("1/1/2027 to 4/1/2027", "4/1/2027 to 7/1/2027"),
    "padded quarters": periods("04/01/2027 to 07/01/2027"),
    "months": periods("2/1/2027 to 3/1/2027", "3/1/2027 to 4/1/2027"),
    "a year": periods("10/01/2027 to 10/01/2028"),
    "days": periods("2/10/2027 to 2/11/2027"),
    "a night": periods("2/10/2027 22:00 to 2/11/2027 06:00"),
    "an end before its start": periods("2/3/2027 to 3/1/2027"),
    "a date in the title": periods("3/2/2027 to 5/4/2027", title="Exported 12/21/2026"),
    "swapped by a spreadsheet": workbook(
        HEADER, row(start=date(2027, 1, 2), end="13/02/2027"), formats={"C2": "mm-dd-yy"}
    ),
}


@pytest.mark.parametrize("sign", MONTH_FIRST)
def test_a_sign_of_month_first_order_is_refused(sign):
    assert refusal(MONTH_FIRST[sign]).startswith("Row ")
    assert "The order must be day, then month" in refusal(MONTH_FIRST[sign])


@pytest.mark.parametrize(
    ("period", "start"),
    [
        ("1/2/2027 to 1/3/2027", utc(2, 1, 5)),
        ("01/04/2027 to 01/07/2027", utc(4, 1, 4)),
        ("03/02/2027 to 05/04/2027", utc(2, 3, 5)),
        ("05/01/2027 to 06/01/2027", utc(1, 5, 5)),
        ("5/1/2027 14:00 to 5/1/2027 18:00", utc(1, 5, 13)),
        ("04.01.2027 to 07.01.2027", utc(1, 4, 5)),
        ("4/1/2027 to 17/1/2027", utc(1, 4, 5)),
        ("3/2/2027 2:00 pm to 13/2/2027 2:00 pm", utc(2, 3, 13)),
    ],
)
def test_without_such_a_sign_the_day_comes_first(period, start):
    assert read(periods(period))[0]["start"] == start


def test_a_run_of_days_in_january_is_no_sign():
    rows = read_rows(periods("02/01/2027 to 03/01/2027", "03/01/2027 to 04/01/2027"), CAPACITY)
    assert [each["start"] for each in rows] == [utc(1, 2, 5), utc(1, 3, 5)]


def test_an_order_that_nothing_proves_is_pointed_out():
    reading = read_rows(periods("05/01/2027 to 06/01/2027"), CAPACITY).reading
    assert reading.warnings == ['No date proves the order: "05/01/2027" is read as 5 January 2027.']


@pytest.mark.parametrize(
    ("written", "moment"),
    [
        ("01/07/2027 05:00 BST", utc(7, 1, 4)),
        ("01/02/2027 05:00 GMT", utc(2, 1, 5)),
        ("01/07/2027 05:00 WEST", utc(7, 1, 4)),
        ("01.02.2027 07:00 EET", utc(2, 1, 5)),
        ("01.07.2027 07:00 (EEST)", utc(7, 1, 4)),
        ("01.07.2027 06:00 MESZ", utc(7, 1, 4)),
        ("2027-07-01 05:00 Europe/Dublin", utc(7, 1, 4)),
        ("2027-07-01 06:00 GMT+2", utc(7, 1, 4)),
        ("2027-10-31 02:00 CEST", utc(10, 31, 0)),
        ("2027-10-31 02:00 CET", utc(10, 31, 1)),
        ("2027-10-31 03:00 CEST", utc(10, 31, 1)),
        ("2027-02-01 24:00 CET", utc(2, 1, 23)),
        ("Feb 1, 2027", utc(2, 1, 5)),
    ],
)
def test_the_zones_of_european_markets(written, moment):
    assert parse_moment(written) == moment


@pytest.mark.parametrize(
    ("written", "words"),
    [
        ("01.07.2027 06:00 CET", "ambiguous.*Write CEST.*or an offset"),
        ("01.02.2027 06:00 CEST", "Write CET"),
        ("01.07.2027 05:00 GMT", "Write BST"),
        ("01.02.2027 07:00 EEST", "Write EET"),
        ("01.02.2027 07:00 XYZ", "known zone"),
        ("01-Feb-27", "four digits"),
        ("01.02.27", "four digits"),
        ("2027-02-01 05:59:59", "whole minute"),
        ("2027-07-02 00:00", r"2027-07-02 00:00\+02:00 for midnight"),
    ],
)
def test_a_doubtful_time_is_refused_with_its_remedy(written, words):
    with pytest.raises(ValueError, match=words):
        parse_moment(written)


def test_midnight_is_meant_only_where_other_times_have_hours():
    night = "02.07.2027 00:00 to 02.07.2027 06:00"
    day = "02.07.2027 00:00 to 03.07.2027 00:00"
    for content in (periods(night), periods(day, "01.07.2027 23:00 to 02.07.2027 06:00")):
        assert read(content)[0]["start"] == utc(7, 1, 22)
    for content in (
        periods(day),
        periods("01.07.2027 00:00 to 01.08.2027 00:00", "01.07.2027 23:00 to 02.07.2027 06:00"),
        periods("02.07.2027 00:00 to 02.07.2027 23:59"),
        periods(day, "01.07.2027 06:00 to 01.08.2027 06:00"),
    ):
        assert "ambiguous" in refusal(content)
