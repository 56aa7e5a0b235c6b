import csv
from decimal import Decimal
from operator import itemgetter

import pytest
from django.core.management import CommandError, call_command

from auctions import lifecycle
from auctions.models import Allocation, Auction, Bid
from edigas.codes import Availability, Direction
from exchange.jobs import uptime
from exchange.models import Message, Outage
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import POINT, SHIPPERS, TSO, A, B, C, D, E


def outcome(market):
    """The result as the API gives it, once it is known to agree with the archive."""
    (auction,) = market.tso.get("auctions/")
    call_command("verify_auction", auction["id"])
    sold = {
        "ABCDE"[SHIPPERS.index(bid["shipper"])]: int(bid["allocation"]["quantity"])
        for bid in market.tso.get(f"auctions/{auction['id']}/bids/")
        if bid["allocation"]["quantity"] != "0"
    }
    detail = market.tso.get(f"auctions/{auction['id']}/")
    return sold, detail["clearing_price"], detail["shortfall"]


def uniform_example(market, clock, wanted, minimum=None):
    market.send(make.request(quantity=wanted, cap=2))
    market.send(
        make.bid(A, 400, "1.00"),
        make.bid(B, 500, "1.20", minimum=minimum),
        make.bid(C, 400, "1.20"),
        make.bid(D, 300, "1.50"),
        make.bid(E, 900, "2.10"),
    )
    clock.run(hours=2)
    return Auction.objects.get()


@pytest.mark.parametrize(
    ("wanted", "minimum", "expected"),
    [
        (1000, None, ({"A": 400, "B": 333, "C": 267}, "1.2", "0")),
        (1000, 450, ({"A": 400, "C": 400, "D": 200}, "1.5", "0")),
        (2000, None, ({"A": 400, "B": 500, "C": 400, "D": 300}, "1.5", "400")),
    ],
)
def test_uniform_price_examples(market, clock, wanted, minimum, expected):
    uniform_example(market, clock, wanted, minimum)
    assert outcome(market) == expected


@pytest.mark.parametrize(
    ("minimum", "letter", "words"),
    [
        (None, "a", "accepted in full"),
        (None, "b", "shared pro rata with 1 other"),
        (None, "e", "above the clearing price"),
        (450, "b", "below your minimum"),
    ],
)
def test_each_bidder_is_told_why(market, clock, minimum, letter, words):
    auction = uniform_example(market, clock, 1000, minimum)
    for path in ("", "result/"):
        assert words in getattr(market, letter).page(auction.get_absolute_url() + path)


def test_each_party_gets_its_own_kind_of_result_once(market, clock):
    auction = uniform_example(market, clock, 1000)
    lifecycle.advance_by_id(auction.pk, make.now())
    (own,) = market.b.mail("ANA")
    (totals,) = market.b.mail("ANB")
    (detailed,) = market.tso.mail("ANT")
    assert [(b.bidder.code, b.allocated_quantity, b.status) for b in own.rounds[0].bids] == [
        (B, 333, "64G")
    ]
    assert (totals.rounds[0].bids, totals.rounds[0].total_quantity, totals.bookable_point) == (
        (),
        None,
        None,
    )
    assert [bid.status for bid in detailed.rounds[0].bids] == ["64G"] * 3 + ["65G"] * 2
    assert len({bid.booking_reference for bid in detailed.rounds[0].bids}) == 5
    assert (detailed.reference_code, detailed.span, detailed.bookable_point.code) == (
        "ZSE",
        "ZEM",
        POINT,
    )
    assert (detailed.to_tso.party.code, detailed.to_tso.availability, detailed.from_tso) == (
        TSO,
        "ZFB",
        None,
    )
    assert "1200.00 EUR" in market.tso.page(auction.get_absolute_url())


def test_with_no_bids_nothing_is_bought(market, clock):
    market.send(make.request(direction=Direction.EXIT, availability=Availability.INTERRUPTIBLE))
    clock.run(hours=2)
    (result,) = market.tso.mail("ANT")
    assert (result.status, result.clearing_price, result.from_tso.availability) == ("65G", 0, "ZFA")
    assert market.a.mail("ANA") == []


def start_clock(market, cap=None):
    forms.submit(market.tso.web, "/auctions/settings/", large_step="0.5", small_step="0.1")
    market.send(make.request(mechanism=make.CLOCK, quantity=1100, start_price=1, cap=cap))


def rounds(market):
    detail = market.e.get(f"auctions/{Auction.objects.get().pk}/")
    return [(each["price"], int(each["supply"])) for each in detail["rounds"]]


FIVE_ROUNDS = [("1", 300), ("1.5", 700), ("2", 1700), ("1.6", 1000), ("1.7", 1200)]


@pytest.mark.parametrize(
    ("cap", "held", "expected"),
    [
        (None, FIVE_ROUNDS, ({"A": 600, "B": 500}, "1.7", "0")),
        ("1.65", [("1", 300), ("1.5", 700), ("1.6", 1000)], ({"A": 600, "B": 400}, "1.6", "100")),
    ],
)
def test_clock_examples_by_schedule(market, clock, cap, held, expected):
    start_clock(market, cap)
    steps = [(A, 300, 1), (A, 600, "1.6"), (B, 400, "1.5"), (B, 600, "1.7"), (C, 500, "1.9")]
    market.send(*(make.bid(*step) for step in steps))
    for _ in range(6):
        clock.run(minutes=10)
    assert (rounds(market), outcome(market)) == (held, expected)
    assert [each.total_quantity for each in market.tso.mail("ANT")[0].rounds] == [
        n for _, n in held
    ]
    assert {bid.bidder.code for each in market.c.mail("ANA")[0].rounds for bid in each.bids} == {C}


def test_the_clock_example_round_by_round(market, clock):
    versions = dict.fromkeys(SHIPPERS, 0)

    def offer(shipper, quantity):
        versions[shipper] += 1
        return market.post(
            make.bid(shipper, quantity, name="OFFER", version=versions[shipper])
        ).codes[0]

    start_clock(market)
    for offers in (
        [(A, 300, "01G")],
        [(A, 299, "77G"), (B, 400, "01G")],
        [(A, 600, "01G"), (B, 600, "01G"), (C, 500, "01G")],
        [(A, 601, "77G"), (D, 1, "77G"), (A, 600, "01G")],
        [(B, 600, "01G")],
    ):
        assert [offer(shipper, quantity) for shipper, quantity, _ in offers] == [
            code for *_, code in offers
        ]
        clock.run(minutes=10)
        assert market.post(make.withdrawal(A, "OFFER", version=99)).codes[0] in ("77G", "04G")
    assert (rounds(market), outcome(market)) == (FIVE_ROUNDS, ({"A": 600, "B": 500}, "1.7", "0"))


def test_an_oversupplied_round_stands_when_small_steps_reach_it(market, clock):
    start_clock(market)
    market.send(make.bid(A, 1000), make.bid(B, 900, "1.5"))
    for _ in range(8):
        clock.run(minutes=10)
    assert [price for price, _ in rounds(market)] == ["1", "1.5", "1.1", "1.2", "1.3", "1.4"]
    assert outcome(market) == ({"A": 1000, "B": 100}, "1.5", "0")


def test_a_round_that_met_an_outage_is_held_again(market, clock):
    start_clock(market)
    market.send(make.bid(A, 300))
    uptime.beat(uptime.Kind.WEB, now=make.now())
    clock.run(minutes=45)
    uptime.beat(uptime.Kind.WEB, now=make.now())
    assert rounds(market) == []
    for _ in range(20):
        clock.run(seconds=30)
        uptime.beat(uptime.Kind.WEB, now=make.now())
    assert rounds(market) == [("1", 300)]
    clock.run(hours=5)
    assert (rounds(market), outcome(market)) == ([("1", 300)], ({"A": 300}, "1", "800"))


def test_a_form_filled_in_for_one_round_does_not_bid_in_the_next(market, clock):
    start_clock(market)
    opened = market.a.web.get(Auction.objects.get().get_absolute_url())
    clock.run(minutes=10)
    warned = forms.submit(market.a.web, opened, containing="quantity", quantity="5")
    assert "Round 2 has begun" in forms.errors_in(warned)
    forms.submit(market.a.web, warned, containing="quantity")
    assert Bid.objects.get().price == Decimal("1.5")


@pytest.mark.parametrize(
    ("terms", "price"), [({"start_price": 1, "cap": 2}, 1), ({"cap": 2}, 2), ({}, 0)]
)
def test_first_come_first_served(market, terms, price):
    market.send(make.request(mechanism=make.FIRST_COME, **terms), make.bid(A, 700, name="X"))
    assert market.a.mail("AOE")[0].capacity.periods[0].price == price
    assert market.post(make.withdrawal(A, "X")).codes == ["41G"]
    assert market.post(make.bid(B, 500, minimum=301)).codes == ["77G"]
    assert market.post(make.bid(B, 500, 3)).codes == ["41G"]
    assert "Bought 300" in market.post(make.bid(C, 500, minimum=300)).text
    assert market.post(make.bid(D, 1)).codes == ["04G"]
    assert outcome(market) == ({"A": 700, "C": 300}, str(price), "0")


def test_cancelling_first_come_leaves_its_trades(market):
    market.send(make.request(mechanism=make.FIRST_COME, cap=2), make.bid(A, 700))
    market.send(make.request(mechanism=make.FIRST_COME, quantity=0, version=2))
    assert outcome(market) == ({"A": 700}, "2", "300")
    assert market.a.mail("ANA")[0].status == "64G"


@pytest.mark.parametrize(
    ("tamper", "words"),
    [
        (
            lambda: Allocation.objects.update(quantity=Decimal(400)),
            "recorded 400, but the documents give 333",
        ),
        (lambda: Auction.objects.update(cap=Decimal(3)), "Cap: recorded 3"),
        (lambda: Message.objects.filter(document_code="ALN").update(content=b"<a/>"), "checksum"),
    ],
)
def test_verify_auction_reports_a_difference(market, clock, capsys, tamper, words):
    auction = uniform_example(market, clock, 1000)
    tamper()
    with pytest.raises(CommandError, match="differs"):
        call_command("verify_auction", auction.pk)
    assert words in capsys.readouterr().out
    assert words in forms.errors_in(market.operator.get(f"{auction.get_absolute_url()}check/"))


def test_the_tso_has_a_button_to_check_the_result(market, clock):
    page = uniform_example(market, clock, 1000).get_absolute_url()
    assert f"{page}check/" in market.tso.page(page)
    assert f"{page}check/" not in market.a.page(page)
    said = " ".join(market.tso.page(f"{page}check/").split())
    assert "agrees with its 5 bid documents: 1000 kWh/h at 1.2 EUR" in said


def test_rounds_do_not_count_while_only_the_workers_are_up(market, clock):
    start_clock(market)
    uptime.beat(uptime.Kind.WEB, now=make.now())
    for _ in range(3):
        clock.run(minutes=10)
        uptime.beat(uptime.Kind.WORKER, now=make.now())
    assert rounds(market) == []


def test_a_last_round_that_met_a_short_outage_still_counts(market, clock):
    start_clock(market)
    market.send(make.bid(A, 300), make.bid(B, 800, "1.5"))
    clock.run(minutes=110)
    Outage.objects.create(start=make.minute(2), end=make.minute(3))
    clock.run(minutes=10)
    assert outcome(market) == ({"A": 300, "B": 800}, "1.5", "0")


def test_a_shippers_download_has_its_own_bids_and_then_the_markets_total(market, clock):
    auction = uniform_example(market, clock, 1000)
    Bid.objects.update(bidder_reference="DESK-7")
    page = market.b.page(f"{auction.get_absolute_url()}result/")
    rows = list(csv.DictReader(page.splitlines()))
    assert list(map(itemgetter("scope", "bidder_reference"), rows)) == [
        ("bid", "DESK-7"),
        ("whole market", ""),
    ]
    figures = itemgetter("shipper", "quantity", "price", "sold", "clearing_price", "value", "unit")
    assert list(map(figures, rows)) == [
        (B, "500", "1.2", "333", "1.2", "399.6", "kWh/h"),
        ("", "1000", "", "1000", "1.2", "1200", "kWh/h"),
    ]
