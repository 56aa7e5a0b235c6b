import re
from datetime import timedelta

import pytest
from playwright.sync_api import expect

from auctions.models import Auction
from curtailment.models import Notice
from registry.models import Participant
from tests.support import documents as make
from tests.support.codes import POINT, A
from tests.support.curtailments import told
from tests.support.market import load_worked_example, positions_of

pytestmark = pytest.mark.browser


def test_the_worked_example(visit, market, clock):
    load_worked_example()
    tso = visit(market.tso.user)
    tso.click("Relieve a congestion")
    tso.fill(point="Border", capacity="2400")
    tso.click("See what is over")
    tso.sees("Firm capacity over 600")
    tso.fill(buy__cap="3")
    tso.fits("congestion-choice")
    tso.click("Buy back first")
    tso.reads("at most 1\u202f800.00")
    tso.click("Open the auction")
    tso.sees("Buying back")

    shipper = visit(market.a.user, at=Auction.objects.get().get_absolute_url())
    shipper.fill(quantity="300", price="2")
    shipper.page.keyboard.press("Enter")
    shipper.reads("Your bid is placed")
    clock.run(hours=2)
    tso.page.reload()
    for tile in ("Need 600", "Bought 300", "Cost 600.00", "Cut 300", "Acknowledged 0 of 4"):
        tso.reads(re.compile(tile.replace(" ", r"\s*")))
    tso.fits("congestion")
    tso.click("Positions")
    tso.sees("Entry capacity")
    for name, usable in (("A", 622), ("B", 889), ("C", 889)):
        expect(tso.page.locator("tr", has_text=f"Shipper {name}").first).to_contain_text(
            f"{usable}"
        )
    tso.fits("positions")

    # A fall of 400 includes the sale, so 2400 is shared by 600, 1000 and 1000.
    load_worked_example(A=600)
    tso.open(Notice.objects.first().curtailment.get_absolute_url())
    tso.sees("Out of date")
    tso.click("Send fresh shares")
    tso.reads("Version 2")
    assert positions_of(market.tso, day=1) == [554, 923, 923]


def test_a_weeks_curtailment_at_real_size_from_preview_to_the_last_call(visit, real_market):
    Participant.objects.update(telephone="+31 20 555 0100", contact_name="Dispatch desk")
    days = [make.day(n).start.date() for n in range(1, 8)]
    rows = [f"{POINT};entry;{d};{d + timedelta(1)};{150_000 + 300 * n}" for n, d in enumerate(days)]
    tso = visit(real_market.tso.user, at="/curtailments/new/")
    tso.page.get_by_text("Load a long profile").click()
    tso.upload("week.csv", "\n".join(["point;direction;start;end;capacity", *rows]).encode())
    tso.click("Load the profile")
    tso.fill(remark="Compressor 2 is out")
    tso.fits("curtailment-form")
    tso.click("Preview")
    tso.sees("This cuts up to 150\u202f000")
    assert tso.page.locator("[name^=figure-]").count() == 0
    tso.click("Accounts")
    tso.fill(figure__0__0="400")
    tso.fits("curtailment-preview")
    tso.page.keyboard.press("Enter")
    tso.reads("add up to less")
    tso.click("Send to 301 recipients")
    tso.sees("on its way")
    assert tso.page.get_by_role("link", name="By telephone").count() == 301
    assert told(real_market.a) == [(1, {"ACC-001": [400, 501, 502, 503, 504, 505, 506]})]

    tso.fill(search="Trader 11")
    tso.click("Filter")
    tso.fits("curtailment-board")
    recipients = tso.page.get_by_role("region", name="Recipients")
    assert recipients.evaluate("table => table.scrollWidth - table.clientWidth") == 0
    tso.page.locator("tr:has(#row-2)").get_by_role("link", name="By telephone").click()
    tso.sees("+31 20 555 0100")
    tso.fill(name="Night shift")
    tso.click("Record the acknowledgement")
    tso.reads("Recorded that Trader 111")
    assert tso.page.url.endswith("?search=Trader+11#row-2")
    expect(tso.page.locator("#row-2")).to_contain_text("Trader 112")

    shipper = visit(real_market.a.user, at=Notice.objects.get(recipient__eic=A).get_absolute_url())
    shipper.sees("Compressor 2 is out")
    shipper.fits("notice")
