"""The page shows what binds, and nothing else."""

import random
import re
from decimal import Decimal

import lxml.html
import pytest

from auctions.models import Allocation, Auction, Bid, RoundOffer
from edigas import Identifier
from edigas.codes import CodingScheme
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import A, B
from tests.support.market import holding, load_holdings, positions_of, text_of


def words(response, xpath="//main"):
    found = lxml.html.fromstring(text_of(response)).xpath(xpath)
    return " ".join(" ".join(text for each in found for text in each.itertext()).split())


def figure_in(response, xpath):
    """The first quantity there, or zero."""
    found = re.search(r"(\d+) kWh/h", words(response, xpath))
    return int(found[1]) if found else 0


def bid_on(party, page, **typed):
    return forms.submit(party.web, page, containing="quantity", **typed)


def page_of_the_auction():
    return Auction.objects.get().get_absolute_url()


def test_a_change_to_a_higher_price_says_that_the_counted_offer_stands(market, clock):
    market.send(make.request(mechanism=make.CLOCK, start_price="1.2"), make.bid(A, 400, "1.2"))
    page = page_of_the_auction()
    clock.run(minutes=10)
    form = market.a.web.get(f"{page}?change={Bid.objects.get().pk}")
    assert "replaces" not in words(form)
    bid_on(market.a, form, price="5")
    said = words(market.a.web.get(page))
    assert "In round 2 you offer 400 kWh/h at 1.32 EUR: round 1 counted that, so it stands." in said
    assert "Round 1 counted your 400 kWh/h at 1.20 EUR. Every later round" in said
    assert "400 kWh/h from 5.00 EUR waits for that price" in said


def test_after_a_step_back_every_page_shows_the_offer_that_counts(market, clock):
    market.send(make.request(mechanism=make.CLOCK, start_price=1))
    market.send(make.bid(A, 400, name="OFFER"), make.bid(B, 900, "1.1"))
    clock.run(minutes=10)
    market.send(make.bid(A, 700, name="OFFER", version=2))
    clock.run(minutes=10)
    web = market.a.web
    said = words(web.get(page_of_the_auction()))
    assert "You offer in this round 400 kWh/h" in said
    assert "Round 2 counted your 700 kWh/h at 1.10 EUR. That round is bought from if" in said
    assert "in round 3 you offer 400 kWh/h at 1.02 EUR" in words(web.get("/bids/"))
    for path in ("/", "/auctions/", "/home/"):
        assert "You bid 400 kWh/h" in words(web.get(path))


@pytest.mark.slow
@pytest.mark.sqlite
@pytest.mark.parametrize("seed", range(8))
def test_the_offer_on_the_page_is_the_one_that_clearing_uses(market, clock, seed):
    """Random bids, changes and withdrawals. Just before each round closes, read every page."""
    chance, versions = random.Random(seed), {}
    market.send(make.request(mechanism=make.CLOCK, start_price=1))
    auction, parties = Auction.objects.get(), market.shippers[:3]
    while not auction.is_finished:
        for _ in range(4):
            party, name = chance.choice(parties), chance.choice("XYZ")
            version = versions.get((party.eic, name), 0) + 1
            price = None if name == "X" else 1 + Decimal(chance.randrange(36)) / 100
            quantity = chance.randrange(1, 3 + 2 * auction.round_number) * 70
            document = make.bid(party.eic, quantity, price, name=name, version=version)
            if chance.random() < 0.15:
                document = make.withdrawal(party.eic, name, version)
            if party.post(document).status == 200:
                versions[party.eic, name] = version
        pages = {party.eic: party.web.get(auction.get_absolute_url()) for party in parties}
        counted = RoundOffer.objects.filter(round__number=auction.round_number)
        clock.run(minutes=10)
        auction.refresh_from_db()
        used = {each.bid.shipper.eic: each.quantity for each in counted}
        shown = {code: figure_in(page, "//*[@id='offer']") for code, page in pages.items()}
        assert shown == {code: used.get(code, 0) for code in pages}
    assert auction.bought
    for code, page in pages.items():
        sold = sum(each.quantity for each in Allocation.objects.filter(bid__shipper__eic=code))
        named = map(int, re.findall(r"(\d+) kWh/h", words(page, "//*[@id='binding']")))
        assert sold <= max([shown[code], *named])


def test_a_first_come_auction_shows_its_tso_each_trade_and_its_rivals_none(market):
    market.send(make.request(mechanism=make.FIRST_COME, cap=2))
    page, htmx = page_of_the_auction(), {"HX-Request": "true"}
    assert "sealed" not in market.tso.page(page)
    market.send(make.bid(A, 300))
    assert "HX-Refresh" in market.tso.web.get(f"{page}progress/?state=open", headers=htmx)
    assert "HX-Refresh" not in market.b.web.get(f"{page}progress/?state=open", headers=htmx)
    said = words(market.tso.web.get(page))
    assert "Bought so far 300 kWh/h for 600.00 EUR" in said
    assert "Shipper A" in said.partition("Trades")[2]
    for rival in (market.b, market.adjacent):
        assert "Shipper A" not in rival.page(page)
        assert rival.get(f"{page[1:]}bids/") == []


def test_an_amended_publication_is_followed_or_else_is_not_offered(market, clock):
    later = make.Interval(make.minute(90), make.minute(120))
    market.send(make.request(bidding=later, publish_at=make.minute(30)))
    web, amend = market.tso.web, f"{page_of_the_auction()}amend/"
    forms.submit(web, forms.submit(web, amend, publish_at_time="10:10"), button="send")
    assert Auction.objects.get().publish_at == make.minute(10)
    opened_before = web.get(amend)
    clock.run(minutes=10)
    stale = forms.submit(web, opened_before, publish_at_time="11:00")
    assert "State was Scheduled and is now Published" in forms.errors_in(stale)
    assert lxml.html.fromstring(stale.content).xpath("//*[@name='publish_at_time'][@disabled]")
    answer = market.tso.send(make.request(bidding=later, publish_at=make.minute(30), version=3))
    assert "public since 26 Mar 2027, 10:10 CET, so a later publication has no" in answer.text


def test_the_bid_form_names_an_account(market, clock):
    load_holdings(holding(A, "A1", 600), holding(A, "A2", 100), holding(B, "B1", 600))
    market.send(make.request())
    page = page_of_the_auction()
    choices = "//*[@name='account']/option"
    assert words(market.a.web.get(page), choices) == "Any of yours A1 A2"
    assert words(market.b.web.get(page), choices) == ""
    refused = bid_on(market.a, page, quantity="101", price="1", account="A2")
    assert "in account" in forms.errors_in(refused)
    bid_on(market.a, refused, quantity="60")
    clock.run(hours=2)
    assert market.a.mail("ANA")[0].bids[0].from_account == Identifier("A2", CodingScheme.TSO)
    assert positions_of(market.a, "held") == [600, 40]


def test_a_second_tab_in_a_clock_becomes_a_change_and_speaks_of_no_version(market):
    market.send(make.request(mechanism=make.CLOCK, start_price=1))
    first, second = (market.a.web.get(page_of_the_auction()) for _ in range(2))
    bid_on(market.a, first, quantity="100")
    stale = bid_on(market.a, second, quantity="150")
    assert "is now in the auction" in forms.errors_in(stale)
    assert "version" not in forms.errors_in(stale)
    assert "This changes your bid of 100 kWh/h" in words(stale)
    bid_on(market.a, stale)
    assert [each.quantity for each in Bid.objects.live()] == [150]
