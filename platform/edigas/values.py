"""The simple types of the schemas: how each is read from text and written back.

`parse` raises ValueError with words for the sender; `format` gives text that `parse` accepts.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Any, Protocol

from edigas.codes import Code, CodingScheme
from edigas.faults import quoted
from edigas.intervals import Interval

MAX_DECIMALS = 12
# Far below the schemas' 40 digits, so that any total of accepted amounts can still be written.
MAX_WHOLE_DIGITS = 18
AMOUNT_BOUND = Decimal(10**MAX_WHOLE_DIGITS)
FIRST_YEAR, LAST_YEAR = 2000, 2099
SPACE = " \t\r\n"

_DECIMAL = re.compile(r"[+-]?(?:\d++\.?\d*+|\.\d++)", re.ASCII)
_INTEGER = re.compile(r"[+-]?\d{1,18}", re.ASCII)
_MINUTE = r"(\d{4}-\d\d-\d\dT(?:[01]\d|2[0-3]):\d\dZ)"
_INTERVAL = re.compile(f"{_MINUTE}/{_MINUTE}", re.ASCII)
_DATE_TIME = re.compile(
    r"(\d{4}-\d\d-\d\d)T(\d\d:\d\d:\d\d(?:\.\d+)?)(Z|[+-](?:(?:0\d|1[0-3]):[0-5]\d|14:00))?",
    re.ASCII,
)
_END_OF_DAY = re.compile(r"24:00:00(\.0+)?")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class ValueType(Protocol):
    def parse(self, text: str) -> Any: ...
    def format(self, value: Any) -> str: ...


@dataclass(frozen=True, slots=True)
class Identifier:
    """A party, point or account, with the scheme its code comes from."""

    code: str
    scheme: CodingScheme = CodingScheme.EIC

    def __str__(self) -> str:
        return self.code


def plain(amount: Decimal) -> str:
    """An amount with no exponent and no trailing zeros. Never rounds."""
    text = f"{amount:f}" if amount else "0"
    return text.rstrip("0").rstrip(".") if "." in text else text


def decimal_places(amount: Decimal) -> int:
    return len(plain(amount).partition(".")[2])


def xml_safe(text: str) -> str:
    return _NOT_XML.sub(" ", text)


# Not equal by length: Python reuses an equal annotation, so a zone would pass for a party.
@dataclass(frozen=True, eq=False)
class Text:
    max_length: int
    min_length: int = 0

    def parse(self, text: str) -> str:
        if len(text) < self.min_length:
            raise ValueError(f"{quoted(text)} has {len(text)} characters; give {self.min_length}.")
        if len(text) > self.max_length:
            raise ValueError(
                f"{quoted(text)} has {len(text)} characters; shorten it to {self.max_length}."
            )
        return text

    def format(self, value: str) -> str:
        if _NOT_XML.search(value):
            raise ValueError(f"{quoted(value)} holds a control character; remove it.")
        return self.parse(value)


class Void(Text):
    """Text that a guide describes, but for which its schema has no room: read, never written."""

    def format(self, value: str) -> str:
        if value:
            raise ValueError("The schema lets this element hold no text.")
        return value


class OneOf:
    def __init__(self, *codes: str) -> None:
        self.codes = {str(code): code for code in codes}

    def parse(self, text: str) -> str:
        try:
            return self.codes[text]
        except KeyError:
            raise ValueError(f"{quoted(text)} is not allowed here; use {self._hint()}.") from None

    def format(self, value: str) -> str:
        return str(self.parse(value))

    def _hint(self) -> str:
        if len(self.codes) > 20:
            return "a code from the Edig@s code list"
        return " or ".join(
            f"{code} ({value.label})" if isinstance(value, Code) else code
            for code, value in self.codes.items()
        )


class Recoded(OneOf):
    """Codes that stand for other values. Of two for one value, the last is written."""

    def __init__(self, codes: Mapping[str, Any]) -> None:
        self.codes = dict(codes)
        self.spellings = {value: code for code, value in codes.items()}
        self.has_none = None in self.spellings

    def format(self, value: str | None) -> str:
        try:
            return self.spellings[value]
        except KeyError:
            raise ValueError(f"There is no code for {quoted(value)}.") from None


class Identified(Text):
    """Text whose element has a codingScheme attribute. Its value is an Identifier."""

    schemes = OneOf(*CodingScheme)


class Eic(Identified):
    schemes = OneOf(CodingScheme.EIC)


@dataclass(frozen=True)
class Integer:
    maximum: int | None = None

    def parse(self, text: str) -> int:
        if not _INTEGER.fullmatch(text):
            raise ValueError(f"{quoted(text)} is not a whole number; write digits only.")
        if self.maximum is not None and int(text) > self.maximum:
            raise ValueError(f"{text} is too high; the highest allowed is {self.maximum}.")
        return int(text)

    def format(self, value: int) -> str:
        return str(self.parse(str(value)))


@dataclass(frozen=True)
class Amount:
    max_digits: int = 40
    max_decimals: int = MAX_DECIMALS

    def parse(self, text: str) -> Decimal:
        if not _DECIMAL.fullmatch(text):
            raise ValueError(
                f"{quoted(text)} is not a number; write it like 1234.5, with a decimal point "
                "and no thousands separators."
            )
        if len(text) > self.max_decimals:
            whole, _, fraction = text.partition(".")
            decimals = len(fraction.rstrip("0"))
            if decimals > self.max_decimals:
                raise ValueError(f"{quoted(text)} has more than {self.max_decimals} decimals.")
            if decimals + len(whole.lstrip("+-0")) > self.max_digits:
                raise ValueError(f"{quoted(text)} has more than {self.max_digits} digits.")
        return Decimal(text)

    def format(self, value: Decimal) -> str:
        if not isinstance(value, Decimal):
            raise ValueError(f"{value!r} is not a Decimal.")
        text = plain(value)
        self.parse(text)
        return text


class DateTime:
    def parse(self, text: str) -> datetime:
        problem = f"{quoted(text)} is not a date and time; write it like 2027-01-05T05:00:00Z."
        match = _DATE_TIME.fullmatch(text)
        if not match:
            raise ValueError(problem)
        day, clock, zone = match.groups("Z")
        try:
            if _END_OF_DAY.fullmatch(clock):
                moment = datetime.fromisoformat(f"{day}T00:00{zone}") + timedelta(days=1)
            else:
                moment = datetime.fromisoformat(f"{day}T{clock}{zone}")
            return moment.astimezone(UTC)
        except (ValueError, OverflowError):
            raise ValueError(problem) from None

    def format(self, value: datetime) -> str:
        if value.tzinfo is None:
            raise ValueError(f"{value} has no time zone.")
        return value.astimezone(UTC).isoformat().replace("+00:00", "Z")


class TimeInterval:
    @staticmethod
    @lru_cache(maxsize=1024)  # A long document repeats a few periods many times.
    def parse(text: str) -> Interval:
        problem = (
            f"{quoted(text)} is not a period; write real dates in UTC, like "
            "2027-01-05T05:00Z/2027-01-06T05:00Z."
        )
        match = _INTERVAL.fullmatch(text)
        if not match:
            raise ValueError(problem)
        try:
            start, end = map(datetime.fromisoformat, match.groups())
        except ValueError:
            raise ValueError(problem) from None
        # The end is left open: 9999-12-31 is a common way to say "until further notice".
        if not FIRST_YEAR <= start.year <= LAST_YEAR:
            raise ValueError(f"{quoted(text)} must start between {FIRST_YEAR} and {LAST_YEAR}.")
        return Interval(start, end)

    @staticmethod
    @lru_cache(maxsize=1024)
    def format(value: Interval) -> str:
        text = str(value)
        if TimeInterval.parse(text) != value:
            raise ValueError(f"The period {text} must start and end on a whole minute.")
        return text
