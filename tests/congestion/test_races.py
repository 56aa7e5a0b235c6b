"""The twin without the lock shows that the race is real."""

import threading

import pytest

from auctions.bidding import exposure
from auctions.models import Auction
from curtailment.models import Curtailment
from tests.auctions.test_races import closing
from tests.congestion.test_relief import order
from tests.curtailment.test_resharing import flags, latest
from tests.support import documents as make
from tests.support.codes import A
from tests.support.market import load_worked_example, positions_of
from tests.support.races import no_lock, patience, together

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
