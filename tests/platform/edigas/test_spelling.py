import copy
import gc
import re
import weakref
from dataclasses import replace
from datetime import UTC, datetime

import pytest
from django.core.management import call_command
from lxml import etree

import edigas
from edigas.spelling import can_be_relayed
from tests.support import documents as make
from tests.support import official
from tests.support.codes import A

CLEAN = edigas.write(make.curtailment(make.curtailed({"Łódź": 500}), to=A)).decode()


def created(text):
    return re.sub(r"(?<=<creationDateTime>)[^<]+", text, CLEAN)


def test_times_of_creation_are_written_to_the_second():
    moment = datetime(2027, 1, 5, 5, 6, 7, 999_999, tzinfo=UTC)
    answer = replace(
        make.acknowledgement(make.request()), created_at=moment, received_created_at=moment
    )
    assert edigas.write(answer).count(b">2027-01-05T05:06:07Z<") == 2


@pytest.mark.parametrize(
    ("content", "warning", "is_relayed"),
    [
        (CLEAN.encode(), None, True),
        (CLEAN.encode("utf-8-sig"), None, True),
        (CLEAN.partition("\n")[2].encode(), None, True),
        (CLEAN.replace(">500<", "> 500 <").encode(), None, True),
        (CLEAN.replace(">500<", ">+500<").encode(), "plus sign", True),
        (created("2027-01-05T05:00:00.123456Z").encode(), "to the second", True),
        (created("2027-01-05T06:00:00+01:00").encode(), "in UTC", True),
        (CLEAN.replace("<validityPeriod>", "<validityPeriod>\n").encode(), "space around", False),
        (CLEAN.replace("Łódź", "Łódź ").encode(), "space around", False),
        (CLEAN.replace("UTF-8", "UTF-16").encode("utf-16"), "UTF-8", False),
        (CLEAN.encode("utf-16"), "UTF-8", False),
        (f"\ufeff{CLEAN}".encode("utf-8-sig"), "UTF-8", False),
        (CLEAN.replace("UTF-8", "UTF-16").encode("utf-8-sig"), "UTF-8", False),
        (CLEAN.replace("UTF-8", "windows-1250").encode("cp1250"), "UTF-8", False),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)
def test_spelling_is_a_warning_and_decides_on_relaying(
    content, warning, is_relayed, tmp_path, capsys
):
    assert can_be_relayed(edigas.read(content), content) == is_relayed
    (tmp_path / "file.xml").write_bytes(content)
    call_command("validate", str(tmp_path / "file.xml"))
    lines = capsys.readouterr().out.splitlines()
    assert [": warning: " in line and warning in line for line in lines] == [True] * bool(warning)


@pytest.mark.parametrize("name", ["CAPCUR-12G", "ACKNOW-294"])
def test_what_the_schema_refuses_for_its_space_is_never_relayed(name):
    root, refused = etree.fromstring(official.example(name)), 0
    for index, element in enumerate(root.iter("{*}*")):
        padded = copy.deepcopy(root)
        list(padded.iter("{*}*"))[index].text = f" {element.text}\n"
        content = etree.tostring(padded)
        if official.schema_errors(content):
            refused += 1
            assert not can_be_relayed(edigas.read(content), content)
    assert refused


def test_a_checked_document_is_freed_without_waiting_for_the_collector():
    document = edigas.read(CLEAN.encode())
    still_there = weakref.ref(document)
    gc.disable()
    try:
        edigas.check(document)
        del document
        assert still_there() is None
    finally:
        gc.enable()


def test_validate_prints_on_a_terminal_that_knows_only_ascii(tmp_path):
    (tmp_path / "file.xml").write_text(CLEAN.replace("Łódź", "Łódź "), encoding="utf-8")
    with (tmp_path / "out").open("w", encoding="ascii") as terminal:
        call_command("validate", str(tmp_path / "file.xml"), stdout=terminal)
    assert r'"\u0141\xf3d\u017a"' in (tmp_path / "out").read_text()


@pytest.mark.parametrize("value", ["  ", " x", " \r\nx", " <!---->x", " <?a?>x", " <![CDATA[x]]>"])
def test_space_is_seen_wherever_a_large_document_is_cut_into_pieces(value, monkeypatch):
    content = CLEAN.replace("Łódź", value).encode()
    start = content.index(f">{value}<".encode())
    for piece in range(start, start + len(value) + 5):
        monkeypatch.setattr("edigas.parsing._PIECE", piece)
        assert not can_be_relayed(edigas.read(content), content)
