from datetime import timedelta
from io import StringIO

import pytest
from django.core.management import call_command

from auctions.models import Auction, Bid
from edigas import Identifier
from edigas.codes import CodingScheme
from exchange.models import Alert
from spreadsheets.writing import as_csv
from tests.support import documents as make
from tests.support.codes import POINT, A, B
from tests.support.market import HOLDING_HEADER, holding, load_holdings, positions_of


def post(market, *rows, query=""):
    content = as_csv([HOLDING_HEADER, *rows])
    return market.tso.api.post(f"/api/v1/holdings/{query}", content, "text/csv")


@pytest.fixture
def sold(market, clock):
    """A holds 1000, and sells 300 at 09:00 and 200 at 09:10."""
    load_holdings(holding(A, "A1", 1000), holding(B, "B1", 1000))
    market.send(make.request(mechanism=make.FIRST_COME, cap=1), make.bid(A, 300))
    clock.move(minutes=10)
    market.send(make.bid(A, 200))
    return market


@pytest.mark.parametrize(
    ("booked", "query", "held", "deducted"),
    [
        (1000, "", 500, [0, 1]),
        (750, "", 450, [0]),
        (700, "", 500, [1]),
        (500, "", 500, []),
        (1000, "?includes_sales_until=2027-03-26T09:05:00Z", 800, [1]),
        (500, "?includes_sales_until=2027-03-26T08:00:00Z", 0, [0, 1]),
    ],
)
def test_a_load_frees_only_the_sales_that_it_includes(sold, booked, query, held, deducted):
    references = [bid.booking_reference for bid in Bid.objects.all()]
    for _ in range(2):
        answer = post(sold, holding(A, "A1", booked), query=query).json()
        assert answer["still_deducted"] == [references[each] for each in deducted]
        assert positions_of(sold.a, "held") == [held]
    assert sold.post(make.bid(A, held + 1)).codes == ["77G"]


def test_a_fall_in_only_part_of_the_period_includes_nothing(sold):
    noon = make.day(2).start + 6 * make.HOUR
    early, late = make.day(2).split_by([make.Interval(noon, make.day(2).end)])
    rows = holding(A, "A1", 500, period=early), holding(A, "A1", 1000, period=late)
    assert len(post(sold, *rows).json()["still_deducted"]) == 2


def test_the_command_takes_the_moment_too(sold, tmp_path):
    file, out = tmp_path / "holdings.csv", StringIO()
    file.write_bytes(as_csv([HOLDING_HEADER, holding(A, "A1", 1000)]))
    call_command(
        "import_registry",
        "holdings",
        file,
        "--includes-sales-until=2027-03-26T09:00:30Z",
        stdout=out,
    )
    assert Bid.objects.last().booking_reference in out.getvalue()
    assert positions_of(sold.a, "held") == [800]
    assert (
        post(sold, holding(A, "A1", 1), query="?includes_sales_until=2027-03-26").status_code == 400
    )


def test_a_shipper_sees_its_own_positions_in_either_unit(sold):
    (row,) = sold.a.get("holdings/positions/", point=POINT, gas_day="2027-03-28", unit="KW2")
    assert row == {
        "tso": sold.tso.eic, "shipper": A, "account": "A1", "direction": "Z02", "unit": "KW2",
        "start": "2027-03-28T04:00:00Z", "end": "2027-03-29T04:00:00Z",
        "booked": "24000", "sold_back": "12000", "held": "12000", "usable": "12000",
        "point": POINT, "nominated": None,
    }  # fmt: skip
    point = sold.tso.participant.points.get(code=POINT).pk
    page = sold.b.page("/holdings/positions/")
    assert ("B1 · entry" in page, "A1 · entry" in page) == (True, False)
    # A TSO can look at one shipper, but a shipper cannot look at another.
    for party in (sold.tso, sold.b):
        page = party.page(f"/holdings/positions/?point={point}&shipper={sold.a.participant.pk}")
        assert ("A1 · entry" in page, "B1 · entry" in page) == (party is sold.tso, party is sold.b)
    assert sold.adjacent.get("holdings/positions/", point=POINT) == []


def awards(party):
    return [bid.allocation.quantity for bid in Bid.objects.filter(shipper=party.participant)]


def verified():
    call_command("verify_auction", Auction.objects.get().pk, stdout=StringIO())
    return Auction.objects.get()


def test_bids_are_reduced_to_what_is_held_at_the_close_the_dearest_first(market, clock):
    load_holdings(holding(A, "A1", 1000), holding(B, "B1", 1000))
    market.send(make.request(), make.bid(A, 300, 3), make.bid(A, 300, 1), make.bid(A, 400, 2))
    market.send(make.bid(B, 1000, 4))
    for _ in range(2):
        load_holdings(holding(A, "A1", 500), holding(B, "B1", 1000))
    assert [each.participant.eic for each in Alert.objects.all()] == [A]
    clock.run(hours=2)
    assert (awards(market.a), awards(market.b)) == ([0, 300, 200], [500])
    assert "reduced to the 200 kWh/h held" in market.a.page(verified().get_absolute_url())
    assert positions_of(market.tso, "held") == [0, 500]


def test_the_warning_under_a_live_bid_stands_while_it_is_true(market):
    load_holdings(holding(A, "A1", 1000))
    market.send(make.request(), make.bid(A, 800, 1))
    standing = Alert.objects.filter(dismissed_at=None)
    for held, warnings in ((500, 1), (600, 1), (800, 0), (500, 1)):
        load_holdings(holding(A, "A1", held))
        assert standing.count() == warnings
        assert standing.filter(body__contains=f"but you hold {held}").count() == warnings


def test_a_bid_reduced_below_its_minimum_drops_out(market, clock):
    load_holdings(holding(A, "A1", 1000))
    market.send(make.request(), make.bid(A, 1000, 1, minimum=600))
    load_holdings(holding(A, "A1", 500))
    clock.run(hours=2)
    assert (awards(market.a), verified().bought) == ([0], 0)


@pytest.mark.parametrize(("held", "price"), [(250, 1), (0, 0)])
def test_a_clocks_award_is_capped(market, clock, held, price):
    load_holdings(holding(A, "A1", 1000))
    market.send(make.request(mechanism=make.CLOCK, start_price=1), make.bid(A, 1000))
    load_holdings(holding(A, "A1", held))
    clock.run(make.now() + timedelta(minutes=10))
    assert (awards(market.a), verified().clearing_price) == ([held], price)


def test_a_sale_comes_from_the_account_that_its_bid_names(market):
    load_holdings(holding(A, "A1", 500), holding(A, "A2", 300), holding(B, "B1", 500))
    market.send(make.request(mechanism=make.FIRST_COME, cap=1))

    def sell(quantity, account):
        named = Identifier(account, CodingScheme.TSO)
        return market.post(make.bid(A, quantity, from_account=named, from_account_kind="ZOC")).codes

    assert [sell(301, "A2"), sell(1, "B1"), sell(200, "A2")] == [["77G"], ["14G"], ["01G"]]
    assert positions_of(market.a, "held") == [500, 100]
