"""What changes the meaning of a column is used or refused."""

from datetime import datetime

import pytest

from edigas.codes import Unit
from spreadsheets.reading import read_rows
from tests.support.file_kinds import (
    CAPACITY,
    FIRST,
    HEADER,
    MONEY,
    read,
    refusal,
    row,
    text,
    utc,
)
from tests.support.sheets import workbook


def file(title="", beside=None, cells=None, **headings):
    beside = beside or {}
    header = [headings.get(name, name) for name in HEADER]
    return text([title], [*header, *beside], [*row(**cells or {}), *beside.values()], separator=";")


def timed(**how):
    return file(**{"cells": {"start": "2027-07-01 14:00", "end": "2027-07-01 18:00"}, **how})


PER_DAY = {
    "column": file(beside={"unit": "kWh/d"}),
    "column in words": file(beside={"Unit": "kWh per day"}),
    "column by another name": file(beside={"UoM": "KW2"}),
    "column of that figure": file(beside={"amount_unit": "kWh/day"}),
    "heading": file(amount="Amount (kWh/d)"),
    "heading with in": file(amount="amount in kWh/d"),
    "heading of a database": file(amount="amount_kwh_d"),
    "heading and column": file(amount="amount [kWh/d]", beside={"unit": "kWh/d"}),
    "title": file(title="All figures in kWh/d"),
    "column over title": file(title="Was kWh/h", beside={"unit": "kWh/d"}),
    "format": workbook(HEADER, FIRST, formats={"E2": '#,##0 "kWh/d"'}),
    "column with no heading": workbook(HEADER, [*FIRST, "kWh/d"]),
}


@pytest.mark.parametrize("name", PER_DAY)
def test_a_unit_is_used_wherever_it_stands(name):
    (values,) = read(PER_DAY[name])
    assert (values["amount"], values["unit"]) == (100, Unit.KWH_PER_DAY)


def test_a_currency_is_used_wherever_it_stands():
    assert read(file(amount="amount (GBP)"), MONEY)[0]["currency"] == "GBP"
    assert read(file(amount="amount £"), MONEY)[0]["currency"] == "GBP"
    crowns = workbook([*HEADER, "currency"], [*FIRST, "SEK"], formats={"E2": '0 "kr"'})
    assert read(crowns, MONEY)[0]["currency"] == "SEK"


EUR, PER_HOUR = {"currency": "EUR"}, {"unit": "kWh/h"}
REFUSED = [
    (CAPACITY, file(amount="amount (kWh/d)", beside={"unit": "kWh/h"}), "Make them agree"),
    (CAPACITY, file(amount="amount (MWh/d)"), '"MWh/d" is not known'),
    (CAPACITY, file(amount="amount (%)"), "changes the column's meaning"),
    (CAPACITY, file(amount="amount (max)"), "changes the column's meaning"),
    (CAPACITY, file(beside={"Einheit": "Sm3/h"}), '"Sm3/h" is not known'),
    (CAPACITY, file(beside={"basis": "kWh/d"}), 'Does the column "basis" give the unit'),
    (CAPACITY, file(beside={"unità di misura": "kWh/g"}), "give the unit"),
    (CAPACITY, file(beside={"flow unit": "m³(n)/h"}), "give the unit"),
    (CAPACITY, file(beside={"remark": "in kWh/d (25 °C)"}), "give the unit"),
    (CAPACITY, file(beside={"per": "day"}), "give the unit"),
    (CAPACITY, file(title="Amounts in kWh per day", beside=PER_HOUR), "no row has that unit"),
    (CAPACITY, file(title=";;;;[MWh/h]", beside=PER_HOUR), "no row has that unit"),
    (CAPACITY, file(beside={"is_active": "FALSE"}), "do not count"),
    (CAPACITY, file(beside={"sign": "-"}), "before the figure"),
    (CAPACITY, timed(beside={"iana zone": "Europe/London"}), "give the zone"),
    (CAPACITY, timed(beside={"source timezone": "GMT Standard Time"}), "give the zone"),
    (CAPACITY, timed(beside={"is_utc": "yes"}), "give the zone"),
    (CAPACITY, timed(beside={"remark": "times in UTC"}), "give the zone"),
    (CAPACITY, timed(title="Times in UK local time"), "is not known"),
    (CAPACITY, timed(start="start (UTC)"), "column end: Is this column in UTC too?"),
    (MONEY, file(title="Amounts in GBP", beside=EUR), "no row has that currency"),
    (MONEY, file(title="EUR 000", beside=EUR), "in full"),
    (MONEY, file(title="Amounts in cents", beside=EUR), "in full"),
    (MONEY, file(beside={**EUR, "limit currency": "GBP"}), "Make them agree"),
    (CAPACITY, file(title="Figures in GWh/d"), '"GWh/d" is not known'),
    (CAPACITY, file(title="Entry in kWh/d, exit in kWh/h"), "unit is unclear"),
    (CAPACITY, file(title="Cut from 500 kWh/d"), "unit is unclear"),
    (CAPACITY, file(beside={"multiplier": "1000"}), "in full"),
    (CAPACITY, file(beside={"status": "Cancelled"}), "do not count"),
    (CAPACITY, file(beside={"end inclusive": "yes"}), "never included"),
    (CAPACITY, file(end="end (inclusive)"), "changes the column's meaning"),
    (CAPACITY, file(beside={"start time": "14:00"}), "in one cell"),
    (CAPACITY, timed(beside={"time zone": "Mars"}), '"Mars" is not known'),
    (CAPACITY, timed(beside={"tz": "CET"}), "clocks show CEST"),
    (CAPACITY, timed(beside={"clock": "UTC"}), 'Does the column "clock" give the zone'),
    (CAPACITY, timed(start="start (UTC)", beside={"tz": "CEST"}), "both UTC and CEST"),
    (MONEY, file(amount="amount (£)", beside=EUR), "Make them agree"),
    (MONEY, file(amount="amount (kEUR)", beside=EUR), "in full"),
    (MONEY, file(title="Amounts in thousands", beside=EUR), "in full"),
    (MONEY, file(beside={**EUR, "unit": "million"}), "in full"),
    (MONEY, file(beside={**EUR, "used (GBP)": "5"}), "Make them agree"),
    (MONEY, file(beside={**EUR, "used": "5", "used currency": "GBP"}), "Make them agree"),
    (
        MONEY,
        workbook([*HEADER, "currency"], [*FIRST, "EUR"], formats={"E2": "[$£-809]#,##0.00"}),
        "Make them agree",
    ),
]


@pytest.mark.parametrize(("columns", "content", "words"), REFUSED, ids=range(len(REFUSED)))
def test_what_cannot_be_used_is_refused(columns, content, words):
    assert refusal(content, columns).startswith("Row ")
    assert words in refusal(content, columns)


@pytest.mark.parametrize(
    ("how", "start", "end"),
    [
        ({"beside": {"Time zone": "UTC"}}, 14, 18),
        ({"beside": {"zone": "Europe/London"}}, 13, 17),
        ({"beside": {"utc_offset": "+03:00"}}, 11, 15),
        ({"beside": {"end tz": "UTC"}}, 12, 18),
        ({"start": "start (UTC)", "end": "end_utc"}, 14, 18),
        ({"start": "Start [CET/CEST]"}, 12, 16),
        ({"title": "All times in UTC"}, 14, 18),
        ({"title": "time zone: utc"}, 14, 18),
        ({"title": "Exported 2027-01-05 10:00, all in UTC"}, 14, 18),
        ({"title": "Times are in Central European Time"}, 12, 16),
        ({"title": "Contract K-000-12, 5 million kWh at 11.2 kWh/m3"}, 12, 16),
        (
            {"beside": {"office timezone": "Europe/Berlin", "start (UTC)": "2027-07-01 12:00"}},
            12,
            16,
        ),
        ({"beside": {"measure": "repair", "GCV unit": "kWh/m3", "fee": "EUR per MWh"}}, 12, 16),
        ({"title": ";;UTC;UTC;"}, 14, 18),
        ({"title": "Created (UTC);2027-01-05 10:00"}, 12, 16),
        ({"title": "Holdings in the WEST"}, 12, 16),
        ({"title": "All times CET"}, 12, 16),
        ({"title": "Date of export: 2027-01-05 10:00 UTC"}, 12, 16),
        ({"beside": {"zone": "North", "business unit": "Gas", "price unit": "EUR/MWh"}}, 12, 16),
    ],
)
def test_a_zone_is_used_wherever_it_stands(how, start, end):
    (values,) = read(timed(**how))
    assert (values["start"], values["end"]) == (utc(7, 1, start), utc(7, 1, end))
    assert not values.get("unit")


def test_doubts_about_a_zone_do_not_matter_to_bare_dates():
    content = file(title="Times in UK local time", beside={"region": "EET"})
    assert read(content)[0]["start"] == utc(2, 1, 5)


@pytest.mark.parametrize("title", ["Amounts in EUR", "Amounts in GBP or EUR", "Prices in GBP"])
def test_a_title_that_leaves_room_for_the_rows_currency_does_not_matter(title):
    assert read(file(title=title, beside=EUR), MONEY)[0]["currency"] == "EUR"


def test_a_zone_in_a_cells_format_is_used():
    cells = row(start=datetime.fromisoformat("2027-02-01T14:00"))
    content = workbook(HEADER, cells, formats={"C2": 'yyyy-mm-dd hh:mm "UTC"'})
    assert read(content)[0]["start"] == utc(2, 1, 14)


def test_the_reading_says_what_was_used_and_how():
    content = workbook(
        ["Export"],
        [*HEADER, "remark", "TZ"],
        [*row(start="13/07/2027 14:00", end="14/07/2027 14:00", amount="1.234,5"), "x", "UTC"],
        Notes=[["y"]],
    )
    assert read_rows(content, CAPACITY).reading.sentences == [
        "Format: Excel workbook (xlsx).",
        "Sheet: Data.",
        "Header row: 2.",
        "Rows: 1.",
        "Columns used: shipper, code, start, end, amount, TZ.",
        "Columns ignored: remark.",
        "Decimal mark: comma.",
        "Date order: day first.",
        "Time zone: UTC.",
    ]
