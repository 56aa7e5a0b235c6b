import pytest
from playwright.sync_api import expect

from auctions.models import Auction, Bid
from tests.support import documents as make
from tests.support.codes import A

pytestmark = pytest.mark.browser


def test_back_and_send_makes_no_second_auction_and_no_second_bid(visit, market):
    tso = visit(market.tso.user, at="/auctions/new/")
    tso.fill(point="Border", quantity="400", mechanism="Ascending clock", start_price="1")
    tso.fill(contract_reference="MINE")
    tso.click("Preview")
    tso.reads("Nothing is sent yet")
    tso.page.go_back()
    expect(tso.page.locator("[name=start_price]")).to_be_visible()
    tso.click("Preview")
    tso.click("Send the request")
    tso.reads("The auction is set up")
    tso.page.evaluate("history.go(-2)")
    tso.reads("Request a reverse auction")
    tso.click("Preview")
    tso.sees("nothing was done this time. The auction is set up.")
    tso.fits()
    tso.click("Go on with this one")
    tso.reads("has this reference. Amend that auction")
    assert Auction.objects.count() == 1

    market.send(make.request(), make.bid(A, 100, 1))
    shipper = visit(market.a.user, at=Auction.objects.latest("id").get_absolute_url())
    shipper.click("Change")
    shipper.fill(quantity="200")
    shipper.click("Send the change")
    shipper.reads("Your bid is changed")
    shipper.page.go_back()
    shipper.reads("Change your bid")
    shipper.click("Send the change")
    shipper.reads("This form was sent before")
    assert [each.quantity for each in Bid.objects.all()] == [100, 200]

    # A form that leads back to its own page is a fresh one there.
    shipper.click("See the earlier one")
    for offered in (210, 220):
        shipper.fill(quantity="10", price="2")
        shipper.click("Send the bid")
        shipper.reads(f"You offer{offered}")

    # This page does not know of the bid that another tab, or the shipper's system, then places.
    shipper.fill(quantity="30", price="2")
    market.send(make.bid(A, 30, 2))
    shipper.click("Send the bid")
    shipper.reads("and is now 30\u00a0kWh/h at 2.00\u00a0EUR")
    shipper.click("Send the bid")
    shipper.reads("You offer280")


def test_a_stale_amendment_says_what_has_changed_and_keeps_what_was_typed(visit, market, clock):
    later = make.Interval(make.minute(60), make.minute(120))
    market.send(make.request(bidding=later, publish_at=make.minute(30)))
    amend = f"{Auction.objects.get().get_absolute_url()}amend/"
    tso = visit(market.tso.user, at=amend)
    tso.fill(publish_at_time="10:10")
    tso.click("Preview")
    tso.click("Send the request")
    tso.reads("The auction is amended")
    clock.run(minutes=10)
    assert Auction.objects.get().published_at == make.now()

    tso.open(amend)
    expect(tso.page.locator("[name=publish_at_time]")).to_be_disabled()
    tso.fill(cap="3")
    market.send(make.request(bidding=later, version=3, quantity=800))
    tso.click("Preview")
    tso.sees("and is now 800. What you typed is kept")
    tso.fits("stale")
    tso.click("Preview")
    tso.click("Send the request")
    tso.reads("The auction is amended")
    assert Auction.objects.values_list("quantity", "cap").get() == (800, 3)
