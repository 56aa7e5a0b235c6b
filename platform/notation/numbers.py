"""Numbers as people type them. What could mean two things is refused, never guessed."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

from edigas.faults import quoted
from edigas.values import AMOUNT_BOUND, MAX_DECIMALS, MAX_WHOLE_DIGITS, decimal_places, plain

_OTHER_MARK = {".": ",", ",": "."}
_SPELLINGS = {
    mark: re.compile(
        rf"([+-]?)(\d*|[1-9]\d{{0,2}}(?:[ '’{other}]\d{{3}})+)(?:[{mark}](\d+))?", re.ASCII
    )
    for mark, other in _OTHER_MARK.items()
}
_SCIENTIFIC = re.compile(r"[+-]?\d(?:([.,])(\d+))?[eE]([+-]\d\d?)", re.ASCII)
_MAX_LENGTH = 80


def parse_number(text: str, *, decimal_mark: str | None = None) -> Decimal:
    """The number in `text`. `decimal_mark` only settles what the text itself leaves open."""
    readings = _readings(text)
    if not readings:
        raise ValueError(
            f"{quoted(text)} is not a number; write it like 1234.5, with no unit or exponent."
        )
    if len(set(readings.values())) == 1:
        return within_range(next(iter(readings.values())))
    if decimal_mark:
        return within_range(readings[decimal_mark])
    small, large = sorted(readings.values(), key=abs)
    raise ValueError(
        f"{quoted(text)} is ambiguous: its separator may mark thousands or decimals. "
        f"Write {plain(large)} or {unambiguous(small)}."
    )


def is_number(text: str) -> bool:
    return bool(_readings(text))


def decimal_mark_in(texts: Iterable[str]) -> str | None:
    """The decimal mark that these numbers prove to be in use, if they agree on one."""
    proven = {next(iter(found)) for text in texts if len(found := _readings(text)) == 1}
    return proven.pop() if len(proven) == 1 else None


def unambiguous(amount: Decimal) -> str:
    """Text that reads back as this amount: 1.125 could be 1125, but 1.1250 cannot."""
    text = plain(amount)
    return f"{text}0" if len(set(_readings(text).values())) > 1 else text


def within_range(amount: Decimal) -> Decimal:
    if not amount.is_finite() or amount.copy_abs() >= AMOUNT_BOUND:
        raise ValueError(f"A number may have at most {MAX_WHOLE_DIGITS} digits before the point.")
    if decimal_places(amount) > MAX_DECIMALS:
        raise ValueError(f"A number may have at most {MAX_DECIMALS} decimals.")
    return amount


def _readings(text: str) -> dict[str, Decimal]:
    """What the text would mean under each decimal mark that fits it."""
    if len(text) > _MAX_LENGTH:
        return {}
    tidy = "".join(map(_plain_character, text)).strip()
    # With fewer decimals than its exponent, a number may have lost digits.
    if (full := _SCIENTIFIC.fullmatch(tidy)) and len(full[2] or "") >= int(full[3]):
        marks = full[1] or _OTHER_MARK
        return dict.fromkeys(marks, Decimal(tidy.replace(",", ".")))
    readings = {}
    for mark, spelling in _SPELLINGS.items():
        match = spelling.fullmatch(tidy)
        if match and (match[2] or match[3]):
            whole = re.sub(r"\D", "", match[2]) or "0"
            readings[mark] = Decimal(match[1] + whole + (f".{match[3]}" if match[3] else ""))
    return readings


def _plain_character(character: str) -> str:
    if character.isascii():
        return character
    if character in "−–":
        return "-"
    return " " if unicodedata.category(character) == "Zs" else character
