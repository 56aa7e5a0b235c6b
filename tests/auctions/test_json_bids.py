"""Bids without XML."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from threading import Barrier

import pytest
from django.db import connection

import edigas
from auctions.models import Auction, Bid
from exchange.inbound import intake
from exchange.reception.tickets import ENVIRON_KEY, Ticket
from tests.support import documents as make
from tests.support.codes import A
from tests.support.market import holding, load_holdings

TERMS = {"quantity": "600", "price": "1.25"}


def announce(market, *arguments, **terms):
    market.send(make.request(*arguments, **terms))
    return f"/api/v1/auctions/{Auction.objects.latest('id').pk}/bids/"


def post(party, url, reference="B/1", **terms):
    return party.api.post(url, {"reference": reference, **terms}, "application/json")


def put(party, url, **terms):
    return party.api.put(url, terms, "application/json")


def faults_of(response):
    assert response.status_code == 422
    return [(each["reason"], each["field"]) for each in response.json()["error"]["faults"]]


def test_a_bid_is_placed_changed_and_wins(market, clock):
    load_holdings(holding(A, "A1", 1000))
    url = announce(market)
    terms = {"quantity": "600", "price": "0.000000123456", "minimum": "10", "account": "A1"}
    placed = post(market.a, url, **terms)
    assert placed.status_code == 201
    assert placed.json().items() >= {"reference": "B/1", "version": 1, **terms}.items()
    message = Bid.objects.get().message
    document = edigas.read(message.xml)
    assert (message.channel, edigas.check(document)) == ("api", [])
    assert (document.price, document.account) == (Decimal("0.000000123456"), "A1")

    clock.move(seconds=5)
    again = post(market.a, url, **{**terms, "quantity": "600.0"})
    assert (again.status_code, again.json()) == (200, placed.json())
    assert faults_of(post(market.a, url, **TERMS)) == [("41G", "reference")]
    changed = put(market.a, f"{url}B/1/", quantity="400", price="2")
    assert (changed.json()["version"], changed.json()["minimum"]) == (2, None)
    clock.move(seconds=5)
    assert put(market.a, f"{url}B/1/", quantity="400", price="2").json() == changed.json()
    assert put(market.b, f"{url}B/1/", **TERMS).status_code == 404
    assert market.b.api.delete(f"{url}B/1/").status_code == 404

    clock.run(hours=3)
    (won,) = market.a.mail("ANA")[0].bids
    assert (won.bidder_reference, won.allocated_quantity) == ("B/1", 400)
    assert post(market.a, url, quantity="400", price="2").json()["allocation"]["payment"] == "800"
    for late in (put(market.a, f"{url}B/1/", **TERMS), market.a.api.delete(f"{url}B/1/")):
        assert faults_of(late) == [("04G", "")]


def test_no_retry_brings_back_a_withdrawn_bid(market):
    url = announce(market)
    post(market.a, url, **TERMS)
    assert [market.a.api.delete(f"{url}B/1/").status_code for _ in range(2)] == [204, 204]
    for retry in (post(market.a, url, **TERMS), put(market.a, f"{url}B/1/", **TERMS)):
        assert faults_of(retry) == [("41G", "reference")]
    assert [each.status for each in Bid.objects.order_by("id")] == ["replaced", "withdrawn"]


def test_a_reference_belongs_to_its_auction(market):
    first, second = announce(market, "1"), announce(market, "2")
    assert [post(market.a, url, **TERMS).status_code for url in (first, second) * 2] == [
        *(201, 201),
        *(200, 200),
    ]
    market.a.api.delete(f"{second}B/1/")
    assert Bid.objects.live().get().auction.contract_reference == "1"


def test_a_bid_that_came_as_xml_goes_by_either_name(market):
    url = announce(market)
    for name in ("X1", "X2"):
        market.send(replace(make.bid(A, 5, 1, name=name), bidder_reference="OURS"))
    assert "names several" in put(market.a, f"{url}OURS/", **TERMS).json()["error"]["message"]
    assert put(market.a, f"{url}X1/", **TERMS).json()["reference"] == "OURS"


def test_a_first_come_sale_happens_once(market, clock):
    url = announce(market, "SALE", make.FIRST_COME)
    for status in (201, 200):
        answer = post(market.a, url, quantity="600")
        assert (answer.status_code, answer.json()["allocation"]["quantity"]) == (status, "600")
        clock.move(seconds=1)
    assert Auction.objects.get().bought == 600
    assert market.a.api.delete(f"{url}B/1/").status_code == 422


def test_a_refusal_names_the_json_field_and_leaves_the_reference_free(market):
    load_holdings(holding(A, "A1", 1000))
    url = announce(market)
    for terms, fault in (
        ({"quantity": "1001"}, ("77G", "quantity")),
        ({"minimum": "601"}, ("77G", "minimum")),
        ({"account": "A9"}, ("14G", "account")),
        ({"price": None}, ("41G", "price")),
    ):
        answer = post(market.a, url, **TERMS | terms)
        assert fault in faults_of(answer)
        assert "Line" not in answer.json()["error"]["message"]
    for terms in ({"quantity": "1,5"}, {"reference": "a\x01"}, {"account": "\ufffe"}):
        assert post(market.a, url, **TERMS | terms).status_code == 400
    assert post(market.tso, url, **TERMS).status_code == 403
    assert post(market.a, url, **TERMS).status_code == 201
    assert put(market.a, f"{url}B/1/", reference="B2", **TERMS).status_code == 400


def test_a_bid_counts_from_its_receipt_and_the_last_request_wins(market, clock):
    url = announce(market)
    clock.move(Auction.objects.get().ends_at - timedelta(seconds=2))
    earlier, later = Ticket(make.now()), Ticket(make.now() + timedelta(seconds=1))
    clock.move(seconds=3)
    body = {"reference": "B", **TERMS}
    market.a.api.post(url, body, "application/json", **{ENVIRON_KEY: later})
    assert Bid.objects.get().received_at == later.received_at
    assert faults_of(market.a.api.delete(f"{url}B/", **{ENVIRON_KEY: earlier})) == [("50G", "")]


@pytest.mark.parametrize("quantity, statuses", [("600", [200, 201]), ("500", [201, 422])])
def test_two_requests_at_once_place_one_bid(
    transactional_db, market, monkeypatch, quantity, statuses
):
    url, both_past_the_look_up = announce(market), Barrier(2, timeout=30)
    receive, api = intake.receive, [market.a.api, market.a.api]

    def receive_together(**arguments):
        both_past_the_look_up.wait()
        return receive(**arguments)

    def send(number):
        body = {"reference": "B", "price": "1", "quantity": ("600", quantity)[number]}
        ticket = {ENVIRON_KEY: Ticket(make.now() + timedelta(seconds=number))}
        try:
            return api[number].post(url, body, "application/json", **ticket).status_code
        finally:
            connection.close()

    monkeypatch.setattr(intake, "receive", receive_together)
    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(send, range(2))) == statuses
    assert Bid.objects.count() == 1
