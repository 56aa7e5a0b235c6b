"""Parsers for short typed values, shared by forms and spreadsheets. They raise ValueError."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from typing import TypeVar

from edigas.codes import CURRENCIES, Code
from edigas.faults import quoted
from edigas.values import Text

C = TypeVar("C", bound=Code)


def squashed(text: str) -> str:
    """Text without case, spacing or punctuation, for matching headings and words."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


def compact_code(text: str) -> str:
    return "".join(text.split()).upper().replace("–", "-").replace("\u2011", "-")


def text_up_to(max_length: int) -> Callable[[str], str]:
    return lambda text: Text(max_length).format(" ".join(text.split()))


def one_of(*codes: C, also: Mapping[str, C] | None = None) -> Callable[[str], C]:
    """Accepts a code, its words, or one of the extra spellings."""
    known = {squashed(name): code for code in codes for name in (code.value, code.label)}
    known.update(also or {})

    def parse(text: str) -> C:
        if squashed(text) not in known:
            words = " or ".join(code.label for code in codes)
            raise ValueError(f"{quoted(text)} is not known; write {words}.")
        return known[squashed(text)]

    return parse


def currency(text: str) -> str:
    if compact_code(text) not in CURRENCIES:
        raise ValueError(f"{quoted(text)} is not known; write one of {', '.join(CURRENCIES)}.")
    return compact_code(text)


def yes_or_no(text: str) -> bool:
    answers = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}
    if squashed(text) not in answers:
        raise ValueError(f"{quoted(text)} is not known; write yes or no.")
    return answers[squashed(text)]
