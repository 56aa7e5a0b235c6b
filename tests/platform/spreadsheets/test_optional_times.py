"""Times that a row may leave out, or that are no edge of its period, get the same care."""

from datetime import datetime

import pytest

from notation import cells
from notation.dates import parse_instant, parse_moment
from notation.numbers import parse_number
from spreadsheets.reading import Column, read_rows
from tests.support.file_kinds import CAPACITY, HEADER, read, refusal, row, text

OPEN_ENDED = [
    Column("price", parse_number, measured_in="currency"),
    Column("currency", cells.currency),
    Column("gas_day", parse_moment),
    Column("until", parse_moment, required=False),
]
SIGNED = [*CAPACITY, Column("signed_at", parse_instant, required=False, is_new=True)]


@pytest.mark.parametrize(
    ("title", "start", "words"),
    [
        ("Export", "4/1/2027 6:00 AM", "the month may come first"),
        ("Times are UK time", "2027-04-01 05:00", "is not known"),
        ("Prices in GBP", "2027-04-01", "no row has that currency"),
        ("Prices in GBP/kWh/h", "2027-04-01", "no row has that currency"),
    ],
)
def test_doubts_count_in_a_row_without_an_end(title, start, words):
    content = text([title], [each.name for each in OPEN_ENDED], [1, "EUR", start, ""])
    assert words in refusal(content, OPEN_ENDED)


def signed(*cells, beside=()):
    rows = ([*row(), each, *beside[1:]] for each in cells)
    content = text([*HEADER, "signed_at", *beside[:1]], *rows)
    return [values.get("signed_at") for values in read(content, SIGNED)]


@pytest.mark.parametrize("heading", ["time zone", "signed_at_tz"])
def test_an_instant_is_in_the_zone_that_a_column_gives(heading):
    found = signed("2026-11-03 10:00:07", beside=(heading, "UTC"))
    assert found == [datetime.fromisoformat("2026-11-03T10:00:07Z")]


@pytest.mark.parametrize("heading", ["signed_at (UTC)", "Abschluss UTC"])
def test_an_instant_is_in_the_zone_that_its_heading_gives(heading):
    content = text([*HEADER, heading], [*row(), "2026-11-03 10:00:07"])
    (found,) = read_rows(content, SIGNED, picked={"Abschluss UTC": "signed_at"})
    assert found["signed_at"] == datetime.fromisoformat("2026-11-03T10:00:07Z")


def test_an_instant_is_not_read_day_first_among_others_that_are_month_first():
    assert signed("11/03/2026 10:00", "11/25/2026 10:00") == [None, None]
    assert signed("11/3/2026 10:00 AM") == [None]
    assert signed("11/03/2026 10:00", "25/03/2026 10:00")[0].month == 3


def test_a_month_first_instant_puts_the_periods_in_doubt():
    cells = [*row(start="02/03/2027", end="04/05/2027"), "11/25/2026 10:00"]
    assert "has the month first" in refusal(text([*HEADER, "signed_at"], cells), SIGNED)


@pytest.mark.parametrize(
    "cells", [[*row(start="02/03/2027", end="04/05/2027"), ""], [*row(), "02/03/2027 10:00"]]
)
def test_an_order_that_no_date_proves_is_a_warning(cells):
    assert read_rows(text([*HEADER, "signed_at"], cells), SIGNED).reading.warnings == [
        'No date proves the order: "02/03/2027" is read as 2 March 2027.'
    ]


@pytest.mark.parametrize(
    ("start", "end", "words"),
    [
        ("1/1/2027", "4/1/2027", "month first"),
        ("2027-02-01 00:00", "2027-03-01 00:00", "ambiguous"),
    ],
)
def test_a_third_time_leaves_the_doubts_about_the_period(start, end, words):
    columns = [*CAPACITY, Column("notify_at", parse_moment, required=False)]
    content = text([*HEADER, "notify_at"], [*row(start=start, end=end), "2026-12-01 14:00"])
    assert words in refusal(content, columns)
