import re
import subprocess
import sys
from dataclasses import replace
from datetime import UTC, datetime
from decimal import Decimal

import pytest
from django.core.management import call_command
from lxml import etree

import edigas
from edigas.reading import heading_of
from tests.support import documents as make
from tests.support.codes import A

BID = replace(make.bid(A, 1000, "1.23456789"), bidder_reference="Łódź €")
CLEAN = edigas.write(BID).decode()


def faults_of(content):
    with pytest.raises(edigas.Refusal) as refusal:
        edigas.read(content if isinstance(content, bytes) else content.encode())
    return refusal.value.faults


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace("UTF-8", "UTF-16").encode("utf-16"),
        CLEAN.replace("UTF-8", "UTF-16").encode("utf-16-be"),
        CLEAN.replace("UTF-8", "windows-1250").encode("cp1250"),
        CLEAN.replace("\n", "\r\n").encode(),
        re.sub(r"<(/?)(?=\w)", r"<\1e:", CLEAN).replace("xmlns=", "xmlns:e=").encode(),
        CLEAN.replace(">1000<", ">1<!-- c -->0<?pi?>00<").encode(),
        CLEAN.replace(">1000<", "><![CDATA[1000]]><").encode(),
        CLEAN.replace(">1000<", ">\n +1000.0\t<").replace(">KW1<", "> KW1 <").encode(),
    ],
    ids="bom utf16 utf16be cp1250 crlf prefixes comments cdata space".split(),  # noqa: SIM905
)
def test_spelling_does_not_change_the_result(content):
    assert edigas.read(content) == BID


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"{}", "not well-formed"),
        (CLEAN[:-40], "not well-formed"),
        (CLEAN.replace("?>", '?><!-- c --><!DOCTYPE a [<!ENTITY e "x">]>'), "DOCTYPE"),
        ("<!DOCTYPE a><a/>".encode("utf-16"), "DOCTYPE"),
        ("<a>" * 5000, "nested"),
        (b" " * (20 * 2**20 + 1), "20 MB"),
        ("<a>" + "<b/>" * 2_000_000 + "</a>", "too many"),
        (CLEAN.replace(":6:1", ":5:0"), "is Edig@s 5.0."),
        (CLEAN.replace(":6:1", ":5:1:5"), "capacitytrading:auctionbiddocument:5:1:5"),
        (CLEAN.replace(":6:1", ":6:1:2"), "The namespace is"),
        (CLEAN.replace("UTF-8", "utf-16"), "declaration is wrong"),
        ('<Nomination_Document xmlns="urn:easee-gas.eu:edigas:X:Y:6:1"/>', "Nomination_Document"),
        (CLEAN.encode("cp1250"), "not valid UTF-8"),
        (CLEAN.replace("UTF-8", "zlib"), "zlib"),
        (CLEAN.replace("1.23456789", "1.0000000000001"), "12 decimals"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_unreadable_input_is_refused_by_its_cause(content, words):
    (fault,) = faults_of(content)
    assert fault.reason == "40G"
    assert words in fault.message


def test_every_fault_names_its_line_element_and_value():
    broken = CLEAN.replace(">1000<", ">1,000<").replace(">KW1<", ">MWH<")
    unit, quantity = faults_of(broken)
    assert '"MWH"' in unit.message
    assert "KW1 (kWh/h)" in unit.message
    assert quantity.element == "bid_Quantity.amount"
    assert "1,000" in broken.splitlines()[quantity.line - 1]


@pytest.mark.parametrize(
    "text", ["2027-01-05T05:00:00", "2027-01-05T06:00:00.000+01:00", "2027-01-04T24:00:00-05:00"]
)
def test_any_valid_date_time_is_read_as_utc(text):
    content = re.sub(r"(?<=<creationDateTime>)[^<]+", text, CLEAN)
    assert edigas.read(content.encode()).created_at == datetime(2027, 1, 5, 5, tzinfo=UTC)


def test_writing_refuses_rather_than_rounds():
    with pytest.raises(edigas.Refusal, match="12 decimals"):
        edigas.write(replace(BID, price=Decimal(1) / 3))


def test_validate_prints_file_line_and_message(tmp_path, capsys):
    path = tmp_path / "bid.xml"
    path.write_text(CLEAN.replace(">1000<", ">-5<"))
    with pytest.raises(SystemExit, match="1"):
        call_command("validate", str(path), str(tmp_path / "absent.xml"))
    first, second = capsys.readouterr().out.splitlines()
    assert re.fullmatch(rf"{path}:\d+: 77G: bid_Quantity.amount: -5 is negative.*", first)
    assert "cannot be read" in second


def test_it_works_without_django():
    script = (
        "import sys, edigas; edigas.read(sys.stdin.buffer.read()); print('django' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script], input=CLEAN.encode(), capture_output=True)
    assert done.stdout.strip() == b"False"


def test_the_names_in_a_large_document_are_not_kept_in_memory():
    elements = b"".join(b"<unheard%d/>" % number for number in range(2000))
    before = etree.memory_debugger.dict_size()
    with pytest.raises(edigas.Refusal):
        edigas.read(b"<a>" + elements + b"</a>")
    assert etree.memory_debugger.dict_size() < before + 100


LIMITS = make.limits(*(make.limit(A, f"L{number}", number) for number in range(900)))
LONG = edigas.write(LIMITS).decode()


@pytest.mark.parametrize("after", ["</validityPeriod>", "L800</identification>"])
@pytest.mark.parametrize("flood", ["<x/>", "<identification>twice</identification>"])
def test_a_document_is_refused_at_its_first_fifty_faults_and_the_rest_is_not_parsed(after, flood):
    # Whoever parsed to the end would find it cut off.
    content = (LONG[: LONG.index(after)] + after + flood * 100_000).encode()
    faults = faults_of(content)
    assert len(faults) == 50
    assert not any("well-formed" in each.message for each in faults)
    assert heading_of(content).identification == LIMITS.identification


@pytest.mark.parametrize("piece", [1, 7, 100])
def test_where_the_parser_pauses_does_not_change_the_result(monkeypatch, piece):
    short = edigas.write(make.limits(make.limit(A, "Łódź", 12345)))
    stray = short.replace(b"</CreditLimit_Reference>", b"</CreditLimit_Reference>stray")
    expected = edigas.read(short), faults_of(stray), heading_of(stray)
    monkeypatch.setattr("edigas.parsing._PIECE", piece)
    assert (edigas.read(short), faults_of(stray), heading_of(stray)) == expected


@pytest.mark.parametrize(
    "content",
    [LONG[:-5], LONG + "<more/>", LONG.replace(">800<", ">8&zeros;<"), "<!--" + LONG],
    ids=["cut off", "second root", "unknown entity", "no root"],
)
def test_a_long_document_must_be_well_formed_to_its_end(content):
    assert edigas.read(LONG.encode()) == LIMITS
    (fault,) = faults_of(content)
    assert "not well-formed" in fault.message


@pytest.mark.slow
def test_a_large_document_is_freed_without_waiting_for_the_collector():
    script = """
import gc, resource, sys, edigas
gc.disable()
content = sys.stdin.buffer.read()
for _ in range(16):
    edigas.read(content)
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""
    padded = CLEAN.replace("<version>", " " * 4_000_000 + "<version>").encode()
    # A child starts with its parent's peak, so a small one stands between.
    relay = "import subprocess, sys; subprocess.run([sys.executable, '-c', sys.argv[1]])"
    done = subprocess.run([sys.executable, "-c", relay, script], input=padded, capture_output=True)
    peaks = [int(each) for each in done.stdout.split()]
    assert peaks[15] < 1.4 * peaks[3]
