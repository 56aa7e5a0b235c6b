"""The twin without the lock shows that the race is real."""

import threading
from functools import partial

import pytest

from auctions.bidding import exposure
from auctions.models import Auction
from congestion import buying
from curtailment import shares
from curtailment.models import Curtailment
from tests.support import documents as make
from tests.support.codes import OWN_POINT, A, B
from tests.support.curtailments import flags, latest, order
from tests.support.market import holding, load_holdings, load_worked_example, positions_of
from tests.support.races import closing, meet_after, no_lock, patience, together

pytestmark = [pytest.mark.postgres, pytest.mark.usefixtures("transactional_db")]


@pytest.fixture
def about_to_close(market):
    """The point is cut to 2400 and out of date, and A offers 600."""
    load_worked_example()
    order(market, reference="CUT")
    market.send(make.request(), make.bid(A, 600, 1))
    load_worked_example(B=1200)
    return market


def resharing(market):
    return lambda: market.tso.call(f"curtailments/{Curtailment.objects.get().pk}/reshare/")


@pytest.mark.parametrize("is_locked", [True, False])
def test_a_load_never_slips_under_a_closing(about_to_close, monkeypatch, is_locked):
    market, cover = about_to_close, exposure.cover
    looked, loaded = threading.Event(), threading.Event()

    def slow_cover(*args):
        held = cover(*args)
        looked.set()
        loaded.wait(patience(is_locked))
        return held

    def load():
        assert looked.wait(30)
        report = load_worked_example(A=500, B=1500)
        loaded.set()
        return report

    monkeypatch.setattr(exposure, "cover", slow_cover)
    if not is_locked:
        monkeypatch.setattr("auctions.bidding.exposure.lock", no_lock)
    _, report, _ = together(closing(Auction.objects.get()), load, resharing(market))
    # A sold 600, so the load to 500 must have come after the sale, and have seen it.
    assert (Auction.objects.get().bought, bool(report.still_deducted)) == (600, is_locked)


@pytest.mark.parametrize("head_start", [0, 0.03, 0.1])
def test_a_closing_a_load_and_a_reshare_leave_the_notices_right_or_flagged(
    about_to_close, head_start
):
    market = about_to_close
    *_, answer = together(
        closing(Auction.objects.get(), after=head_start),
        lambda: load_worked_example(A=500, B=1500),
        resharing(market),
    )
    assert answer.status_code == 200
    held, usable = positions_of(market.tso, "held"), positions_of(market.tso)
    assert (held, sum(usable) <= 2400) == ([0, 1500, 1300], True)
    assert flags(market) == [latest(market) != [[0], [1440], [960]]]
    resharing(market)()
    assert (latest(market), positions_of(market.tso)) == ([[0], [1440], [960]], [0, 1440, 960])


@pytest.mark.parametrize("work", ["reload", "cut"])
def test_work_that_is_held_up_at_one_point_holds_up_no_bid_and_no_cut_elsewhere(
    market, clock, monkeypatch, work
):
    load_worked_example()
    load_holdings(holding(A, "A1", 1000, point=OWN_POINT))
    order(market, reference="STANDING", capacity="3000")
    market.send(
        make.request("HERE"), make.request("THERE", make.FIRST_COME, cap=1, point=OWN_POINT)
    )
    assert all(each.token for each in (market.a, market.b))
    rework, arrived, released = shares.rework, threading.Event(), threading.Event()

    def held_up(*args, **kwargs):
        if not arrived.is_set():
            arrived.set()
            assert released.wait(30)
        return rework(*args, **kwargs)

    def meanwhile():
        assert arrived.wait(30)
        try:
            cut = make.curtailment(make.curtailed({"A1": 5}, point=OWN_POINT))
            bids = make.bid(A, 7, auction="THERE"), make.bid(B, 900, 1, auction="HERE")
            return [market.post(each).status for each in (*bids, cut)]
        finally:
            released.set()

    monkeypatch.setattr(shares, "rework", held_up)
    slow = {
        "reload": lambda: load_worked_example(B=800),
        "cut": lambda: market.send(make.curtailment(make.curtailed(firm=1000))),
    }
    assert together(slow[work], meanwhile)[1] == [200, 200, 200]
    assert ("You offer more than you hold" in market.b.page("/home/")) == (work == "reload")
    clock.run(hours=2)
    assert Auction.objects.get(identification="HERE").bought == (800 if work == "reload" else 900)


@pytest.mark.parametrize("is_locked", [True, False])
def test_two_orders_at_once_do_not_both_buy_the_need(market, monkeypatch, is_locked):
    load_worked_example()
    assert market.tso.token
    meet_after(monkeypatch, buying, "check", is_locked=is_locked)
    if not is_locked:
        monkeypatch.setattr("congestion.ordering.lock", no_lock)
    terms = {"buy_back": {"ends_at": make.minute(60)}}
    together(*(partial(order, market, reference=name, **terms) for name in "XY"))
    assert sum(each.quantity for each in Auction.objects.all()) == (600 if is_locked else 1200)
