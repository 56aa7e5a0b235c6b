"""What Edig@s 5.1 means, how its faults are put, and the command that converts."""

import subprocess
import sys
from dataclasses import replace
from decimal import Decimal

import pytest
from django.core.management import call_command
from lxml import etree

import edigas
from edigas import Identifier
from edigas.codes import EdigasVersion, Indicator, Role
from edigas.documents.acknowledgement import StatedReason
from edigas.reading import extras_in
from edigas.writing import translate
from tests.support import documents as make
from tests.support import official
from tests.support import samples_5_1 as old
from tests.support.codes import A

OLD = EdigasVersion.V5_1


def read(text):
    return edigas.read(text.encode())


def faults_of(text):
    try:
        return edigas.check(read(text))
    except edigas.Refusal as refusal:
        return refusal.faults


def values_in(content):
    found = {}
    for each in etree.fromstring(content).iter(etree.Element):
        found.setdefault(etree.QName(each).localname, []).append(each.text)
    return found


@pytest.mark.parametrize("sample", old.ALL, ids=range(len(old.ALL)))
def test_the_samples_are_valid(sample):
    assert official.schema_errors(sample.encode()) == []
    assert faults_of(sample) == []


def test_each_element_reaches_its_field():
    bid, wanted = read(old.BID), read(old.REQUEST).capacity
    assert (bid.quantity, bid.minimum_quantity, bid.price) == (300, 20, Decimal("1.25"))
    assert (bid.issuer_role, bid.from_account) == (Role.SHIPPER, Identifier("A1", "ZSO"))
    assert (wanted.quantity, wanted.cap, wanted.direction) == (500, Decimal("2.5"), None)
    assert (wanted.unit, wanted.price_unit, wanted.start_price) == ("KW1", "KW2", None)
    (limit,) = read(old.LIMITS).shippers[0].limits
    assert (limit.amount, limit.used, limit.framework) == (Decimal("1000.5"), 40, "F")
    (period,) = read(old.CURTAILMENT).points[0].accounts[0].periods
    assert (period.quantity, period.direction.name, period.cause.name) == (600, "ENTRY", "PLANNED")


@pytest.mark.parametrize("name", ["AUCRES-ANA", "AUCRES-ANB", "AUCRES-ANT", "AUCBID-ALN"])
def test_an_official_example_keeps_each_amount_under_its_name(name):
    content = official.example(name)
    before, after = values_in(content), values_in(translate(edigas.read(content), OLD).content)
    for element in (each for each in before if each.endswith(".amount")):
        assert list(map(Decimal, after[element])) == list(map(Decimal, before[element]))
    if name.startswith("AUCRES"):
        assert (after["capacityType.code"], after["availability.type"][0]) == (["ZEO"], "Z06")


@pytest.mark.parametrize("sample", [old.BID, old.ACKNOWLEDGEMENT], ids=["bid", "acknowledgement"])
@pytest.mark.parametrize("owner", ["easeegas", "easee-gas"])
@pytest.mark.parametrize("release", ["", ":3", ":12"])
def test_both_spellings_and_any_release_are_taken_but_never_written(sample, owner, release):
    own = etree.QName(etree.fromstring(sample.encode())).namespace
    other = f"urn:{owner}.eu:edigas:" + own.split(":edigas:")[1].removesuffix(":5") + release
    document = read(sample.replace(own, other))
    assert document == read(sample)
    assert [each.is_warning for each in edigas.check(document)] == [True] * (other != own)
    assert f'xmlns="{own}"'.encode() in edigas.write(document, "5.1")


@pytest.mark.parametrize(
    ("sample", "right", "wrong", "element", "words"),
    [
        (old.BID, ">KW1<", ">MWH<", "quantity_MeasureUnit.code", "KW1 (kWh/h)"),
        (old.BID, ">ZSH<", ">ZUV<", "issuer_MarketParticipant.marketRole.code", "ZSH (Shipper)"),
        (old.BID, ">ZSH<", ">ZUJ<", "issuer_MarketParticipant.marketRole.code", "ZSH (Shipper)"),
        (old.BID, ">300<", f">{'9' * 18}<", "bid_Quantity.amount", "17 digits"),
        (old.REQUEST, ">2.5<", ">-2<", "period.tsoCap_Price.amount", "negative"),
        (old.REQUEST, ">ZSX<", ">ZSW<", "reverseAuction_Transaction.type", "6.1, or use the form"),
        (old.LIMITS, ">ZUJ<", ">ZSH<", "recipient_MarketParticipant.marketRole.code", "ZSH is"),
    ],
    ids=range(7),
)
def test_a_fault_names_the_5_1_element_and_its_line(sample, right, wrong, element, words):
    broken = sample.replace(right, wrong, 1)
    (fault,) = faults_of(broken)
    assert (fault.element, words in fault.message) == (element, True)
    assert f"<{element}{wrong}" in broken.splitlines()[fault.line - 1]


@pytest.mark.parametrize(
    ("document", "element"),
    [
        (make.bid(A, 5, 1, terms_accepted=Indicator.NO), "termsAndCoditionsAccepted"),
        (make.bid(A, "123456.123456789012", 1), "bid_Quantity.amount"),
        (make.request(mechanism=make.FIRST_COME, start_price=1, cap=2), "ascendingClock_Price"),
    ],
    ids=["declined terms", "18 digits", "posted price"],
)
def test_what_would_change_the_deal_is_never_left_out(document, element):
    with pytest.raises(edigas.Refusal, match=element):
        translate(document, OLD)


@pytest.mark.parametrize(
    ("code", "reason", "reasons_there", "is_positive"),
    [
        ("294", "01H", ["70G"], True),
        ("294", "95G", ["70G"], True),
        ("294", "91G", ["68G"], False),
        ("294", "22G", ["21G"], False),
        ("AMU", "40G", ["40G"], False),
        ("AMU", "01G", ["01G", "68G"], False),
    ],
)
def test_an_acknowledgement_keeps_its_verdict(code, reason, reasons_there, is_positive):
    answer = replace(read(old.ACKNOWLEDGEMENT), code=code, reasons=(StatedReason(code=reason),))
    content = translate(answer, OLD).content
    assert (values_in(content)["type"], values_in(content)["code"]) == (["294"], reasons_there)
    assert edigas.read(content).is_positive == answer.is_positive == is_positive


def test_what_no_field_keeps_is_named_in_a_long_document_too():
    header, _, rest = old.CURTAILMENT.partition("<ConnectionPoint>")
    point, _, end = rest.partition("</ConnectionPoint>")
    long = read(header + f"<ConnectionPoint>{point}</ConnectionPoint>" * 500 + end)
    assert [(each.line, each.element) for each in extras_in(long)] == [(12, "ContractReference")]


def convert(tmp_path, content, *flags):
    (path := tmp_path / "in.xml").write_bytes(content)
    call_command("convert", str(path), "-o", str(tmp_path / "out.xml"), *flags)
    return (tmp_path / "out.xml").read_bytes()


def test_convert_goes_to_the_other_version_and_back_without_settings(tmp_path):
    (path := tmp_path / "bid.xml").write_text(old.BID)
    script = "from capacity_platform.cli import main; main()"
    done = subprocess.run(
        [sys.executable, "-c", script, "convert", path],
        capture_output=True,
        cwd=tmp_path,
        env={"PYTHONIOENCODING": "ascii"},
    )
    assert (done.returncode, done.stdout) == (0, edigas.write(read(old.BID)))
    assert list(tmp_path.iterdir()) == [path]
    back = edigas.read(convert(tmp_path, done.stdout))
    assert (back, back.edigas_version) == (read(old.BID), "5.1")


@pytest.mark.parametrize(
    ("content", "words", "flags"),
    [
        (old.CURTAILMENT.encode(), ":12: 41G: ContractReference", ["--allow-omissions"]),
        (old.REQUEST.encode(), "--direction entry or exit", ["--direction", "exit"]),
        (edigas.write(make.request()), "gasDirectionCode: Edig@s 5.1 has", ["--allow-omissions"]),
    ],
    ids=["only in 5.1", "direction needed", "direction lost"],
)
def test_convert_says_what_cannot_be_expressed(tmp_path, capsys, content, words, flags):
    with pytest.raises(SystemExit, match="1"):
        convert(tmp_path, content)
    assert words in capsys.readouterr().err
    assert not (tmp_path / "out.xml").exists()
    converted = convert(tmp_path, content, *flags)
    assert official.schema_errors(converted) == []
    assert ("warning" in capsys.readouterr().err) == ("--allow-omissions" in flags)
    assert (b">Z03<" in converted) == ("exit" in flags)


def test_5_1_has_no_specification(tmp_path, capsys):
    with pytest.raises(SystemExit):
        convert(tmp_path, official.example("REVSPC-AOE"), "--allow-omissions")
    assert "Edig@s 5.1 has no REVSPC" in capsys.readouterr().err
