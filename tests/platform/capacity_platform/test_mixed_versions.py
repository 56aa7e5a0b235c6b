"""The three processes give the same figures whoever speaks which version of Edig@s."""

from decimal import Decimal

import pytest
from django.core.management import call_command

import edigas
from edigas import Identifier
from exchange.models import Message
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import ADJACENT, TSO, A, B, C
from tests.support.market import holding, load_holdings, positions_of


def buy_back_at_a_uniform_price(market, clock):
    """A's 300 at 1 and 200 of B's 400 at 2 fill the 500, all at 2."""
    account = {"from_account": Identifier("A1", "ZSO"), "from_account_kind": "ZOC"}
    market.send(
        make.request(quantity=500, cap=3),
        make.bid(A, 400, 1, name="X"),
        make.bid(A, 300, 1, name="X", version=2, **account),
        make.bid(B, 400, 2, minimum=100),
        make.bid(B, 50, "0.5", name="Y"),
        make.withdrawal(B, "Y"),
    )
    assert market.post(make.bid(C, 10, 1)).codes == ["41G"]  # It has no credit.
    clock.run(hours=3)
    (detailed,) = market.tso.mail("ANT")
    assert [(bid.bidder.code, bid.allocated_quantity) for bid in detailed.bids] == [
        (A, 300),
        (B, 200),
    ]
    assert (detailed.clearing_price, detailed.to_tso.availability) == (2, "ZFB")
    assert [each.mail("ANA")[0].allocated_quantity for each in (market.a, market.b)] == [300, 200]
    assert market.c.mail("ANB")[0].allocated_quantity == 500


def buy_back_first_come(market):
    market.send(make.request("FC", make.FIRST_COME, quantity=100, cap="1.5"))
    market.send(make.bid(B, 100, auction="FC"))
    result = market.b.mail("ANA")[-1]
    assert (result.allocated_quantity, result.clearing_price) == (100, Decimal("1.5"))


def buy_back_by_a_clock(market, clock):
    request = make.request("CL", make.CLOCK, quantity=200, start_price=1)
    market.tso.send(edigas.write(request))  # In 6.1, whatever it has chosen.
    market.send(make.bid(A, 100, auction="CL"), make.bid(B, 100, "1.1", auction="CL"))
    clock.run(minutes=10)
    clock.run(minutes=13)
    result = market.a.mail("ANA")[-1]
    assert [each.price for each in result.rounds] == [1, Decimal("1.1")]
    assert result.allocated_quantity == 100


def curtail_to_half(market):
    day = make.day(2)
    market.send(make.curtailment(make.curtailed(firm=[make.capacity(1100, day)]), validity=day))
    for shipper, told in ((market.a, 300), (market.b, 300), (market.c, 500)):
        (notice,) = shipper.mail("12G")
        assert [each.quantity for each in notice.points[0].accounts[0].periods] == [told]
        shipper.send(make.acknowledgement(notice, reason="41G" if told == 500 else "01G"))
    assert [each.is_positive for each in market.tso.mail("294")] == [True, True, False]
    assert market.adjacent.mail("12G")[0].points[0].totals[0].periods[0].quantity == 1100


@pytest.mark.slow
@pytest.mark.parametrize(
    "on_5_1",
    [
        pytest.param((), marks=pytest.mark.sqlite),
        pytest.param((TSO, ADJACENT, A, B, C), marks=pytest.mark.sqlite),
        (TSO, B),
        (ADJACENT, A, C),
    ],
    ids=["6.1", "5.1", "mixed, TSO on 5.1", "mixed, TSO on 6.1"],
)
def test_awards_positions_and_credit_are_the_same(market, clock, on_5_1):
    for code in on_5_1:
        market.parties[code].change(edigas_version="5.1")
    load_holdings(holding(A, "A1", 1000), holding(B, "B1", 1000), holding(C, "C1", 1000))
    market.send(make.limits(make.limit(A, "L", 100), make.limit(B, "L", 500, used="0.25")))
    settings = {"security_percent": "10", "security_framework": "F"}
    forms.submit(market.tso.web, "/auctions/settings/", **settings)

    buy_back_at_a_uniform_price(market, clock)
    buy_back_first_come(market)
    buy_back_by_a_clock(market, clock)
    assert positions_of(market.tso) == [600, 600, 1000]
    for auction in market.tso.get("auctions/"):
        call_command("verify_auction", auction["id"])

    assert market.tso.call("credit/reports/").status_code < 300
    report = market.tso.mail("ANS")[-1]
    # A tenth of each winning bid's value: 30 + 10 for A, and 80 + 15 + 11 for B.
    assert [each.limits[0].used for each in report.shippers] == [40, Decimal("106.25")]

    curtail_to_half(market)
    assert positions_of(market.tso) == [300, 300, 500]
    (curtailment,) = market.tso.get("curtailments/")
    assert market.tso.call(f"curtailments/{curtailment['id']}/lift/").status_code == 204
    assert positions_of(market.tso) == [600, 600, 1000]
    assert market.a.mail("12G")[-1].points[0].accounts[0].periods[0].quantity == 600

    for sent in Message.objects.filter(way="out").exclude(document_code="AOE"):
        wanted = "5.1" if sent.participant.eic in on_5_1 else "6.1"
        assert edigas.read(sent.xml).edigas_version == wanted
        assert sent.omissions in ("", "from_Account.accountCode: Edig@s 5.1 has no such element.")
