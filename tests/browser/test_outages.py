import pytest

from auctions.models import Auction
from curtailment.models import Notice
from tests.support import documents as make
from tests.support.outages import (
    assert_all_agree,
    figures_told,
    load_holdings_for_a_year,
    load_technical_data,
)
from tests.support.visitor import PHONE

pytestmark = pytest.mark.browser
REASON = "Pigging <b>north</b> & south"


def test_one_outage_from_its_announcement_to_its_end(visit, market, clock, settings):
    settings.SESSION_COOKIE_AGE = 100 * 24 * 3600
    load_technical_data()
    load_holdings_for_a_year()
    period, public = make.day(53), visit(screen=PHONE)

    def everything_says(version, status, available):
        figures = {"available": available, "unavailable": 3300 - available}
        assert_all_agree(version=version, status=status, **figures, period=period, reason=REASON)
        public.open("/")
        public.click("Outage calendar")
        public.reads(f"Planned maintenance: {REASON}")
        public.reads(f"version {version}")

    tso = visit(market.tso.user, at="/congestions/new/")
    tso.fill(point="Border", cause="Planned", capacity="2700", reason=REASON)
    tso.fill(start_date="2027-05-18", end_date="2027-05-19")
    tso.fill(notify_at_date="2027-05-11", notify_at_time="10:00")
    tso.page.get_by_label("Publish it").check()
    tso.click("See what is over")
    tso.sees("will be public, as planned maintenance")
    tso.fits("planned-choice")
    tso.click("Announce it")
    tso.sees("sent on 11 May 2027, 10:00 CEST")
    everything_says(1, "62G", 2700)

    tso.click("Revise")
    tso.fill(capacity="2400")
    tso.click("Revise it")
    tso.reads("now in version 2")
    tso.fits("planned")
    everything_says(2, "62G", 2400)
    public.sees("Timeline")
    public.fits()
    shipper = visit(market.a.user)
    shipper.sees("800\xa0kWh/h Expected")
    shipper.fits("expected")

    tso.click("Buy back")
    tso.fill(buy__cap="3")
    tso.click("Buy back first")
    tso.sees("at most 1\u202f800.00")
    tso.click("Open the auction")
    tso.reads("Buying back")
    shipper.open(Auction.objects.get().get_absolute_url())
    shipper.fill(quantity="300", price="2")
    shipper.click("Send the bid")
    shipper.reads("Your bid is placed")
    clock.run(hours=2)
    shipper.open("/home/")
    shipper.reads("622\xa0kWh/h Expected")
    assert not Notice.objects.exists()
    everything_says(2, "62G", 2400)

    clock.run(days=46)
    assert figures_told(market.a, market.b, market.c) == [[622], [889], [889]]
    shipper.open(Notice.objects.get(recipient=market.a.participant).get_absolute_url())
    shipper.page.get_by_role("button", name="Acknowledge").first.click()
    tso.reads("Acknowledged 1 of 4")
    everything_says(2, "62G", 2400)

    clock.run(period.end)
    everything_says(3, "69G", 2400)
    public.page.locator(".timeline-row a").click()
    public.sees("3. Over")
    public.fits("outage")
