"""A standing use never vanishes."""

import pytest

from edigas.codes import Status
from exchange.delivering import courier
from tests.support import documents as make
from tests.support import forms
from tests.support.credit import draw, figures, limit, patch, reported, state_worked_example
from tests.support.market import text_of

YEAR = "2027-01-01", "2028-01-01"


def cancel(market, name, **more):
    return market.post(make.limits(limit(name, 0, *YEAR, status=Status.CANCELLED, **more)))


def position(party, day):
    names = ("limit", "platform_use", "uncovered_use", "state")
    return tuple(figures(party, name, day)[0] for name in names)


def warnings_of(party):
    return [each["text"].replace("\u00a0", " ") for each in party.get("credit/warnings/")]


@pytest.mark.parametrize("until", [None, "2027-10-01"])
def test_a_use_moves_when_its_limit_is_shortened_even_past_the_amount(market, until):
    market.send(make.limits(limit("BIG", 100_000, "2027-01-01", "2027-12-01")))
    market.send(make.limits(limit("SMALL", 45_000, *YEAR)))
    draw(market, "U", "85000", "2027-09-01", until)
    answer = market.post(make.limits(limit("BIG", 100_000, "2027-01-01", "2027-06-01")))
    assert "overdrawn today or later: 1" in answer.text
    assert position(market.tso, "2027-09-01") == ("45000", "85000", "0", "overdrawn")
    assert "Healthy" not in market.tso.page("/credit/?gas_day=2027-09-01")
    assert reported(market) == {"BIG": 0, "SMALL": 85_000}


def test_a_report_has_the_use_of_a_cancelled_limit_on_the_one_that_is_left(market):
    market.send(make.limits(limit("OLD", 100, *YEAR), limit("NEW", 70, "2027-01-01", "2029-01-01")))
    draw(market, "U", "80")
    cancel(market, "OLD")
    assert reported(market) == {"NEW": 80}
    assert position(market.tso, "2027-03-26") == ("70", "80", "0", "overdrawn")


def test_a_reports_page_names_the_use_that_it_cannot_hold(market):
    state_worked_example(market)
    draw(market, "YEAR", "50", "2028-01-01", "2029-01-01")
    cancel(market, "H2", used=7)
    page = forms.submit(market.tso.web, "/credit/report/").url
    market.tso.send(make.acknowledgement(market.tso.mail("ANS")[0]))
    text = market.tso.page(page)
    assert "YEAR of Shipper A under F: 50.00 EUR uncovered on gas days 1 Jul 2028 to 31 Dec" in text
    assert "Cancelled limit H2 of Shipper A under F: 7.00 EUR used outside" in text
    cancel(market, "H1")
    assert "Booking YEAR" in market.tso.call("credit/reports/").json()["error"]["message"]


def test_uncovered_use_is_warned_of_and_moves_to_the_next_limit(market, clock, mailoutbox):
    for party in (market.tso, market.a):
        party.change(email=f"{party.eic}@test.example")
    market.send(make.limits(limit("L", 100, *YEAR)))
    draw(market, "U", "50", "2027-04-01", "2028-01-01")
    market.send(make.limits(limit("L", 100, "2027-01-01", "2027-07-01")))
    clock.run()
    courier.deliver_due()
    assert position(market.a, "2027-06-30") == ("100", "50", "0", "healthy")
    assert position(market.a, "2027-07-01") == ("0", "50", "50", "overdrawn")
    words = "50.00 EUR is uncovered on gas days 1 Jul 2027 to 31 Dec 2027."
    assert warnings_of(market.tso) == [f"Use outlasts its cover under F: {words}"]
    assert [words in mail.body.replace("\u00a0", " ") for mail in mailoutbox] == [True, True]

    clock.run(days=90)
    assert "50.00 EUR of use has no cover after that" in warnings_of(market.a)[-1]
    assert patch(market, "U", amount="40").status_code == 200
    market.send(make.limits(limit("NEXT", 60, "2027-07-01", "2027-10-01")))
    assert position(market.a, "2027-09-30") == ("60", "40", "0", "healthy")
    assert position(market.a, "2027-10-01") == ("0", "40", "40", "overdrawn")
    market.tso.api.delete("/api/v1/credit/uses/U/")
    assert figures(market.a, "state", "2027-10-01") == [None]


def test_an_expiring_limit_warns_of_the_use_without_an_end_that_stands_on_it(market, clock):
    market.send(make.limits(limit("L", 100, "2027-01-01", "2027-04-01")))
    draw(market, "U", "30")
    clock.run()
    assert "30.00 EUR of use has no cover after that" in warnings_of(market.tso)[0]


def test_a_use_without_an_end_follows_a_replacement_that_comes_later(market):
    market.send(make.limits(limit("OLD", 100, *YEAR)))
    draw(market, "U", "80", "2027-05-01")
    cancel(market, "OLD")
    assert position(market.tso, "2027-05-01") == ("0", "80", "80", "overdrawn")
    market.send(make.limits(limit("NEW", 200, "2027-04-01", "2027-06-01")))
    days = "2027-04-01", "2027-05-01", "2027-06-01"
    assert figures(market.tso, "platform_use", *days) == ["80", "80", "0"]


def test_a_use_from_a_past_day_keeps_its_days_under_a_limit_that_starts_tomorrow(market):
    market.send(make.limits(limit("OLD", 100, *YEAR), name="LIST"))
    draw(market, "U", "80", "2027-02-01")
    market.send(make.limits(limit("NEW", 100, "2027-03-27", "2028-01-01"), name="LIST", version=2))
    assert position(market.tso, "2027-03-26") == ("0", "80", "80", "overdrawn")
    assert position(market.tso, "2027-12-31") == ("100", "80", "0", "nearly_full")


def test_withdrawing_a_limit_that_is_over_does_not_bring_its_use_back(market):
    year = limit("YEAR", 100, *YEAR)
    market.send(make.limits(limit("JAN", 100, "2027-01-01", "2027-02-01"), year, name="LIST"))
    draw(market, "U", "80", "2027-01-15")
    market.send(make.limits(year, name="LIST", version=2))
    assert figures(market.tso, "platform_use", "2027-01-15", "2027-03-26") == ["80", "0"]


def test_lowering_a_use_never_makes_it_count_on_more_days(market):
    market.send(make.limits(limit("OLD", 100, "2027-01-01", "2027-06-01")))
    draw(market, "U", "80", "2027-01-15")
    past, later = limit("PAST", 100, "2027-01-01", "2027-02-01"), ("2027-02-01", "2028-01-01")
    market.send(make.limits(past, limit("LATER", 100, *later)))
    cancel(market, "OLD")
    market.send(make.limits(limit("YEAR", 5, *YEAR)))
    patch(market, "U", amount="70")
    assert figures(market.tso, "platform_use", "2027-05-31", "2027-06-01") == ["70", "0"]


def test_a_negative_limit_covers_nothing(market):
    market.send(make.limits(limit("L", 100, *YEAR), limit("MINUS", -10, *YEAR)))
    draw(market, "U", "80", "2027-04-01", "2027-05-01")
    cancel(market, "L")
    assert position(market.tso, "2027-04-01") == ("-10", "80", "80", "overdrawn")


def test_a_warning_has_fresh_figures_before_any_worker_runs(market, clock):
    market.send(make.limits(limit("L", 100, *YEAR)))
    draw(market, "U", "90")
    clock.run()
    patch(market, "U", amount="95")
    assert warnings_of(market.a)[0].startswith("95.00 EUR of 100.00 EUR")
    market.send(make.limits(limit("L", 50, *YEAR)))
    for page in (market.tso.page("/home/"), market.a.page("/home/"), market.tso.page("/credit/")):
        assert "95.00 EUR of 50.00 EUR" in page
        assert "of 100.00 EUR" not in page
    patch(market, "U", amount="5")
    assert "No warning stands" in text_of(market.operator.get("/credit/"))
