"""Each race has a twin which shows that it goes wrong without its lock."""

import threading
from functools import partial

import pytest

from auctions.bidding import exposure, rules
from auctions.clearing import first_come
from auctions.models import Auction, Bid
from positions.models import SoldBack
from tests.support import documents as make
from tests.support.codes import SHIPPERS, A, B
from tests.support.market import holding, load_holdings
from tests.support.races import closing, meet_after, no_lock, patience, together

pytestmark = [pytest.mark.postgres, pytest.mark.usefixtures("transactional_db")]
with_and_without_lock = pytest.mark.parametrize("is_locked", [True, False])


def posting(market, *bids):
    assert all(party.token for party in market.shippers)
    return [partial(market.post, bid) for bid in bids]


def in_result(market):
    (result,) = market.tso.mail("ANT")
    return {bid.identification for bid in result.rounds[0].bids}


def test_of_many_bids_racing_two_closers_exactly_the_accepted_are_in_the_result(market):
    market.send(make.request())
    bids = [make.bid(shipper, 30, 1) for shipper in SHIPPERS * 6]
    close = closing(Auction.objects.get(), after=0.25)
    answers = together(*posting(market, *bids), close, close)[:-2]
    assert {answer.codes[0] for answer in answers} <= {"01G", "04G"}
    accepted = {
        b.identification for b, answer in zip(bids, answers, strict=True) if answer.status == 200
    }
    assert in_result(market) == accepted


@with_and_without_lock
def test_a_bid_under_way_at_the_close_is_in_the_result(market, monkeypatch, is_locked):
    market.send(make.request())
    under_way, closed, close = threading.Event(), threading.Event(), closing(Auction.objects.get())

    def slow_rules(*args):
        under_way.set()
        closed.wait(patience(is_locked))
        return []

    def close_meanwhile():
        assert under_way.wait(30)
        close()
        closed.set()

    monkeypatch.setattr(rules, "faults", slow_rules)
    if not is_locked:
        monkeypatch.setattr("auctions.locking.lock", no_lock)
    answer, _ = together(*posting(market, make.bid(A, 5, 1, name="X")), close_meanwhile)
    assert answer.codes == ["01G"]
    assert ("X" in in_result(market)) == is_locked


@with_and_without_lock
def test_first_come_never_over_buys(market, monkeypatch, is_locked):
    market.send(make.request(mechanism=make.FIRST_COME))
    meet_after(monkeypatch, first_come, "take", is_locked=is_locked)
    if not is_locked:
        monkeypatch.setattr("auctions.locking.lock", no_lock)
    together(*posting(market, make.bid(A, 700), make.bid(B, 700)))
    assert sum(each.quantity for each in SoldBack.objects.all()) == (1000 if is_locked else 1400)


@with_and_without_lock
def test_one_holding_is_not_sold_in_two_auctions(market, monkeypatch, is_locked):
    load_holdings(holding(A, "A1", 500))
    market.send(make.request("ONE"), make.request("TWO"))
    meet_after(monkeypatch, exposure, "_offered_by_auction", is_locked=is_locked)
    if not is_locked:
        monkeypatch.setattr("exchange.inbound.intake.lock", no_lock)
    together(
        *posting(market, make.bid(A, 500, 1, auction="ONE"), make.bid(A, 500, 1, auction="TWO"))
    )
    assert Bid.objects.count() == (1 if is_locked else 2)
