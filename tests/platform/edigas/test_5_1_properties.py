"""Edig@s 5.1 against its official schemas, with generated and damaged documents."""

import random
from collections import Counter
from dataclasses import replace
from decimal import Decimal

import pytest
from lxml import etree

import edigas
from edigas.codes import EdigasVersion
from edigas.description import LAYOUTS_5_1
from edigas.reading import extras_in, heading_of
from edigas.roots import DOCUMENT_CLASSES
from edigas.writing import translate
from tests.support import needs, official, strategies
from tests.support.from_schema import XS, schemas_5_1

OLD = EdigasVersion.V5_1
# Codes that a 5.1 schema admits and the reader refuses, as docs/standard.md lists them.
REFUSED_CODES = {
    ("AuctionBid_Document", "contractType"): {"ACW"},
    ("AuctionBid_Document", "issuer_MarketParticipant.marketRole.code"): {"ZSO"},
    ("AuctionBid_Document", "recipient_MarketParticipant.marketRole.code"): {"ZSO"},
    ("AuctionResults_Document", "contractType"): {"ACW"},
    ("AuctionResults_Document", "status.code"): {"62G"},
    ("AuctionResults_Document", "type"): {"AMZ"},
    ("Capacity_Document", "type"): {"AME"},
    ("CreditLimit_Document", "type"): {"AMV"},
    ("ReverseAuctionRequest_Document", "contractType"): {"ACW", "ZSG"},
    ("ReverseAuctionRequest_Document", "reverseAuction_Transaction.type"): {"ZSF"},
    ("ReverseAuctionRequest_Document", "type"): {"ALN"},
}


def name_of(element):
    return etree.QName(element).localname


def is_refused_code(element, code):
    key = name_of(element.getroottree().getroot()), name_of(element)
    return code in ("SIT", "SKK") or code in REFUSED_CODES.get(key, ())


def is_departure(content, fault):
    """Whether the reader is stricter here than the schema on purpose."""
    if fault.element == "sequence" or "bookablePoint" in fault.element:
        return "whole number" in fault.message or "shorten it to 35" in fault.message
    if fault.element == "currency.exchangeRate" and "40 digits" in fault.message:
        return True
    suspects = etree.fromstring(content).iter(f"{{*}}{fault.element}")
    return any(is_refused_code(e, e.text) and f'"{e.text}"' in fault.message for e in suspects)


def leaves(content, without=()):
    return [
        (name_of(each), each.text or "", each.get("codingScheme"))
        for each in etree.fromstring(content).iter()
        if not len(each) and name_of(each) not in without
    ]


def generated(rng, each):
    return [s.document(rng, is_refused_code) for s in schemas_5_1() for _ in range(each)]


def random_document(rng, kind):
    """Left to chance, hardly an acknowledgement would have a header that 5.1 admits."""
    document = strategies.random_node(rng, kind)
    if kind is not edigas.Acknowledgement or rng.random() < 0.2:
        return document
    party, code = edigas.Identifier("98XPARTY"), rng.choice(["294", "294", "AMU"])
    return replace(document, code=code, issuer=party, recipient=party)


@pytest.mark.slow
def test_a_generated_document_returns_equal_or_is_refused_by_name():
    rng, outcomes = random.Random(1), Counter()
    for kind in (each for each in DOCUMENT_CLASSES if each in LAYOUTS_5_1):
        for _ in range(150):
            document = random_document(rng, kind)
            try:
                content = edigas.write(document, "5.1")
            except edigas.Refusal as refusal:
                present = {name for name, _, _ in leaves(edigas.write(document))}
                for fault in refusal.faults:
                    is_absent = "ndication" in fault.element or fault.element == "reasonCode"
                    assert fault.element in present or is_absent
                    assert "5.1" in fault.message
                outcomes[kind.short_name, "refused"] += 1
            else:
                assert edigas.read(content) == document
                assert not needs.OFFICIAL.is_dir() or official.schema_errors(content) == []
                outcomes[kind.short_name, "equal"] += 1
    assert outcomes["CRELIM", "equal"] == outcomes["CAPCUR", "equal"] == 150
    assert outcomes["REVAUC", "refused"] == 150  # Each has a direction.
    assert all(outcomes[k, each] for k in ("AUCBID", "ACKNOW") for each in ("equal", "refused"))


def test_what_is_translated_with_omissions_is_valid_and_keeps_every_amount():
    needs.official_files()
    rng, translated = random.Random(2), Counter()

    def amounts(content):
        return sorted(Decimal(text) for name, text, _ in leaves(content) if name.endswith("amount"))

    for kind in (each for each in DOCUMENT_CLASSES if each in LAYOUTS_5_1):
        for _ in range(60):
            document = random_document(rng, kind)
            try:
                content = translate(document, OLD).content
            except edigas.Refusal:
                continue
            translated[kind] += 1
            assert official.schema_errors(content) == []
            assert amounts(content) == amounts(edigas.write(document))
    assert len(translated) == 6


@pytest.mark.slow
def test_whatever_the_schemas_allow_is_read_and_written_back_the_same():
    # Two codes for one meaning, of which the writer uses the second.
    def unified(found):
        return [("code", "25G", None) if each[:2] == ("code", "22G") else each for each in found]

    for content in generated(random.Random(3), 40):
        assert official.schema_errors(content) == []
        document = edigas.read(content)
        edigas.check(document)
        again = edigas.write(document, "5.1")
        assert official.schema_errors(again) == []
        assert edigas.read(again) == document
        named = {each.element for each in extras_in(document)}
        assert leaves(again) == unified(leaves(content, without=named))


def test_from_5_1_to_6_1_a_document_is_equal_or_its_difference_is_named():
    equal = Counter()
    for content in generated(random.Random(4), 25):
        document = edigas.read(content)
        try:
            newer = edigas.write(document)
        except edigas.Refusal as refusal:
            assert all(each.element and each.line for each in refusal.faults)
        else:
            assert official.schema_errors(newer) == []
            assert edigas.read(newer) == document
            equal[document.short_name] += 1
    assert equal["AUCRES"] == equal["AUCBID"] == equal["CAPCUR"] == 25


@pytest.mark.slow
def test_the_reader_agrees_with_the_schemas_on_damaged_documents():
    rng, verdicts = random.Random(5), Counter()
    lists = schemas_5_1()[0].types.values()
    codes = sorted({e.get("value") for each in lists for e in each.iter(f"{XS}enumeration")})
    for content in generated(rng, 12):
        for _ in range(40):
            mutant = strategies.damaged(rng, content, codes)
            errors = official.schema_errors(mutant)
            verdicts[bool(errors)] += 1
            try:
                edigas.check(edigas.read(mutant))
            except edigas.Refusal as refusal:
                assert heading_of(mutant).edigas_version == "5.1"
                assert errors or all(is_departure(mutant, each) for each in refusal.faults), refusal
            else:
                assert all("payloadName" in each for each in errors), errors
    assert min(verdicts.values()) > 300


@pytest.mark.parametrize("number", range(6))
def test_each_code_is_taken_just_where_its_schema_takes_it(number):
    schema, rng = schemas_5_1()[number], random.Random(6)
    declared = {}
    for each in schema.root.iterfind(f"{XS}complexType"):
        for child in each.iter(f"{XS}element"):
            is_simple = getattr(schema.types.get(child.get("type")), "tag", "") == f"{XS}simpleType"
            if is_simple and (codes := schema.codes(child.get("type"))):
                declared[each.get("name"), child.get("name")] = set(codes)
    compared = set()
    while compared != declared.keys():
        root = etree.fromstring(schema.document(rng, is_refused_code))
        document = edigas.read(etree.tostring(root))
        for element, slot in _coded(root, type(document)):
            owner = name_of(element.getparent()).replace("ToTso", "Tso").replace("FromTso", "Tso")
            allowed = declared[key := (owner, slot.name)]
            assert slot.value_type.codes.keys() == {
                code for code in allowed if not is_refused_code(element, code)
            }, key
            compared.add(key)


def _coded(parent, node_class):
    slots = {slot.name: slot for slot in LAYOUTS_5_1[node_class].slots.values()}
    for child in parent:
        slot = slots[name_of(child)]
        if slot.node_class:
            yield from _coded(child, slot.node_class)
        elif hasattr(slot.value_type, "codes"):
            yield child, slot
