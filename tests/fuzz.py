"""Fuzzes a reader with atheris: any input must give a result or a Refusal.

python -m tests.fuzz TARGET CORPUS_FOLDER -max_total_time=300

The targets are xml, csv, xlsx, as4, as4_tree, as4_signed and as4_receipt.
"""

import io
import random
import sys
import zipfile
from contextlib import suppress
from datetime import date
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["ebms", "edigas", "notation", "spreadsheets"]):
    import ebms  # noqa: F401
    import edigas
    from edigas.reading import heading_of
    from edigas.roots import DOCUMENT_CLASSES
    from notation import cells
    from notation.dates import parse_moment
    from notation.numbers import parse_number
    from spreadsheets.reading import Column, read_rows

import openpyxl

from tests.support import ebms_fuzzing, samples_5_1
from tests.support.strategies import random_node

COLUMNS = [
    Column("name", cells.text_up_to(35)),
    Column("start", parse_moment),
    Column("amount", parse_number),
]
SHEET = "xl/worksheets/sheet1.xml"


def workbook_parts():
    book, output = openpyxl.Workbook(), io.BytesIO()
    for row in (["name", "start", "amount"], ["a", date(2027, 1, 1), 1.5], [7, "1.2.2027", "=1"]):
        book.active.append(row)
    book.save(output)
    with zipfile.ZipFile(output) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


PARTS = workbook_parts()


def xml(content):
    try:
        document = edigas.read(content)
    except edigas.Refusal:
        heading_of(content)
    else:
        edigas.check(document)
        with suppress(edigas.Refusal):
            assert edigas.read(edigas.write(document, "5.1")) == document
        if document.edigas_version == "6.1":
            assert edigas.read(edigas.write(document)) == document


def csv(content):
    with suppress(edigas.Refusal):
        read_rows(content, COLUMNS)


def xlsx(sheet):
    """Damages the sheet inside a sound archive, as a damaged archive never gets that far."""
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for name, content in {**PARTS, SHEET: sheet}.items():
            archive.writestr(name, content)
    csv(output.getvalue())


SEEDS = {
    xml: [
        edigas.write(random_node(random.Random(n), kind))
        for kind in DOCUMENT_CLASSES
        for n in (1, 2)
    ]
    + [each.encode() for each in samples_5_1.ALL],
    csv: [
        b'T\nname;start;amount\n"a";31.01.2027 14:00 CET;1.234,5\n',
        b"name,start,amount\nb,2027-01-31T05:00+01:00,7",
    ],
    xlsx: [PARTS[SHEET], PARTS[SHEET].replace(b"<f>1</f>", b"")],
    **ebms_fuzzing.SEEDS,
}

if __name__ == "__main__":
    target, corpus = {each.__name__: each for each in SEEDS}[sys.argv.pop(1)], Path(sys.argv[1])
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(SEEDS[target]):
        (corpus / f"seed-{number}").write_bytes(seed)
    atheris.Setup(
        [*sys.argv, "-timeout=5", "-rss_limit_mb=1024", f"-artifact_prefix={corpus}/"], target
    )
    atheris.Fuzz()
