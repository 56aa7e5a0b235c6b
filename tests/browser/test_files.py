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
    shown, rebook = threading.Event(), holdings.Replacement.rebook
    monkeypatch.setattr(progress, "MANY", 1)
    monkeypatch.setattr(
        holdings.Replacement, "rebook", lambda self: (shown.wait(60), rebook(self))[1]
    )
    tso.open("/holdings/import/")
    tso.upload("holdings.csv", as_csv([HOLDING_HEADER, holding(A, "A1", 1)]))
    tso.click("Preview")
    expect(tso.page.locator("[data-progress]")).to_have_text("Storing rows: 1 of 1")
    shown.set()
    tso.sees("Left with no holdings")
    tso.fits("holdings-preview")


def test_a_companys_own_export_loads_after_picking_its_columns(visit, market):
    header = [*HOLDING_HEADER[:6], "Von", "Bis", "Menge (kWh/h at 25 °C)", "Stand"]
    row = [*holding(A, "A1", 0)[:6], "01.04.2027", "30.04.2027", 120000, "vorläufig"]
    tso = visit(market.tso.user, at="/holdings/import/")
    tso.upload("export.csv", as_csv([["Buchungen April"], header, row]))
    tso.click("Preview")
    tso.sees("Which column is quantity?")
    tso.fill(column__start="Von", column__end="Bis", column__quantity=header[8])
    tso.fits("pick-columns")
    tso.click("Preview")
    tso.reads("These gas days are left out: 30 April 2027.")
    tso.reads('Column "Stand": "vorläufig"')
    tso.audit()
    tso.fits("passed-over")
    tso.click("Read each end as the last gas day")
    tso.reads("is read as the last gas day")
    tso.click("Confirm")
    tso.reads("Loaded holdings")
    (loaded,) = market.tso.get("holdings/")
    assert (loaded["quantity"], loaded["end"]) == ("120000", "2027-05-01T04:00:00Z")
