import io
from datetime import UTC, date, datetime
from decimal import Decimal

import openpyxl
import pytest

from edigas import Refusal
from notation.dates import parse_moment
from notation.numbers import parse_number
from registry.validation import party_code
from spreadsheets.reading import Column, read_rows
from spreadsheets.writing import as_csv, as_xlsx
from tests.support.codes import A
from tests.support.sheets import workbook

COLUMNS = [
    Column("eic", party_code),
    Column("name", str),
    Column("start", parse_moment),
    Column("amount", parse_number),
]
CLEAN = f"eic,name,start,amount\n{A},Müller,2027-02-01,1234.5\n"
EXPECTED = {
    "eic": A,
    "name": "Müller",
    "start": datetime(2027, 2, 1, 5, tzinfo=UTC),
    "amount": Decimal("1234.5"),
}


def read(content, **options):
    return [
        row.values
        for row in read_rows(
            content if isinstance(content, bytes) else content.encode(), COLUMNS, **options
        )
    ]


SAME = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "code page": CLEAN.encode("cp1252"),
    "continental": f"eic;name;start;amount\r\n{A};Müller;01.02.2027;1.234,5\r\n",
    "thousands": CLEAN.replace("1234.5", '"1,234.5"'),
    "exponent with every digit": CLEAN.replace("1234.5", "1.2345E+03"),
    "spaced thousands": CLEAN.replace("1234.5", "1\u00a0234.5"),
    "title and gaps": f"Limits\n\n AMOUNT ,Start,Name,EIC\n,,,\n1234.5,1/2/2027,Müller,{A}\n\n",
    "sloppy eic": CLEAN.replace(A, f"{A[:4].lower()} {A[4:].lower()}"),
    "excel cells": workbook(
        ["Title"], ["eic", "name", "start", "amount"], [A, "Müller", date(2027, 2, 1), 1234.5]
    ),
}


@pytest.mark.parametrize("name", SAME)
def test_files_as_people_save_them(name):
    assert read(SAME[name]) == [EXPECTED]


REFUSED = {
    "Row 2, column amount.*ambiguous": CLEAN.replace("1234.5", '"1,000"'),
    "Row 2.*exponent": CLEAN.replace("1234.5", "1.23E+03"),
    "Row 2.*has no heading": CLEAN.replace("1234.5", "1234,5"),
    "Row 2, column start.*not a date": CLEAN.replace("2027-02-01", "02/31/2027"),
    "happens twice": CLEAN.replace("2027-02-01", "2027-10-31 02:30"),
    "does not exist": CLEAN.replace("2027-02-01", "2027-03-28 02:30"),
    "Row 2.*encoding is unclear": CLEAN.replace("Müller", "Łódź").encode("cp1250"),
    "lacks amount": CLEAN.replace("amount", "sum"),
    "no rows": CLEAN.splitlines()[0],
    "formula with no result": workbook(
        ["eic", "name", "start", "amount"], [A, "x", "2027-02-01", "=1+1"]
    ),
    "not a readable xlsx": b"PK\x03\x04 and then nothing",
}


@pytest.mark.parametrize("words", REFUSED)
def test_what_is_unclear_is_refused_with_its_cause(words):
    with pytest.raises(Refusal, match=words):
        read(REFUSED[words])


@pytest.mark.parametrize(("price", "meant"), [("1.25E-02", "0.0125"), ("5e-05", "0.00005")])
def test_a_small_price_may_have_an_exponent(price, meant):
    assert read(CLEAN.replace("1234.5", price))[0]["amount"] == Decimal(meant)


def test_a_named_code_page_settles_the_doubt():
    assert (
        read(CLEAN.replace("Müller", "Łódź").encode("cp1250"), encoding="cp1250")[0]["name"]
        == "Łódź"
    )


@pytest.mark.parametrize("render", [as_csv, as_xlsx])
@pytest.mark.parametrize("amount", ["1.125", "-12345678901.123456789"])
def test_a_download_loads_again_unchanged(render, amount):
    row = {**EXPECTED, "name": "=1+1", "amount": Decimal(amount)}
    assert read(render([list(row), list(row.values())])) == [row]


def test_text_that_looks_like_a_formula_stays_text():
    assert as_csv([["=1+1", "@x", Decimal(-5)]]).decode("utf-8-sig").strip() == "'=1+1,'@x,-5"
    cell = openpyxl.load_workbook(io.BytesIO(as_xlsx([["=1+1"]]))).active["A1"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


@pytest.mark.parametrize("heading", ["Used limit", "Usde", "used_amount"])
def test_a_misspelt_optional_column_is_not_silently_dropped(heading):
    columns = [Column("name", str), Column("used", parse_number, required=False)]
    with pytest.raises(Refusal, match="meant as used"):
        read_rows(f"name,{heading}\na,5".encode(), columns)
    assert read_rows(b"name,comment\na,5", columns)[0].values == {"name": "a"}


@pytest.mark.parametrize(
    "text",
    ["1 marras 2027", "1.2.2027 13:00 am", "1.2.2027 25:00 pm", "2027-02-01 14:00+01:75"],
)
def test_a_date_that_only_looks_familiar_is_not_guessed(text):
    with pytest.raises(ValueError, match="not a date"):
        parse_moment(text)


@pytest.mark.parametrize("text", ["1 Sept 2027 12:30 pm", "1 september 2027 10:30Z"])
def test_english_months_and_twelve_hour_times_are_read(text):
    assert parse_moment(text) == datetime(2027, 9, 1, 10, 30, tzinfo=UTC)
