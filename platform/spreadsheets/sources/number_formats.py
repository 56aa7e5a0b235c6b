"""What a workbook's number format makes a cell show."""

import re
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property

from openpyxl.styles.numbers import is_date_format

from edigas.values import plain

_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|general|am/pm|e[+-]|.', re.IGNORECASE | re.DOTALL)
_PLACEHOLDER = re.compile(r"general|am/pm|e[+-]|[0#?.,%@dmyhs]", re.IGNORECASE)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)(-?\d+(?:\.\d+)?)\]", re.ASCII)
_DIGITS = ("0", "#", "?")
_WHOLE_VALUE = ("general", "@")


@dataclass
class Section:
    """A format has up to four: for positive numbers, negative ones, zero and text."""

    # Each is a placeholder or else text to show as it is.
    parts: list[tuple[str, str]] = field(default_factory=list)
    # A condition such as [>=100].
    comparison: str = ""
    bound: Decimal = Decimal()

    @cached_property
    def pattern(self) -> str:
        return "".join(placeholder for placeholder, _ in self.parts)

    @cached_property
    def words(self) -> str:
        """The fixed text beside the value, such as a unit."""
        return "".join(text for _, text in self.parts).strip(" ()+-:")

    @property
    def shows_value(self) -> bool:
        return any(mark in self.pattern for mark in (*_DIGITS, *_WHOLE_VALUE))

    @property
    def is_scaled(self) -> bool:
        """Per cent, or by a thousand for each comma after the digits."""
        return bool(re.search(r"%|[0#?],+(?![0#?,])", self.pattern))

    @property
    def decimals(self) -> int | None:
        """How many it rounds to, if it does."""
        fixed = re.fullmatch(r"[0#?,]+(?:\.([0#?]*))?", self.pattern)
        return len(fixed[1] or "") if fixed else None

    def admits(self, number: Decimal) -> bool:
        sign = "<" if number < self.bound else ">" if number > self.bound else "="
        return not self.comparison or sign in self.comparison

    def around(self, value: str) -> str:
        return "".join(value if mark in _WHOLE_VALUE else text for mark, text in self.parts)

    def as_code(self, number: Decimal) -> str | None:
        """With its padding and fixed text. None where that depends on the viewer's locale."""
        if self.pattern in _WHOLE_VALUE:
            return self.around(plain(number))
        if not re.fullmatch(r"[0#?,]*[0#?]", self.pattern) or not plain(number).isdigit():
            return None
        digits, shown = list(plain(number)), []
        first = next(at for at, (mark, _) in enumerate(self.parts) if mark in _DIGITS)
        for at, (mark, text) in reversed(list(enumerate(self.parts))):
            if mark not in _DIGITS:
                shown.append(text)
            elif at == first and digits:
                shown.append("".join(digits))
            else:
                shown.append(digits.pop() if digits else mark.strip("#?"))
        return "".join(reversed(shown))


class NumberFormat:
    def __init__(self, code: str, *, follows_locale: bool = False) -> None:
        self.code = code
        self.is_date = is_date_format(code)
        self.sections = _sections(code)
        pattern = self.sections[0].pattern
        self.shows_time = "h" in pattern
        self.may_show_month_first = follows_locale or bool(re.match(r"m{1,2}\.?d", pattern))
        self.for_text = next((each for each in self.sections if "@" in each.pattern), None)
        self.hides_text = len(self.sections) > 3 and not self.for_text

    def section_for(self, number: Decimal) -> Section:
        numeric = [each for each in self.sections[:3] if "@" not in each.pattern]
        if any(each.comparison for each in numeric):
            return next((each for each in numeric if each.admits(number)), _GENERAL)
        wanted = 0 if number > 0 else 1 if number < 0 else 2
        return numeric[wanted if wanted < len(numeric) else 0] if numeric else _GENERAL


def _sections(code: str) -> list[Section]:
    sections = [Section()]
    for token in _TOKEN.findall(code):
        parts = sections[-1].parts
        if token == ";":
            sections.append(Section())
        elif condition := _CONDITION.fullmatch(token):
            sections[-1].comparison, sections[-1].bound = condition[1], Decimal(condition[2])
        elif token.startswith("[$"):  # A currency and its locale, as in [$€-407].
            parts.append(("", token[2:-1].partition("-")[0]))
        elif token[0] in '"\\':
            parts.append(("", token[1:].removesuffix('"')))
        elif _PLACEHOLDER.fullmatch(token):
            parts.append((token.lower(), ""))
        elif token[0] not in "[_*":  # Colours and padding show no text.
            parts.append(("", token))
    return sections


_GENERAL = _sections("General")[0]
