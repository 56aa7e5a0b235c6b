"""What the auction pages tell each viewer, and the slips that they catch."""

import lxml.html
import pytest

from auctions.models import Allocation, Auction, Bid
from edigas import Identifier
from registry.models import Point
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import POINT, TSO, A, B, C, eic
from tests.support.market import holding, load_holdings, positions_of, text_of


def words(response, xpath="//main"):
    found = lxml.html.fromstring(text_of(response)).xpath(xpath)
    return [" ".join(" ".join(each.itertext()).split()) for each in found]


def tiles(response):
    return words(response, "//*[contains(@class, 'tiles')]/div")


def rows(response, table):
    return words(response, f"//*[@aria-label='{table}']//tbody/tr")


def bid_on(party, page, **typed):
    return forms.submit(party.web, page, containing="quantity", **typed)


def page_of_the_auction():
    return Auction.objects.get().get_absolute_url()


def test_a_first_come_sale_is_made_only_on_confirmation_and_only_once(market):
    market.send(make.request(mechanism=make.FIRST_COME, cap="0.125"), make.bid(B, 699))
    page = page_of_the_auction()
    assert "your minimum" in forms.errors_in(bid_on(market.a, page, quantity="500", minimum="302"))
    review = bid_on(market.a, page, quantity="500")
    assert tiles(review) == [
        "You sell 301 kWh/h all that is still wanted of your 500 kWh/h",
        "You will be owed 37.63 EUR 0.125 EUR per kWh/h, for the whole period",
    ]
    assert 'value="500"' in text_of(bid_on(market.a, review, button="edit"))
    assert (Bid.objects.count(), market.a.mail("ANA")) == (1, [])
    for _ in range(2):
        assert bid_on(market.a, review, button="sell").url == page
    assert sorted(each.quantity for each in Allocation.objects.all()) == [301, 699]
    assert "You sold 301 kWh/h for 37.63 EUR" in market.a.page(page)


def test_a_refused_form_says_what_sending_it_again_will_do(market):
    load_holdings(holding(A, "A1", 600))
    market.send(make.request())
    page = page_of_the_auction()
    blank = market.a.web.get(page)
    bid_on(market.a, blank, quantity="100", price="1")
    placed = market.a.page(page)
    assert "Your bid is placed" in placed
    assert "You can offer up to 500 kWh/h" in placed
    assert "BID-" not in words(market.a.web.get(page))[0]

    refused = bid_on(market.a, f"{page}?change={Bid.objects.get().pk}", quantity="700")
    assert words(refused, "//form[@id='bid']/h2") == ["Change your bid"]
    assert "replaces your bid of 100 kWh/h at 1.00 EUR" in text_of(refused)
    assert "You can offer up to 600 kWh/h" in text_of(refused)
    bid_on(market.a, refused, quantity="200")

    used_again = bid_on(market.a, blank, quantity="300", price="1", form_key="another tab")
    assert "since you opened the page" in forms.errors_in(used_again)
    assert "replaces your bid of 200 kWh/h" in text_of(used_again)
    bid_on(market.a, used_again)
    assert (Bid.objects.live().get().quantity, Bid.objects.count()) == (300, 3)


def test_a_bound_bid_cannot_be_withdrawn_and_a_step_back_is_explained(market, clock):
    market.send(make.request(mechanism=make.CLOCK, start_price=1))
    market.send(make.bid(A, 600, name="OFFER"), make.bid(B, 900, "1.1"))
    page = page_of_the_auction()
    assert all("Withdraw" in market.a.page(path) for path in (page, "/bids/"))
    clock.run(minutes=10)
    market.send(make.bid(A, 700, name="OFFER", version=2))
    for path in (page, "/bids/"):
        assert "Withdraw" not in market.a.page(path)
        assert "a closed round counted it" in market.a.page(path)
    assert "Withdraw" in market.b.page(page)
    assert "stepped back" not in market.a.page(page)
    clock.run(minutes=10)
    assert "At 1.10 EUR, round 2 drew 1600 kWh/h, more than the 1000" in market.c.page(page)
    assert "You can offer up to 700 kWh/h" in market.a.page(page)
    assert "You can offer nothing more" in market.c.page(page)


def test_a_result_leads_with_the_viewers_own_figure(market, clock, client):
    load_holdings(holding(A, "A1", 900), holding(B, "B1", 900), holding(C, "C1", 900))
    market.send(make.request(quantity=666), make.bid(A, 333, "0.005"), make.bid(C, 100, 9))
    market.send(make.bid(B, 500, "0.015"))
    page = page_of_the_auction()
    load_holdings(holding(A, "A1", 900), holding(B, "B1", 333), holding(C, "C1", 900))
    assert "Your offers come to 500 kWh/h, but you hold 333 kWh/h" in market.b.page(page)
    clock.run(hours=2)
    # Each trade is 333 × 0.015 = 4.995, which is rounded by itself.
    assert tiles(market.a.web.get(page))[:2] == [
        "You sold 333 kWh/h of 333 kWh/h offered",
        "You are owed 5.00 EUR",
    ]
    assert tiles(market.c.web.get(page))[0] == "You sold Nothing of 100 kWh/h offered"
    assert tiles(market.tso.web.get(page))[:2] == [
        "You bought 666 kWh/h of 666 kWh/h wanted",
        "Total cost 10.00 EUR",
    ]
    assert "cost" not in " ".join(tiles(client.get(page)))
    assert "Your holdings fell" in market.b.page(page)
    assert "Your holdings fell" not in market.a.page(page)


@pytest.mark.slow
def test_lists_show_prices_to_all_and_stakes_to_their_owner(market, clock, client):
    market.send(make.request("DONE"), make.request("LOST", quantity=10))
    market.send(make.bid(A, 400, "1.5", auction="DONE"), make.bid(A, 10, 2, auction="LOST"))
    market.send(make.bid(B, 10, 1, auction="LOST"))
    clock.run(hours=2)
    late = make.Interval(make.minute(), make.minute(600))
    market.send(make.request("LATER", bidding=late), make.request("SOON"))
    market.send(make.request("SECRET", publish_at=make.minute(30)))
    market.send(make.bid(A, 70, 3, auction="LATER"), make.bid(A, 30, 4, auction="LATER"))

    public, own = client.get("/"), market.a.web.get("/")
    (card,) = words(public, "//*[@class='cards']/li")
    (running,) = rows(public, "Open and coming up")
    assert ("SOON" in card, "LATER" in running, "SECRET" in text_of(public)) == (True, True, False)
    assert "1.50 EUR per kWh/h, for 400 kWh/h" in " ".join(rows(public, "Lately cleared"))
    marks = "//*[contains(@class, 'badge')][starts-with(., 'You ')]"
    for path in ("/", "/auctions/", "/home/"):
        assert sorted(words(market.a.web.get(path), marks)) == [
            "You bid 100 kWh/h",
            "You sold 400 kWh/h",
            "You sold nothing",
        ]
        assert words(market.c.web.get(path), marks) == words(market.tso.web.get(path), marks) == []
    assert "buy capacity back" in text_of(public)
    assert "buy capacity back" not in text_of(own)
    assert len(rows(client.get("/?state=closed"), "Auctions")) == 2

    mine = market.a.web.get("/bids/")
    lost, won = rows(mine, "Trades and results")
    assert "400 kWh/h for 600.00 EUR Sold A" in won
    assert "Not sold above the clearing price" in lost
    assert len(rows(mine, "Live bids")) == 2
    assert len(rows(market.a.web.get("/bids/?search=done"), "Trades and results")) == 1
    assert rows(market.a.web.get("/bids/?gas_day=2027-03-26"), "Live bids") == []
    assert words(market.c.web.get("/bids/"), "//tbody") == []


def test_a_requests_preview_shows_the_most_it_can_cost_and_warns(market):
    load_holdings(
        holding(A, "A1", 600), holding(B, "B1", 300), holding(C, "C1", 50, "interruptible")
    )
    point = Point.objects.get(code=POINT, tso__eic=TSO).pk

    def preview(**typed):
        response = forms.submit(market.tso.web, "/auctions/new/", point=point, **typed)
        return tiles(response)[1], words(response, "//*[contains(@class, 'alert-warning')]/strong")

    assert preview(quantity="901") == (
        "The most it can cost No limit",
        ["There is no price cap.", "You want more than is held."],
    )
    # 900 kWh/h is 21 600 kWh/d.
    assert preview(quantity="900", cap="0.5", price_unit="KW2") == (
        "The most it can cost 10800.00 EUR all of it at 0.50 EUR per kWh/d",
        [],
    )
    invited = [market.b.participant.pk]
    assert preview(
        quantity="400", mechanism=make.FIRST_COME, posted_price="2", invited=invited
    ) == (
        "The most it can cost 800.00 EUR all of it at 2.00 EUR per kWh/h",
        ["You want more than is held."],
    )


def test_a_change_on_screen_keeps_the_account_as_the_bid_named_it(market, clock):
    account = Identifier(eic("ACCOUNT", "Y"))
    load_holdings(holding(A, "1", 600), holding(A, account.code, 600))
    market.send(make.request(), make.bid(A, 5, 1, to_account=account, to_account_kind="ZOC"))
    bid_on(market.a, f"{page_of_the_auction()}?change={Bid.objects.get().pk}", quantity="6")
    clock.run(hours=2)
    (bid,) = market.a.mail("ANA")[0].bids
    assert (bid.from_account, bid.to_account, bid.to_account_kind) == (None, account, "ZOC")
    assert positions_of(market.a, "held") == [600, 594]
