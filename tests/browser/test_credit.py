from tests.support import documents as make
from tests.support.codes import A
from tests.support.credit import USE_HEADER, limit, state_worked_example


def test_the_worked_example_and_a_limit_that_ends_before_its_booking(visit, market):
    state_worked_example(market)
    year = {"gas_day": "2028-01-01", "until": "2029-01-01"}
    shipper = visit(market.a.user, at="/credit/")
    shipper.click("Would this fit?")
    shipper.fill(party="Grid", amount="80", **year)
    shipper.click("Check")
    shipper.sees("60.00 EUR on gas day 1 Jul 2028, the first that fails: 20.00 EUR short")
    shipper.fits()

    tso = visit(market.tso.user, at="/credit/uses/")
    tso.click("Record a use")
    tso.fill(reference="YEAR", party="Shipper A", amount="80", **year)
    tso.click("Record")
    tso.sees("60.00 EUR on gas day 1 Jul 2028, the first that fails")
    tso.fits()
    tso.fill(amount="50")
    tso.click("Record")
    tso.sees("falls from 60.00 EUR to 10.00 EUR on gas day 1 Jul 2028")
    tso.fits("credit-use")

    tso.open("/credit/uses/upload/")
    months = (f"M{n},{A},F,EUR,50,2028-0{n}-01,2028-0{n + 1}-01" for n in (2, 3))
    tso.upload("uses.csv", "\n".join([USE_HEADER, *months]).encode())
    tso.click("Preview")
    tso.sees("falls from 50.00 EUR to 0.00 EUR on gas day 1 Feb 2028")
    tso.fits()
    tso.click("Confirm")
    tso.reads("Loaded uses: 2 recorded.")
    tso.fits()
    tso.click("Shipper A")
    for days, headroom in (
        ("1 Jan 2028 to 31 Jan", "50"),
        ("1 Feb 2028 to 31 Mar", "0"),
        ("1 Apr 2028 to 30 Jun", "50"),
        ("1 Jul 2028 to 31 Dec", "10"),
    ):
        row = tso.page.get_by_role("region", name="Ahead").locator("tr", has_text=days)
        assert row.locator("td").last.inner_text() == f"{headroom}.00\u00a0EUR"

    market.send(make.limits(limit("H1", 100, "2028-01-01", "2028-03-15")))
    shipper.open("/credit/?order=ahead")
    shipper.reads("from 15 Mar 2028")
    shipper.fits("credit-ahead")
    shipper.click("Grid")
    shipper.sees("up to 100.00 EUR is uncovered on gas days 15 Mar 2028 to 30 Jun 2028")
    shipper.fits("credit-uncovered")
