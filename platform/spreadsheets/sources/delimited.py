"""CSV files, in whatever encoding and with whichever separator."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache

from edigas.decoding import marked_encoding
from edigas.faults import quoted
from spreadsheets.sources.grid import (
    Cell,
    Cells,
    FlawedCell,
    Line,
    Sheet,
    too_many_rows,
    unreadable,
)

CODE_PAGES = {
    "cp1252": "Windows, Western European",
    "cp1250": "Windows, Central European",
    "cp1257": "Windows, Baltic",
    "cp1251": "Windows, Cyrillic",
    "cp1253": "Windows, Greek",
}
NEVER_CLOSED = "A quote opens in this row and is not closed. Close it or remove it."
_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
# Empty ones included: a spreadsheet program may write out its whole grid.
_MAX_LINES = 2**20 + 1
_QUOTED = r' *+"(?:[^"]++|"")*+"'
# Inches, or the end of what a typographic quote opens.
_LONE_QUOTE = re.compile(r'(?:(?:^| )(?:DN|NPS|Ø)?[\d.,/]++|[„“][^„“"]*+)"$')
_GUESSED = "cp1252"


def decode(content: bytes, code_page: str | None) -> tuple[str, str | None]:
    """The text, and the name of its encoding unless that is a guess."""
    marked = marked_encoding(content)
    try:
        return content.decode(marked or "utf-8"), (marked or "utf-8").removesuffix("-sig").upper()
    except UnicodeDecodeError:
        if marked:
            raise unreadable("The file's text is damaged. Save it again as CSV UTF-8.") from None
    if code_page:
        try:
            return content.decode(code_page), code_page
        except (ValueError, LookupError):
            raise unreadable(f"The file is not {quoted(code_page)} text.") from None
    return content.decode(_GUESSED, "surrogateescape"), None


@lru_cache(maxsize=1000)
def _unless_unclear(text: str) -> Cell:
    """Text in a guessed encoding, where a doubt matters only if its column is used."""
    for word in re.findall(rb"[^\s,;]+", text.encode(_GUESSED, "surrogateescape")):
        if not word.isascii() and (len(found := _readings(word)) > 1 or "\ufffd" in found[0]):
            return FlawedCell(
                text,
                f"The file's encoding is unclear; it may say {' or '.join(map(quoted, found))}. "
                "Save it as CSV UTF-8, or choose its encoding.",
            )
    return text


def _readings(word: bytes) -> list[str]:
    """A file does not name its code page, so each likely one has its say."""
    readings = [word.decode(page, "replace") for page in ("cp1252", "cp1250")]
    if "\ufffd" not in (as_utf8 := word.decode("utf-8", "replace")):
        readings.append(as_utf8)
    if re.search(rb"[\xc0-\xff]{3}", word) and not re.search(rb"[A-Za-z]", word):
        readings.append(word.decode("cp1251", "replace"))
    return list(dict.fromkeys(readings))


def sheets_in(text: str, encoding: str | None) -> list[Sheet]:
    if max(text.count("\n"), text.count("\r")) > _MAX_LINES:
        raise too_many_rows()
    # Some programs end a file with the end-of-file mark of DOS.
    texts = io.StringIO(text.removesuffix("\x1a"), newline="").readlines()
    return [_Delimited(texts, separator, encoding) for separator in _SEPARATORS]


class _Delimited(Sheet):
    def __init__(self, texts: list[str], separator: str, encoding: str | None) -> None:
        self.texts, self.separator, self.is_guessed = texts, separator, not encoding
        self.format = f"CSV with {_SEPARATORS[separator]}, {encoding or _GUESSED}"
        self.field = re.compile(rf"({_QUOTED})?([^{separator}]*+){re.escape(separator)}?")

    def lines(self) -> Iterator[Line]:
        reader = csv.reader(self.texts, delimiter=self.separator, skipinitialspace=True)
        number = read = 0
        try:
            for number, fields in enumerate(reader, start=1):
                texts, read = self.texts[read : reader.line_num], reader.line_num
                line = Line(number, _filled(fields), width=len(fields))
                for at, cell in line.cells.items() if self.is_guessed else ():
                    if isinstance(cell, str) and not cell.isascii():
                        line.cells[at] = _unless_unclear(cell)
                line.broken_quoting = self._broken_quoting("".join(texts))
                if len(texts) > 1:
                    line.joined = [self._splits(text) for text in texts]
                if line.cells or line.broken_quoting:
                    yield line
        except csv.Error:
            problem = NEVER_CLOSED if '"' in self.texts[read] else "A cell is far too long."
            yield Line(number + 1, {}, broken_quoting=problem)

    def _broken_quoting(self, record: str) -> str:
        """The csv module forgives all of these, or in its strict mode also a harmless space."""
        for match in self.field.finditer(record) if '"' in record else ():
            in_quotes, rest = match[1], match[2].strip()
            if in_quotes and rest:
                if "\n" in in_quotes or "\r" in in_quotes:
                    return NEVER_CLOSED
                return (
                    f"{quoted(rest)} follows a closing quote. Put quotes around the whole value, "
                    "and double those inside it."
                )
            if match[2].lstrip(" ").startswith('"'):
                return NEVER_CLOSED
            if rest.endswith('"') and rest.count('"') == 1 and not _LONE_QUOTE.search(rest):
                return f"The quote after {quoted(rest[:-1])} was never opened. Open or remove it."
        return ""

    def _splits(self, text: str) -> list[Cells]:
        text = text[: csv.field_size_limit()]
        minding_quotes = next(csv.reader([text], delimiter=self.separator), [])
        return [_filled(minding_quotes), _filled(text.replace('"', "").split(self.separator))]


def _filled(fields: Iterable[str]) -> Cells:
    return {at: text for at, field in enumerate(fields) if (text := field.strip())}
