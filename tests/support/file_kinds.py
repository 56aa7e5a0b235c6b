"""Two small kinds of file that have, between them, every sort of column."""

from datetime import UTC, datetime
from decimal import Decimal

import pytest

from edigas import Refusal
from edigas.codes import Unit
from notation import cells
from notation.dates import parse_moment
from notation.numbers import parse_number
from registry.validation import party_code
from spreadsheets.reading import Column, read_rows
from tests.support.codes import A, B

_SHARED = [
    Column("shipper", party_code),
    Column("code", cells.text_up_to(35)),
    Column("start", parse_moment),
    Column("end", parse_moment),
]
CAPACITY = [
    *_SHARED,
    Column("amount", parse_number, measured_in="unit"),
    Column("unit", cells.one_of(*Unit), required=False),
]
MONEY = [
    *_SHARED,
    Column("amount", parse_number, measured_in="currency"),
    Column("currency", cells.currency),
    Column("used", parse_number, required=False, measured_in="currency"),
]
HEADER = ["shipper", "code", "start", "end", "amount"]
FIRST = [A, "C1", "2027-02-01", "2027-03-01", 100]
SECOND = [B, "C2", "2027-02-01", "2027-03-01", 200]


def utc(month, day, hour):
    return datetime(2027, month, day, hour, tzinfo=UTC)


BOTH = [
    {"shipper": eic, "code": code, "start": utc(2, 1, 5), "end": utc(3, 1, 5), "amount": amount}
    for eic, code, amount in [(A, "C1", Decimal(100)), (B, "C2", Decimal(200))]
]


def row(**changed):
    return list({**dict(zip(HEADER, FIRST, strict=True)), **changed}.values())


def text(*rows, separator=","):
    """Nothing is quoted or escaped."""
    return "".join(separator.join(map(str, each)) + "\n" for each in rows).encode()


def read(content, columns=CAPACITY):
    return [each.values for each in read_rows(content, columns)]


def refusal(content, columns=CAPACITY):
    with pytest.raises(Refusal) as caught:
        read_rows(content, columns)
    return str(caught.value)
