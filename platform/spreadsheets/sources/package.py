"""The zip archive of XML parts that an xlsx file is."""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from lxml import etree

from spreadsheets.sources.grid import other_format, unreadable

Element = etree._Element

_MAX_UNPACKED_BYTES = 100 * 1024 * 1024
# The parser keeps in memory whatever lies between two elements that were asked for.
_MAX_BYTES_BETWEEN = 16 * 1024 * 1024
_CHUNK = 64 * 1024
_OTHER_FORMATS = {
    "content.xml": "an OpenDocument spreadsheet (ods)",
    "xl/workbook.bin": "a binary Excel workbook (xlsb)",
    "index/document.iwa": "an Apple Numbers spreadsheet",
    "word/document.xml": "a Word document",
}


@contextmanager
def damage_refused() -> Iterator[None]:
    try:
        yield
    except (
        zipfile.BadZipFile, zlib.error, etree.LxmlError, EOFError, OSError, RuntimeError,
        ValueError, LookupError, ArithmeticError,
    ):  # fmt: skip
        raise unreadable("The file is not a readable xlsx workbook. Save it again.") from None


class Package:
    def __init__(self, content: bytes) -> None:
        self.archive = zipfile.ZipFile(io.BytesIO(content))
        self.parts = {
            each.filename.replace("\\", "/").lower(): each for each in self.archive.infolist()
        }
        for part, name in _OTHER_FORMATS.items():
            if part in self.parts:
                raise other_format(name)
        if "[content_types].xml" not in self.parts:
            raise unreadable("This file is a zip archive. Unpack it and load the xlsx or CSV file.")
        if sum(each.file_size for each in self.parts.values()) > _MAX_UNPACKED_BYTES:
            raise unreadable("The workbook unpacks to more than 100 MB. Split it.")
        if any(each.compress_type > zipfile.ZIP_DEFLATED for each in self.parts.values()):
            raise ValueError("Other methods unpack without a bound.")

    def read(self, part: str) -> bytes:
        with self.archive.open(self.parts[part]) as stream:
            return stream.read(_MAX_UNPACKED_BYTES)

    def related(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and name of each part that this one refers to, by the reference's id."""
        folder, name = posixpath.split(part)
        found = {}
        for each in self.elements(posixpath.join(folder, "_rels", f"{name}.rels"), "Relationship"):
            target = posixpath.normpath(posixpath.join(folder, each.get("Target", "")))
            kind = each.get("Type", "").rpartition("/")[2]
            found[each.get("Id", "")] = kind, target.lstrip("/").lower()
        return found

    def elements(self, part: str, *names: str) -> Iterator[Element]:
        """One at a time, and in any namespace, since Strict Open XML has its own."""
        parser = etree.XMLPullParser(
            tag=[f"{{*}}{name}" for name in names],
            resolve_entities=False,
            remove_comments=True,
            remove_pis=True,
        )
        unused = 0
        with self.archive.open(self.parts[part]) as stream:
            while chunk := stream.read(_CHUNK):
                parser.feed(chunk)
                unused += len(chunk)
                for _, element in parser.read_events():
                    if unused and element.getroottree().docinfo.doctype:
                        raise ValueError("A workbook has no document type, and so no entities.")
                    unused = 0
                    yield element
                    _release(element)
                if unused > _MAX_BYTES_BETWEEN:
                    raise ValueError("No row is this long.")
        parser.close()


def _release(element: Element) -> None:
    element.clear()
    while (parent := element.getparent()) is not None and element.getprevious() is not None:
        del parent[0]


def name_of(element: Element | None) -> str:
    return "" if element is None else str(element.tag).rpartition("}")[2]


def is_set(element: Element, attribute: str) -> bool:
    return element.get(attribute) in ("1", "true")
