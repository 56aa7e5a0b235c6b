"""A holds 1000 firm. B has 100 interruptible since January, C 100 and D 300 since March."""

import pytest

from curtailment.models import Notice
from spreadsheets.writing import as_csv
from tests.support import documents as make
from tests.support.codes import A, D
from tests.support.curtailments import NEW, load_ranks, nomination, order, post_tariffs, tariff
from tests.support.market import holding, load_holdings, positions_of

pytestmark = pytest.mark.browser


def preview(tso, total, **more):
    tso.open(NEW)
    tso.fill(form__0__point="Border", form__0__capacity=str(total), **more)
    tso.fill(form__0__start_date="2027-03-28", form__0__start_time="06:00")
    tso.fill(form__0__end_date="2027-03-29", form__0__end_time="06:00")
    tso.click("Preview")
    tso.sees("Who is served first")


def nominate(tso, *figures):
    header = "tso", "point", "account", "direction", "start", "end", "quantity", "unit"
    rows = (nomination(f"{name}1", q) for name, q in zip("ABCD", figures, strict=True))
    tso.open("/nominations/import/")
    tso.upload("nominations.csv", as_csv([header, *rows]))
    tso.click("Preview")
    tso.click("Confirm")
    tso.page.wait_for_url("**/nominations/")


def test_the_later_contract_is_interrupted_first(visit, market):
    load_ranks(market)
    tso = visit(market.tso.user)
    for total, figures in (
        (900, ["900", "0", "0", "0"]),
        (1050, ["1000", "50", "0", "0"]),
        (1300, ["1000", "100", "50", "150"]),
    ):
        preview(tso, total)
        fields = tso.page.locator("[name^=figure-]").all()
        assert [field.input_value() for field in fields] == figures
    tso.fits("ranks")
    tso.click("Send to")
    tso.sees("on its way")
    tso.fits("board")

    shipper = visit(market.d.user, at=Notice.objects.get(recipient__eic=D).get_absolute_url())
    shipper.sees("Your contract of 3 Mar 2027 is served at 50%")
    shipper.fits("notice-by-rank")


def test_shares_by_nominations_follow_each_load(visit, market):
    load_ranks(market)
    tso = visit(market.tso.user)
    nominate(tso, 700, 100, 100, 100)
    number = order(market, capacity=1000, basis="nominations").json()["id"]
    assert not Notice.objects.exists()
    for figures, is_outdated, usable in (
        ((800, 100, 100, 100), True, [1000, 100, 50, 50]),
        ((800, 100, 50, 100), False, [1000, 100, 50, 50]),
        ((600, 100, 50, 100), True, [1000, 100, 100, 300]),
    ):
        nominate(tso, *figures)
        tso.open(f"/congestions/{number}/")
        tso.sees("It is shared by nominations")
        assert tso.page.get_by_text("Send fresh shares").count() == is_outdated
        if is_outdated:
            tso.click("Send fresh shares")
        assert positions_of(market.tso) == usable


def test_a_loss_is_in_the_register_and_on_the_statement(visit, market):
    load_holdings(holding(A, "A1", 100_000, "interruptible"))
    start = make.day(2).start
    for total, first, after in ((50_000, 0, 4), (20_000, 4, 6)):
        hours = {"start": start + first * make.HOUR, "end": start + after * make.HOUR}
        order(market, reference=total, capacity=total, **hours)
    shipper = visit(market.a.user, at="/interruptions/")
    shipper.sees("80\u202f000")
    shipper.fits("register")
    for by, amount in (("day", "960.00"), ("hour", "180.00")):
        post_tariffs(market, tariff(by=by))
        shipper.open("/statement/")
        shipper.click("Compensation")
        shipper.sees(amount)
    shipper.fits("compensation")
