"""Requests in Edig@s 5.1, which state no direction and no start price."""

from dataclasses import replace

import pytest

import edigas
from auctions.models import Auction
from edigas.codes import Direction
from tests.support import documents as make
from tests.support import samples_5_1 as old
from tests.support.codes import POINT, A, B
from tests.support.market import holding, load_holdings

REQUEST = old.REQUEST.encode()


def test_the_direction_is_the_only_one_held_in_that_period(market):
    load_holdings(
        holding(A, "A1", 100, direction="exit"),
        holding(B, "B1", 100, period=make.days(3, 9)),
        holding(B, "B2", 0),
    )
    market.tso.send(REQUEST)
    assert Auction.objects.get().direction == Direction.EXIT
    assert market.a.mail("AOE")[0].capacity.periods[0].direction == Direction.EXIT


@pytest.mark.parametrize(
    ("directions", "words"), [((), "no capacity is"), (("entry", "exit"), "both entry and exit")]
)
def test_without_just_one_it_is_refused_saying_why(market, directions, words):
    if directions:
        load_holdings(*(holding(A, "A1", 100, direction=each) for each in directions))
    answer = market.tso.post(REQUEST)
    assert (answer.codes, Auction.objects.count()) == (["41G"], 0)
    assert answer.text.startswith("41G Line 17: ConnectionPoint: The request states no direction")
    assert words in answer.text


def test_an_unknown_point_is_all_that_is_said_of_it(market):
    assert market.tso.post(REQUEST.replace(POINT.encode(), b"NOWHERE")).codes == ["46G"]


def test_a_repeat_and_a_cancellation_do_not_depend_on_what_is_held_by_then(market):
    load_holdings(holding(A, "A1", 100))
    first = market.tso.send(REQUEST)
    load_holdings(holding(A, "A1", 100), holding(A, "A1", 100, direction="exit"))
    assert market.tso.send(REQUEST).content == first.content

    def in_6_1(direction):
        request = edigas.read(REQUEST)
        return replace(request, capacity=replace(request.capacity, direction=direction))

    assert market.tso.send(in_6_1(Direction.ENTRY)).document == first.document
    assert "other content" in market.tso.post(in_6_1(Direction.EXIT)).text
    market.tso.send(REQUEST.replace(b">500<", b">0<").replace(b">1<", b">2<"))
    assert Auction.objects.get().state == "cancelled"


def test_a_clock_needs_6_1_and_first_come_posts_the_cap(market):
    load_holdings(holding(A, "A1", 100))
    refused = market.tso.post(REQUEST.replace(b"ZSX", b"ZSW"))
    assert (refused.codes, "6.1, or use the form" in refused.text) == (["41G"], True)
    market.tso.send(REQUEST.replace(b"ZSX", b"ZSY"))
    assert str(market.a.mail("AOE")[0].capacity.periods[0].price) == "2.5"
