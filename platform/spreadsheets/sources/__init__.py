"""From the bytes of a file to sheets of cells."""

import re

from edigas.parsing import MAX_BYTES
from spreadsheets.sources import delimited, xlsx
from spreadsheets.sources.grid import Sheet, other_format, unreadable

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_OTHER_FORMATS = {
    _COMPOUND_FILE + rb"|\x09[\x00\x02\x04\x08].\x00": "an Excel 97–2003 workbook (xls)",
    rb"%PDF-": "a PDF document",
    rb"\x1f\x8b|7z\xbc\xaf|Rar!": "a compressed archive",
}
_OTHER_TEXTS = {
    r"<.*office:spreadsheet|<.*opendocument": "a flat OpenDocument spreadsheet (fods)",
    r"<.*<html|<html|<table|<!doctype html|mime-version:": "a web page (HTML), whatever its name",
    r"<.*<(\w+:)?workbook": "an Excel 2003 XML spreadsheet",
    r"<\?xml": "an XML document",
    r'(\[\s*)?\{\s*"': "JSON",
}


def sheets_in(content: bytes, *, encoding: str | None = None) -> list[Sheet]:
    """A workbook's sheets, or a text file as each likely separator would split it."""
    if len(content) > MAX_BYTES:
        raise unreadable("The file is larger than 20 MB. Split it into several.")
    if content.startswith(b"PK\x03\x04"):
        return xlsx.sheets_in(content)
    if content.startswith(_COMPOUND_FILE) and "EncryptedPackage".encode("utf-16-le") in content:
        raise unreadable("This workbook is encrypted. Save it as xlsx without a password.")
    for signature, name in _OTHER_FORMATS.items():
        if re.match(signature, content, re.DOTALL):
            raise other_format(name)
    text, encoding_name = delimited.decode(content, encoding)
    if not text.strip():
        raise unreadable("The file is empty.")
    for opening, name in _OTHER_TEXTS.items():
        if re.match(opening, text[:4000].lstrip(), re.DOTALL | re.IGNORECASE):
            raise other_format(name)
    return delimited.sheets_in(text, encoding_name)
