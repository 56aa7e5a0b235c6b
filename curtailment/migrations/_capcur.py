"""Reading an archived CAPCUR, for data migrations. It must not change with the product's code.

Such a document was accepted once, so nothing is checked here.
"""

import codecs
import re
from collections.abc import Iterable
from datetime import datetime
from decimal import ROUND_FLOOR, Decimal
from itertools import pairwise
from typing import NamedTuple

from lxml import etree

ENTRY, EXIT = DIRECTIONS = "Z02", "Z03"
FIRM, INTERRUPTIBLE = "Z06", "Z05"
PER_HOUR, PER_DAY = "KW1", "KW2"
SHIPPER = "ZUV"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_DECLARED = re.compile(rb"""<\?xml[^>]{0,200}?encoding\s*=\s*["']([\w.:-]{1,40})["']""")


class Period(NamedTuple):
    start: datetime
    end: datetime
    direction: str
    quantity: Decimal
    cause: str | None


class Profile(NamedTuple):
    """The periods of one account or, with none, of one total."""

    point: str
    unit: str
    account: str
    scheme: str
    account_tso: str
    availability: str | None
    periods: list[Period]


def blocks_in(content: bytes) -> list[list[Profile]]:
    """For each point of the document, its accounts and then its totals."""
    content = bytes(content)
    parser = etree.XMLParser(
        encoding="utf-8", resolve_entities=False, remove_comments=True, remove_pis=True
    )
    root = etree.fromstring(content.decode(_encoding(content)).encode(), parser)
    return [
        [
            _profile(point, each)
            for name in ("Account", "Availability")
            for each in point.iterfind(f"{{*}}{name}")
        ]
        for point in root.iterfind("{*}ConnectionPoint")
    ]


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    if 0 in content[:2]:
        return "utf-16-le" if content[0] else "utf-16-be"
    declared = _DECLARED.match(content)
    return re.sub("(?i)^windows-", "cp", declared[1].decode()) if declared else "utf-8"


def _text(parent: etree._Element, name: str) -> str:
    return parent.findtext(f"{{*}}{name}", "").strip(" \t\r\n")


def _profile(point: etree._Element, holder: etree._Element) -> Profile:
    account = holder.find("{*}internalAccount")
    return Profile(
        _text(point, "identification"),
        _text(point, "measureUnit.unitOfMeasureCode"),
        _text(holder, "internalAccount"),
        "" if account is None else account.get("codingScheme", "").strip(),
        _text(holder, "internalAccountTso"),
        _text(holder, "availabilityCode") or None,
        [_period(each) for each in holder.iterfind("{*}Period")],
    )


def _period(element: etree._Element) -> Period:
    start, end = map(datetime.fromisoformat, _text(element, "timeInterval").split("/"))
    return Period(
        start,
        end,
        _text(element, "direction.gasDirectionCode"),
        Decimal(_text(element, "quantity.amount")),
        _text(element, "reasonForChange_Status.statusCode") or None,
    )


def pieces(
    start: datetime, end: datetime, edges: Iterable[datetime]
) -> list[tuple[datetime, datetime]]:
    return list(pairwise(sorted({start, end, *(each for each in edges if start < each < end)})))


def per_day(quantity: Decimal, unit: str) -> Decimal:
    return quantity * 24 if unit == PER_HOUR else quantity


def in_unit(kwh_per_day: Decimal, unit: str) -> Decimal:
    exact = kwh_per_day / 24 if unit == PER_HOUR else kwh_per_day
    is_finite = unit == PER_DAY or len(plain(exact).partition(".")[2]) <= 12
    return exact if is_finite else exact.to_integral_value(ROUND_FLOOR)


def plain(amount: Decimal) -> str:
    text = f"{amount:f}" if amount else "0"
    return text.rstrip("0").rstrip(".") if "." in text else text
