import pytest
from playwright.sync_api import expect

from auctions.models import Auction
from exchange.inbound import intake
from tests.support import documents as make
from tests.support import real_size
from tests.support.codes import A, B
from tests.support.market import Party
from tests.support.visitor import PHONE

pytestmark = pytest.mark.browser


def test_a_request_at_real_size(visit, real_market):
    tso = visit(real_market.tso.user, at="/auctions/new/")
    tso.fill(point="Point 150", invited=["Trader 299", "Shipper A"], quantity="400")
    tso.fill(mechanism="Ascending clock", start_price="1")
    tso.click("Rest of this gas day")
    tso.reads("Fri 26 Mar 2027, 11:00 CET until Sat 27 Mar 2027, 06:00 CET: 19 hours")
    tso.click("Range of gas days")
    tso.page.get_by_label("First gas day").fill("2027-03-29")
    tso.page.get_by_label("Last gas day").fill("2027-03-31")
    tso.reads("3 whole gas days, 29 Mar 2027 to 31 Mar 2027")
    tso.fill(start_date="2027-03-30", start_time="03:00", end_date="2027-03-30")
    tso.sees("3 hours, within gas day 29 Mar 2027")
    tso.fits("request")
    tso.click("Preview")
    tso.sees("There is no price cap")
    tso.fits("request-preview")
    tso.click("Send the request")
    tso.reads("Time left")
    auction = Auction.objects.get()
    assert str(auction.period) == "2027-03-30T01:00Z/2027-03-30T04:00Z"
    assert auction.point.name == "Point 150"
    assert [each.name for each in auction.invited.all()] == ["Shipper A", "Trader 299"]


def test_a_running_clock_keeps_its_form_and_a_typed_bid_in_place(visit, market, clock):
    market.send(make.request(mechanism=make.CLOCK, start_price=1))
    market.send(make.bid(A, 100), make.bid(B, 1000, "1.1"))
    shipper = visit(market.a.user, at=Auction.objects.get().get_absolute_url(), screen=PHONE)
    shipper.fill(quantity="90")
    shipper.reads("Total value: 90.00 EUR")
    shipper.reads("Withdraw")
    place = "button => button.getBoundingClientRect().top + scrollY"
    send = shipper.page.get_by_role("button", name="Send the change")
    before = send.evaluate(place)
    clock.run(minutes=10)
    clock.run(minutes=10)
    shipper.sees("Why the price stepped back")
    shipper.reads("Total value: 91.80 EUR")
    shipper.reads("You can offer up to 100 kWh/h")
    shipper.reads("What you can no longer take back")
    expect(shipper.page.get_by_role("button", name="Withdraw")).to_have_count(0)
    assert send.evaluate(place) == before
    shipper.fits("clock")
    shipper.click("Send the change")
    shipper.reads("offer at least that")
    shipper.reads("Change your bid")


def test_a_clocks_page_shows_what_counts_and_a_tso_sees_its_trades(visit, market, clock):
    market.send(make.request(mechanism=make.CLOCK, start_price="1.2"), make.bid(A, 400, "1.2"))
    clock.run(minutes=10)
    shipper = visit(market.a.user, at=Auction.objects.get().get_absolute_url())
    shipper.page.get_by_role("link", name="Change", exact=True).click()
    shipper.reads("What you can no longer take back")
    expect(shipper.page.locator("main")).not_to_contain_text("replaces your bid", ignore_case=True)
    shipper.fill(quantity="700", price="1.44")
    shipper.click("Send the change")
    shipper.sees("you offer 400\u00a0kWh/h at 1.32\u00a0EUR: round 1 counted that, so it stands")
    clock.run(minutes=10)
    market.send(make.bid(B, 900))
    expect(shipper.page.locator("#offer")).to_contain_text("700")
    clock.run(minutes=10)
    shipper.reads("Why the price stepped back")
    expect(shipper.page.locator("#offer")).to_contain_text("400")
    shipper.fits("binding")

    market.send(make.request("SALE", make.FIRST_COME, cap=2))
    tso = visit(market.tso.user, at=Auction.objects.latest("id").get_absolute_url())
    expect(tso.page.locator("main")).not_to_contain_text("sealed")
    market.send(make.bid(A, 300, auction="SALE"))
    tso.reads("accepted in full")
    tso.fits("trades")


def test_a_shippers_day_in_a_busy_market(visit, transactional_db, market, clock):
    """Only the last auctions come after the market has grown, since each tells 300 shippers."""
    for n in range(27):
        market.send(make.request(f"OLD-{n}", period=make.day(2 + n % 20)))
        market.send(make.bid(A, 100 + n, "0.125", auction=f"OLD-{n}"))
    clock.run(hours=2)
    for n in range(12):
        market.send(make.request(f"NEW-{n}"), make.bid(A, 10, 1, auction=f"NEW-{n}"))
    market.send(make.request("SALE", make.FIRST_COME, cap=2, period=make.day(25)))
    real_size.grow()

    shipper = visit()
    shipper.open("/")
    shipper.sees("Closing soon")
    shipper.fits("public")
    shipper = visit(market.a.user, screen=PHONE)
    shipper.sees("You sold 126 kWh/h")
    shipper.fits("shipper-home")
    shipper.click("All your bids")
    shipper.sees("Trades and results")
    shipper.fits("own-bids")
    shipper.open("/auctions/")
    shipper.fits("all-auctions")
    expect(shipper.page.locator("tbody tr:visible")).to_have_count(6)
    shipper.click("Show 19 more")
    expect(shipper.page.locator("tbody tr:visible")).to_have_count(25)

    shipper.page.locator("tr", has_text="SALE").get_by_role("link").click()
    shipper.reads("You can offer up to 1\u202f000 kWh/h")
    shipper.fill(quantity="300")
    shipper.page.keyboard.press("Enter")
    shipper.sees("Nothing is sold yet")
    shipper.page.keyboard.press("Enter")
    shipper.fits("confirm-sale")
    assert Auction.objects.latest("id").bought == 0
    shipper.click("Sell 300")
    shipper.reads("You sold 300 kWh/h for 600.00 EUR")


def test_a_result_and_the_home_pages_at_real_size(visit, real_market, clock):
    real_market.send(make.request(quantity=5000, invited=real_size.ALL_SHIPPERS[:30]))
    for n, code in enumerate(real_size.ALL_SHIPPERS[:30]):
        bid = make.bid(code, 300, f"1.{n:02}")
        intake.submit(bid, actor=Party(code).actor, now=make.now())
    clock.run(hours=2)
    overdrawn = (make.limit(code, "L", 100, used=150) for code in real_size.ALL_SHIPPERS)
    real_market.send(make.limits(*overdrawn))
    for n in range(6):
        real_market.tso.post(b"rubbish")
        real_market.send(make.request(f"R{n}", invited=[A]))
        real_market.send(make.curtailment(make.curtailed({"ACC-001": n}), to=A))
    clock.run(hours=1)

    tso = visit(real_market.tso.user, at=Auction.objects.earliest("id").get_absolute_url())
    tso.sees("5\u202f800.00 EUR")
    tso.fits("result")
    tso.open("/home/")
    tso.sees("Credit warnings")
    tso.fits("tso-home")
    operator = visit(real_market.operator_user)
    operator.fits("operator-home")
    operator.click("Refused documents")
    expect(operator.page.locator("tbody tr")).to_have_count(6)
