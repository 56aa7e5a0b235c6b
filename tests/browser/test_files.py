import threading

import pytest
from playwright.sync_api import expect

from credit.statements import COLUMNS
from positions.loads import holdings
from registry.models import Participant
from spreadsheets import progress
from spreadsheets.writing import as_csv
from tests.support.codes import A
from tests.support.market import HOLDING_HEADER, holding

pytestmark = pytest.mark.browser


def test_credit_and_holdings_are_kept_at_real_size(visit, real_market, monkeypatch):
    def preview_limits(shippers, amount):
        rows = [
            [eic, "G", "NET", "EUR", amount, 60, "2027-03-26", "2028-01-01"] for eic in shippers
        ]
        tso.open("/credit/limits/upload/")
        tso.fill(identification="LIST")
        tso.upload("limits.csv", as_csv([[column.name for column in COLUMNS], *rows]))
        tso.click("Preview")

    shippers = list(Participant.objects.shippers().values_list("eic", flat=True))
    tso = visit(real_market.tso.user, at="/credit/")
    preview_limits(shippers, 100)
    tso.click("Confirm")
    tso.reads("Loaded 300 limits")
    tso.fits("credit-loaded")
    preview_limits(shippers[:200], 50)
    tso.sees("100 limits are withdrawn")
    tso.fits("credit-preview")

    tso.open("/credit/limits/new/")
    tso.fill(shipper="Trader 299", limit="EXTRA", framework="net", amount="5")
    tso.fill(start_date="2027-04-01", end_date="2028-01-01")
    tso.click("Send")
    tso.sees("only in case or punctuation")
    tso.fits("credit-form")
    tso.fill(framework="NET")
    tso.click("Send")
    tso.reads("Saved limit EXTRA. First gas day 1 Apr 2027, last gas day 31 Dec 2027.")
    tso.fits("credit-account")
    tso.open("/credit/report/")
    tso.fill(shippers=["Trader 299"])
    tso.fits("credit-report")

    # The load is held up until the page has shown how far it has come.
    shown, replace = threading.Event(), holdings.bookings.replace
    monkeypatch.setattr(progress, "MANY", 1)
    monkeypatch.setattr(
        holdings.bookings, "replace", lambda *a, **k: (replace(*a, **k), shown.wait(60))
    )
    tso.open("/holdings/import/")
    tso.upload("holdings.csv", as_csv([HOLDING_HEADER, holding(A, "A1", 1)]))
    tso.click("Preview")
    expect(tso.page.locator("[data-progress]")).to_have_text("Storing rows: 1 of 1")
    shown.set()
    tso.sees("Left with no holdings")
    tso.fits("holdings-preview")
