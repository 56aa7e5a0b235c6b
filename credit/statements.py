"""From rows that a clerk typed, in a form or a spreadsheet, to an ANR."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import groupby
from typing import Any

from edigas.codes import DocumentCode, Status
from edigas.documents.credit import LIMIT_STATUSES, CreditLimits, ShipperLimits, StatedLimit
from edigas.faults import Fault, Refusal
from edigas.intervals import Interval, hull
from edigas.reading import read_as
from edigas.values import Identifier
from edigas.writing import write
from notation import cells
from notation.dates import parse_moment
from notation.numbers import parse_number
from registry import validation
from spreadsheets.reading import Column, Row

COLUMNS = (
    Column("shipper", validation.party_code),
    Column("limit", cells.text_up_to(35)),
    Column("framework", cells.text_up_to(35)),
    Column("currency", cells.currency),
    Column("amount", parse_number, measured_in="currency"),
    Column("used", parse_number, required=False, measured_in="currency"),
    Column("start", parse_moment),
    Column("end", parse_moment),
    Column("status", cells.one_of(*LIMIT_STATUSES), required=False),
)


def document_of(rows: Sequence[Mapping[str, Any]], header: dict[str, Any]) -> CreditLimits:
    shippers = tuple(
        ShipperLimits(party=Identifier(eic), limits=tuple(map(_stated, own)))
        for eic, own in groupby(rows, key=lambda row: row["shipper"])
    )
    validity = hull(limit.period for shipper in shippers for limit in shipper.limits)
    return CreditLimits(
        **header, code=DocumentCode.CREDIT_LIMITS, validity=validity, shippers=shippers
    )


def _stated(row: Mapping[str, Any]) -> StatedLimit:
    return StatedLimit(
        identification=row["limit"],
        framework=row["framework"],
        status=row.get("status") or Status.ACTIVE,
        currency=row["currency"],
        amount=row["amount"],
        used=row.get("used"),
        period=Interval(row["start"], row["end"]),
    )


@contextmanager
def faults_traced_to(rows: Sequence[Row], document: CreditLimits) -> Iterator[None]:
    """Intake blames lines of XML; the clerk needs the rows that they were made from."""
    try:
        yield
    except Refusal as refusal:
        first_lines = [
            (limit if position else shipper).line or 0
            for shipper in read_as(CreditLimits, write(document)).shippers
            for position, limit in enumerate(shipper.limits)
        ]

        def traced(fault: Fault) -> Fault:
            index = bisect_right(first_lines, fault.line or 0) - 1
            element = rows[index].place if 0 <= index < len(rows) else ""
            return Fault(fault.reason, fault.message, element=element)

        raise Refusal.of(*map(traced, refusal.faults)) from None
