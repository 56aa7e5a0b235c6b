from decimal import Decimal

import pytest

from auctions.models import Auction, Bid
from edigas import Interval
from edigas.codes import Unit
from exchange.models import Message
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import A, B, C
from tests.support.market import holding, load_holdings, text_of

BAD = {
    "62G": lambda: make.bid(A, 5, 1, unit=Unit.KWH_PER_DAY),
    "62G price": lambda: make.bid(A, 5, 1, price_unit=Unit.KWH_PER_DAY),
    "75G": lambda: make.bid(A, 5, 1, currency="GBP"),
    "77G zero": lambda: make.bid(A, 0, 1),
    "77G oversized": lambda: make.bid(A, 1001, 1),
    "77G minimum": lambda: make.bid(A, 5, 1, minimum=6),
    "41G no price": lambda: make.bid(A, 5),
    "41G nothing to withdraw": lambda: make.withdrawal(A, "NONE"),
    "41G no version left to withdraw it": lambda: make.bid(A, 5, 1, version=999),
    "66G unknown": lambda: make.bid(A, 5, 1, auction="OTHER"),
    "66G uninvited": lambda: make.bid(C, 5, 1),
}


@pytest.mark.parametrize("case", BAD)
def test_a_bad_bid_gets_its_own_code_and_changes_nothing(market, case):
    market.send(make.request(invited=[A, B]))
    assert market.post(BAD[case]()).codes == [case[:3]]
    assert not Bid.objects.exists()


def test_the_time_of_receipt_decides_even_if_no_worker_runs(market, clock):
    market.send(make.request(bidding=Interval(make.minute(10), make.minute(20))))
    for seconds, code in ((599, "41G"), (1, "01G"), (599, "01G"), (1, "04G")):
        clock.move(seconds=seconds)
        assert market.post(make.bid(A, 5, 1)).codes == [code]
    clock.run()
    assert market.tso.mail("ANT")[0].allocated_quantity == 10


def test_a_bid_is_changed_and_withdrawn_and_a_refused_change_leaves_it(market, clock):
    market.send(
        make.request(), make.bid(A, 100, 1, name="X"), make.bid(A, 200, 2, name="X", version=2)
    )
    market.send(make.bid(B, 100, 1, name="X"), make.withdrawal(B, "X"))
    assert market.post(make.bid(A, 9999, 2, name="X", version=3)).codes == ["77G"]
    clock.run(hours=2)
    (bid,) = market.tso.mail("ANT")[0].rounds[0].bids
    assert (bid.version, bid.allocated_quantity, bid.price) == (2, 200, 2)


def test_ten_live_bids_at_most(market):
    market.send(make.request(), *(make.bid(A, 1, 1, name=f"N{n}") for n in range(10)))
    assert market.post(make.bid(A, 1, 1)).codes == ["41G"]
    market.send(
        make.bid(A, 2, 1, name="N0", version=2), make.withdrawal(A, "N1"), make.bid(A, 1, 1)
    )
    assert Bid.objects.live().count() == 10


def test_a_shared_reference_needs_the_auction_number(market):
    market.send(make.request(), make.request(issuer=market.adjacent.eic))
    assert market.post(make.bid(A, 5, 1)).codes == ["66G"]
    first, second = Auction.objects.order_by("id")
    market.send(make.bid(A, 5, 1, auction=str(second.pk), name="X"))
    assert market.post(make.bid(A, 5, 1, auction=str(first.pk), name="X", version=2)).codes == [
        "66G"
    ]
    assert Bid.objects.get().auction == second


def test_offers_over_all_auctions_stay_within_holdings_which_sales_reduce(market, clock):
    load_holdings(
        holding(A, "A1", 12000, unit="kWh/d"),
        holding(A, "A2", 100, period=make.day(2)),
        holding(A, "A1", 900, "interruptible"),
    )
    market.send(make.request("DAY"), make.request("LONG", period=make.days(2, 3)))
    assert market.post(make.bid(B, 1, 1, auction="DAY")).codes == ["77G"]
    assert "you hold 500" in market.post(make.bid(A, 501, 1, auction="LONG")).text
    market.send(
        make.bid(A, 400, 1, auction="LONG", name="X"),
        make.bid(A, 450, 1, auction="LONG", name="X", version=2),
    )
    assert market.post(make.bid(A, 151, 1, auction="DAY")).codes == ["77G"]
    clock.run(hours=2)
    market.send(make.request("AGAIN"))
    assert market.post(make.bid(A, 151, 1, auction="AGAIN")).codes == ["77G"]
    market.send(make.bid(A, 150, 1, auction="AGAIN"))
    assert [each["quantity"] for each in market.a.get("holdings/sold-back/")] == ["450"]


def test_bidding_on_the_page(market):
    market.send(make.request(price_unit=Unit.KWH_PER_DAY))
    auction, web = Auction.objects.get(), market.a.web
    page = auction.get_absolute_url()
    value = web.post(f"{page}bid-value/", {"quantity": "100", "price": "0.00000125"})
    assert "0.003 EUR" in text_of(value)
    assert "out of range" in forms.errors_in(
        forms.submit(web, page, containing="quantity", quantity="5000", price="1")
    )
    forms.submit(web, page, containing="quantity", quantity="100", price="1.125")
    forms.submit(web, f"{page}?change={Bid.objects.get().pk}", containing="quantity", quantity="70")
    live = Bid.objects.live().get()
    assert (live.version, live.quantity, live.price) == (2, 70, Decimal("1.125"))
    web.post(f"/auctions/bids/{live.pk}/withdraw/")
    assert not Bid.objects.live().exists()


def everything_seen_by(party, auction):
    page, api = auction.get_absolute_url(), f"/api/v1/auctions/{auction.pk}/"
    pages = [
        "/",
        "/home/",
        page,
        f"{page}progress/",
        f"{page}result/",
        "/messages/",
        "/auctions/feed.atom",
        "/auctions/calendar.ics",
    ]
    own = Message.objects.filter(participant=party.participant).exclude(way="in")
    return "".join(
        [
            *map(party.page, pages),
            *(text_of(party.api.get(path)) for path in ("/api/v1/auctions/", api, f"{api}bids/")),
            *(message.xml.decode() for message in own),
        ]
    )


@pytest.mark.slow
@pytest.mark.sqlite
@pytest.mark.parametrize("mechanism", [make.UNIFORM, make.CLOCK])
def test_nothing_gives_away_a_rivals_bid_the_invited_list_or_a_private_cap(
    market, clock, mechanism
):
    market.send(make.request(mechanism=mechanism, start_price=1, cap="7.7731", invited=[A, B, C]))
    auction = Auction.objects.get()
    market.send(make.bid(B, 613, "0.4247", name="SECRET"), make.bid(C, 700, 1), make.bid(A, 50, 9))
    assert not any(
        secret in everything_seen_by(market.tso, auction) for secret in ("SECRET", "0.4247")
    )
    for _ in range(2):
        for party in (market.a, market.d, market.adjacent):
            seen = everything_seen_by(party, auction)
            assert [
                each for each in ("SECRET", "0.4247", "7.7731", B, "Shipper B") if each in seen
            ] == []
        clock.run(hours=2)
    seen = everything_seen_by(market.tso, auction)
    assert all(each in seen for each in ("SECRET", "0.4247", "7.7731", B, "Shipper B"))


def test_a_cap_that_is_shown_is_enforced(market):
    forms.submit(market.tso.web, "/auctions/settings/", shows_cap="on")
    market.send(make.request(cap=2))
    assert market.a.get("auctions/")[0]["cap"] == "2"
    assert market.post(make.bid(A, 5, "2.01")).codes == ["41G"]


def test_a_reference_of_digits_never_falls_through_to_an_auction_number(market, clock):
    market.send(make.request("OTHER", bidding=Interval(make.minute(), make.minute(600))))
    number = str(Auction.objects.get().pk)
    market.send(make.request(number), make.bid(A, 5, 1, auction=number))
    clock.run(hours=2)
    assert market.post(make.bid(A, 5, 1, auction=number)).codes == ["04G"]
    market.send(make.bid(A, 5, 1, auction=f"#{number}"))
    assert [bid.auction.contract_reference for bid in Bid.objects.all()] == [number, "OTHER"]
