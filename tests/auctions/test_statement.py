import csv
import io

import openpyxl
import pytest

from auctions.models import Allocation, Auction, Bid
from edigas.codes import Unit
from exchange.models import Message
from registry import market as registry
from registry.actors import COMMAND_LINE
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import ADJACENT, POINT, TSO, A, B, C
from tests.support.market import text_of

MARCH = {"from": "2027-03-01", "until": "2027-04-01"}


@pytest.fixture
def traded(market, clock):
    """Gas day 28 March is the day after tomorrow."""
    registry.set_exchange_rate(currency="GBP", rate=make.exact("0.85"), actor=COMMAND_LINE)
    market.send(
        make.request("HALVES", quantity=2),
        make.bid(A, 1, "0.125", auction="HALVES"),
        make.bid(A, 1, "0.125", auction="HALVES"),
        make.bid(C, 1, 9, auction="HALVES"),
        make.request("POUNDS", currency="GBP", price_unit=Unit.KWH_PER_DAY),
        make.bid(B, 100, "0.5", auction="POUNDS"),
        make.request("NEXT-DOOR", issuer=ADJACENT),
        make.bid(A, 10, "1.23", auction="NEXT-DOOR"),
    )
    clock.run(hours=2)
    return market


def amounts(party, **period):
    return [(row["currency"], row["amount"]) for row in party.get("statement/", **period or MARCH)]


def rows_in(response):
    return list(csv.DictReader(io.StringIO(b"".join(response).decode("utf-8-sig"))))


def test_each_booking_is_rounded_half_up_and_only_its_parties_see_it(traded):
    # 100 kWh/h is 2400 kWh/d, at 0.5 each.
    assert amounts(traded.tso) == [("EUR", "0.13"), ("EUR", "0.13"), ("GBP", "1200.00")]
    assert amounts(traded.a) == [("EUR", "0.13"), ("EUR", "0.13"), ("EUR", "12.30")]
    assert amounts(traded.adjacent) == [("EUR", "12.30")]
    assert amounts(traded.c) == []

    [row] = traded.b.get("statement/", **MARCH)
    [bid] = traded.b.get(f"auctions/{row['auction']}/bids/")
    assert row == {
        "id": bid["id"],
        "auction": row["auction"],
        "booking_reference": bid["booking_reference"],
        "contract_reference": traded.b.get(f"auctions/{row['auction']}/")["contract_reference"],
        "bid": bid["identification"],
        "bidder_reference": bid["bidder_reference"],
        "tso": TSO,
        "shipper": B,
        "point": POINT,
        "start": "2027-03-28T04:00:00Z",
        "end": "2027-03-29T04:00:00Z",
        "quantity": "100",
        "unit": "KW1",
        "price": "0.5",
        "price_unit": "KW2",
        "currency": "GBP",
        "amount": "1200.00",
        "direction": "Z02",
        "account": "",
        "gas_day": "2027-03-28",
    }
    [downloaded] = rows_in(traded.b.web.get("/statement/?format=csv"))
    for name in ("contract_reference", "bid", "bidder_reference"):
        assert downloaded[name] == row[name] != ""
    assert amounts(traded.b, **{"from": "2027-03-28", "until": "2027-03-29"})
    assert not amounts(traded.b, **{"from": "2027-03-27", "until": "2027-03-28"})
    assert not amounts(traded.b, **{"from": "2027-03-29", "until": "2027-03-30"})
    for wrong in ({}, MARCH | {"until": "2027-02-01"}, MARCH | {"from": "March"}):
        assert traded.b.api.get("/api/v1/statement/", wrong).status_code == 400


def test_the_screen_and_the_downloads_add_the_rounded_amounts(traded):
    page = traded.tso.page("/statement/")
    assert "0.26 EUR" in page and "1200.00 GBP" in page and "12.30" not in page
    assert "12.56 EUR" in traded.a.page("/statement/")
    assert "12.56 EUR" not in traded.a.page(f"/statement/trades/?tso={ADJACENT}")
    assert "1200.00" not in traded.a.page(f"/statement/trades/?shipper={B}")
    assert "1200.00 GBP" in traded.b.page("/statement/trades/?first=2027-03-28&last=2027-03-28")
    assert "12.56 EUR" in text_of(traded.operator.get(f"/statement/?shipper={A}"))
    backwards = traded.a.web.get("/statement/?first=2027-03-28&last=2027-03-27&format=csv")
    assert "before the first" in forms.errors_in(backwards)

    trades = rows_in(traded.tso.web.get("/statement/?format=csv"))
    assert [(row["shipper"], row["amount"]) for row in trades] == [
        (A, "0.13"),
        (A, "0.13"),
        (B, "1200.00"),
    ]
    [total] = rows_in(traded.tso.web.get("/statement/?format=csv&rows=totals&currency=EUR"))
    assert (total["shipper_name"], total["trades"], total["amount"]) == ("Shipper A", "2", "0.26")
    workbook = b"".join(traded.adjacent.web.get("/statement/?format=xlsx"))
    headings, cells = openpyxl.load_workbook(io.BytesIO(workbook)).active.rows
    amount = cells[[each.value for each in headings].index("amount")]
    assert (amount.value, amount.number_format) == (12.3, "0.00")


def test_a_first_come_trade_shows_at_once_and_a_sealed_bid_never(market):
    market.send(make.request(), make.bid(A, 5, 1))
    # 0.00499999999999 is below half a cent, but would not be if rounded to 12 places first.
    market.send(make.request("NOW", make.FIRST_COME, start_price="0.499999999999"))
    market.send(make.bid(B, "0.01", auction="NOW"))
    assert amounts(market.tso) == amounts(market.b) == [("EUR", "0.00")]
    assert amounts(market.a) == []


@pytest.mark.slow
def test_a_statement_takes_a_thousand_auctions(market):
    """SQLite refuses a query with that many alternatives."""

    def messages():
        rows = (
            Message(participant=market.a.participant, way="in", created_at=make.now())
            for _ in range(1000)
        )
        return Message.objects.bulk_create(rows)

    def copies(model, changes):
        original = model.objects.values().get() | {"id": None}
        return model.objects.bulk_create(model(**original | each) for each in changes)

    market.send(make.request(mechanism=make.FIRST_COME, start_price="0.125"), make.bid(A, 1))
    auctions = copies(Auction, [{"request_id": m.pk, "identification": m.pk} for m in messages()])
    bids = copies(
        Bid,
        [
            {"auction_id": auction.pk, "message_id": message.pk, "identification": message.pk}
            for auction, message in zip(auctions, messages(), strict=True)
        ],
    )
    Allocation.objects.bulk_create(Allocation(bid=bid, quantity=1) for bid in bids)
    assert "130.13 EUR" in market.a.page("/statement/trades/")
