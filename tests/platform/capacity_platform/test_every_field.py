"""No field of an inbound document is silently dropped.

Each field in turn is given another value, and what that changes must be what docs/standard.md says.
"""

import re
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import pytest
from django.apps import apps
from django.db import transaction
from lxml import etree

import edigas
from auctions import lifecycle
from auctions.models import Auction
from edigas import Identifier
from edigas.codes import Cause, CodingScheme, Indicator
from edigas.description import slots_of
from edigas.documents.bid import Conversion, ConversionAccount, Upgrade, UpgradeAccount
from edigas.documents.common import INTERVAL
from exchange.inbound import identity
from exchange.models import Message
from registry.models import Participant, Point
from tests.support import documents as make
from tests.support import official
from tests.support.codes import ADJACENT, OWN_POINT, PLATFORM, POINT, TSO, A, B, eic
from tests.support.market import holding, load_holdings

DOCS = Path(__file__).parents[3] / "docs"
A1, A2, ONE = eic("ACCOUNT1", "Y"), eic("ACCOUNT2", "Y"), Decimal(1)


def requests():
    terms = {"currency": "PLN", "exchange_rate": ONE, "invited": [A], "start_price": 1, "cap": 5}
    bookable = Identifier("BP", CodingScheme.TSO)
    return [make.request("NEW", make.CLOCK, bookable_point=bookable, **terms)]


def bids():
    plain = make.bid(
        A,
        100,
        1,
        minimum=10,
        validity=make.day(2),
        currency="EUR",
        price_unit="KW1",
        counterparty=Identifier(A),
        roll_over=Indicator.NO,
        terms_accepted=Indicator.YES,
        upgrade_quantity=Decimal(0),
        conversion_quantity=Decimal(0),
    )
    part = {"identification": "C", "tso": Identifier(TSO), "quantity": ONE}
    account = {"account": Identifier(A1), "quantity": ONE}
    return [
        replace(plain, from_account=Identifier(A1), from_account_kind="ZOC"),
        replace(plain, to_account=Identifier(A1), to_account_kind="ZOC"),
        replace(plain, upgrades=(Upgrade(**part, accounts=(UpgradeAccount(**account),)),)),
        replace(plain, conversions=(Conversion(**part, accounts=(ConversionAccount(**account),)),)),
    ]


def limits():
    return [make.limits(make.limit(A, "L", 100, used=5))]


def curtailments():
    cut = [make.capacity(100, cause=Cause.PLANNED)]
    point = make.curtailed({A1: cut}, firm=[make.capacity(500, cause=Cause.PLANNED)])
    account = replace(point.accounts[0], tso=Identifier(TSO))
    return [make.curtailment(replace(point, accounts=(account,)))]


OTHER = {
    **{A: B, TSO: ADJACENT, PLATFORM: A, POINT: OWN_POINT, A1: A2, "BB": "OTHER"},
    **{"KW1": "KW2", "Z02": "Z03", "Z06": "Z05", "ZSW": "ZSY", "ZOC": "ZOE", "22G": "23G"},
    **{"EUR": "GBP", "PLN": "GBP", "01G": "02G", "02G": "01G", "62G": "63G"},
    **{"ZSO": "ZUV", "ZUV": "ZSO", "ZUJ": "ZSO", "ANR": "ANS"},
}


def other_value(text):
    """Another value, and one that can be taken wherever there is such a value."""
    if "Z/" in text:
        period = INTERVAL.parse(text)
        return str(replace(period, end=period.end - make.HOUR))
    if text.endswith(":00Z"):
        return f"{make.minute(5):%FT%TZ}"
    return OTHER.get(text) or (str(int(text) + 1) if text.isdigit() else f"{text}2")


def paths_of(node_class):
    for slot in slots_of(node_class).values():
        if slot.node_class:
            yield from (f"{slot.name}/{path}" for path in paths_of(slot.node_class))
        else:
            yield slot.name


def without_ids(value):
    """PostgreSQL does not roll its sequences back."""
    return re.sub(r"\b(A|CUR)\d+-(B\d+)?", "", str(value))


def stored():
    for label in ("auctions", "credit", "curtailment"):
        for model in apps.get_app_config(label).get_models(include_auto_created=True):
            columns = [
                field.attname
                for field in model._meta.concrete_fields
                if not field.primary_key and field.related_model in (None, Participant, Point)
            ]
            yield without_ids(list(model.objects.order_by("pk").values_list(*columns)))


def effect_of(content, sender, document):
    """The refusal, if any, then what is stored and what is sent."""
    with transaction.atomic():
        answer = sender.post(content)
        if isinstance(document, edigas.AuctionBid):
            lifecycle.advance_by_id(Auction.objects.get(identification="BB").pk, make.minute(120))
        version = identity.next_version(sender.participant, document.code, document.identification)
        kept = [version, *stored()]
        sent = [each.xml for each in Message.objects.filter(way="out").order_by("pk")]
        official.assert_all_valid(sent)
        transaction.set_rollback(True)
    return answer.text if answer.status != 200 else "", kept, without_ids(sent)


def fates_of(samples, sender):
    unchanged, fates = {}, {}
    for path in paths_of(type(samples[0])):
        query = "/".join(f"{{*}}{name}" for name in path.split("/"))
        trees = ((each, etree.fromstring(edigas.write(each))) for each in samples)
        sample, root = next(
            ((s, root) for s, root in trees if root.find(query) is not None), (None, None)
        )
        assert sample, f"No sample has {path}"
        if sample not in unchanged:
            unchanged[sample] = effect_of(etree.tostring(root), sender, sample)
        if len(fates) == 1:  # Otherwise any field would seem to have an effect.
            assert effect_of(etree.tostring(root), sender, sample) == unchanged[sample]
        refusal, kept, sent = unchanged[sample]
        if refusal:
            assert f"{path.partition('/')[0]}:" in refusal
            fates[path] = "Refused"
            continue
        root.find(query).text = other_value(root.findtext(query))
        refusal, kept_then, sent_then = effect_of(etree.tostring(root), sender, sample)
        if refusal:
            fates[path] = "Checked"
        elif kept_then != kept:
            fates[path] = "Used"
        else:
            fates[path] = "Passed on" if sent_then != sent else "Only archived"
    return fates


def documented(heading):
    section = (DOCS / "standard.md").read_text().split(f"### {heading}\n")[1].split("\n#")[0]
    fates = {}
    for fate, cell in re.findall(r"^\| ([\w ]+) \| (.*) \|$", section, re.MULTILINE):
        fates |= dict.fromkeys(re.findall(r"`([\w./]+)`", cell), fate)
    return fates


def fate_in(said, path):
    """The docs may name a group of elements for all that is in it."""
    return said.get(path) or said.get(path.partition("/")[0])


@pytest.mark.slow
@pytest.mark.sqlite
@pytest.mark.parametrize("samples", [requests, bids, limits, curtailments])
def test_each_field_has_the_fate_that_the_docs_give_it(market, samples):
    load_holdings(
        *(
            holding(A, account, 600, availability, direction=direction, point=point)
            for account in (A1, A2)
            for availability in ("firm", "interruptible")
            for direction in ("entry", "exit")
            for point in (POINT, OWN_POINT)
        )
    )
    samples = samples()
    first = samples[0]
    sender = market.parties[first.issuer.code]
    assert sender.token
    if isinstance(first, edigas.AuctionBid):
        market.send(make.request(invited=[A]), make.request("OTHER", invited=[A]))
    said = documented("Every header") | documented(first.short_name)
    fates = fates_of(samples, sender)
    assert fates == {path: fate_in(said, path) for path in fates}


def test_the_docs_give_each_warning_that_a_sent_document_may_earn():
    section = (DOCS / "standard.md").read_text().split("## Departures from the guides")[1]
    marked = "".join(line for line in section.splitlines() if line.startswith("|") and "⚠" in line)
    assert [name for _, name in official.DEPARTURES if f"`{name}`" not in marked] == []
