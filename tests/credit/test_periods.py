"""Uses over a period, by the API. Every figure is worked out by hand."""

from functools import partial

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from credit import uses
from credit.models import LedgerEntry, Use
from tests.support import documents as make
from tests.support.codes import A, B
from tests.support.credit import (
    draw,
    figures,
    limit,
    patch,
    refusal,
    reported,
    state_worked_example,
)
from tests.support.races import meet_after, no_lock, together

YEAR = "2028-01-01", "2029-01-01"


@pytest.fixture
def halves(market):
    state_worked_example(market)
    return market


def test_the_worked_example(halves):
    assert refusal(draw(halves, "BIG", "80", *YEAR)) == ("60", "2028-07-01")
    taken = draw(halves, "YEAR", "50", *YEAR)
    assert (taken.status_code, taken.json()["until"]) == (201, "2029-01-01")
    days = "2027-12-31", "2028-01-01", "2028-06-30", "2028-07-01", "2028-12-31", "2029-01-01"
    assert figures(halves.tso, "headroom", *days) == [None, "50", "50", "10", "10", None]
    assert draw(halves, "FEB", "50", "2028-02-01", "2028-03-01").status_code == 201
    assert draw(halves, "MAR", "50", "2028-03-01", "2028-04-01").status_code == 201
    days = "2028-01-31", "2028-02-01", "2028-03-31", "2028-04-01"
    assert figures(halves.a, "headroom", *days) == ["50", "0", "0", "50"]
    assert reported(halves) == {"H1": 100, "H2": 50}
    assert [each["platform_use"] for each in halves.tso.get("credit/limits/")] == ["100", "50"]


def test_a_guarantee_that_ends_next_month_cannot_back_a_year(market):
    market.send(make.limits(limit("L", 100, "2027-03-01", "2027-05-01")))
    assert refusal(draw(market, "U", "1", "2027-04-01", "2028-04-01")) == ("0", "2027-05-01")


def test_a_refusal_has_the_least_headroom_and_the_first_day_that_fails(halves):
    draw(halves, "OCT", "55", "2028-10-01", "2028-11-01")
    refused = draw(halves, "U", "80", *YEAR)
    assert refusal(refused) == ("5", "2028-07-01")
    assert "2028-07-01 is 60. On gas day 2028-10-01 it is 5." in refused.json()["error"]["message"]


def test_a_report_forgets_the_days_that_are_past(halves, clock):
    draw(halves, "YEAR", "10", *YEAR)
    draw(halves, "FEB", "50", "2028-02-01", "2028-03-01")
    clock.move(days=340)  # 29 February 2028
    assert reported(halves) == {"H1": 60, "H2": 10}
    clock.move(days=1)
    assert reported(halves) == {"H1": 10, "H2": 10}


def test_each_day_draws_on_the_limits_that_then_expire_first(market):
    long, short = limit("LONG", 100, *YEAR), limit("SHORT", 30, "2028-03-01", "2028-05-01")
    market.send(make.limits(long, short))
    draw(market, "U", "50", "2028-03-01", "2028-05-01")
    assert reported(market) == {"LONG": 20, "SHORT": 30}
    patch(market, "U", amount="25")
    assert reported(market) == {"LONG": 0, "SHORT": 25}


def test_a_use_without_an_end_needs_room_on_each_remaining_day_of_its_limits(halves):
    draw(halves, "MAY", "70", "2028-05-01", "2028-06-01")
    assert refusal(draw(halves, "U", "31", "2028-06-15")) == ("30", "2028-05-01")
    halves.send(make.limits(limit("MINUS", -85, "2028-02-01", "2028-03-01")))
    assert refusal(draw(halves, "U", "20", "2028-06-15")) == ("15", "2028-02-01")
    assert draw(halves, "U", "15", "2028-06-15").status_code == 201
    days = "2028-01-01", "2028-02-01", "2028-07-01"
    assert figures(halves.tso, "headroom", *days) == ["85", "0", "60"]


def test_each_change_is_a_step_in_the_ledger(halves, clock):
    draw(halves, "U", "70", "2028-05-01", "2028-06-01")
    then = make.now().isoformat()
    clock.move(hours=1)
    assert refusal(patch(halves, "U", amount="101")) == ("30", "2028-05-01")
    assert refusal(patch(halves, "U", until="2028-08-01")) == ("60", "2028-07-01")
    changes = {"amount": "60"}, {"until": "2028-08-01"}, {"until": "2028-06-01"}, {"amount": "100"}
    for terms in (*changes, changes[-1]):
        assert patch(halves, "U", **terms).json().items() >= terms.items()
    halves.tso.api.delete("/api/v1/credit/uses/U/")
    fields = ("step", "kind", "moved", "gas_day", "until", "platform_use")
    assert [tuple(map(e.get, fields)) for e in halves.a.get("credit/ledger/") if e["use"]] == [
        ("recorded", "drawn", "70", "2028-05-01", "2028-06-01", "70"),
        ("lowered", "released", "10", "2028-05-01", "2028-06-01", "60"),
        ("extended", "drawn", "60", "2028-06-01", "2028-07-01", "60"),
        ("extended", "drawn", "60", "2028-07-01", "2028-08-01", "60"),
        ("shortened", "released", "60", "2028-06-01", "2028-07-01", "60"),
        ("shortened", "released", "60", "2028-07-01", "2028-08-01", "0"),
        ("raised", "drawn", "40", "2028-05-01", "2028-06-01", "100"),
        ("released", "released", "100", "2028-05-01", "2028-06-01", "0"),
    ]
    assert figures(halves.tso, "platform_use", "2028-05-01", known_at=then) == ["70"]


def test_an_overdrawn_use_can_still_be_lowered_and_shortened(halves):
    draw(halves, "U", "60", *YEAR)
    halves.send(make.limits(limit("H2", 10, "2028-07-01", "2029-01-01")))
    assert patch(halves, "U", amount="50").status_code == 200
    assert patch(halves, "U", until="2028-09-01").status_code == 200
    assert figures(halves.tso, "headroom", "2028-08-31", "2028-09-01") == ["-40", "10"]


def test_a_late_repeat_of_the_first_request_does_not_undo_a_change(halves):
    draw(halves, "U", "50", *YEAR)
    for amount in ("40", "30"):
        patch(halves, "U", amount=amount, until="2028-02-01")
    repeat = draw(halves, "U", "50", *YEAR)
    assert (repeat.status_code, repeat.json()["amount"]) == (200, "30")
    assert draw(halves, "U", "50", "2028-01-01", "2028-12-01").status_code == 422


@pytest.mark.parametrize(
    ("terms", "status", "words"),
    [
        ({}, 400, "Give a new amount"),
        ({"amount": "0"}, 422, "above zero"),
        ({"amount": None}, 400, "null"),
        ({"until": "2028-01-01"}, 422, "not included"),
        ({"until": "soon"}, 400, "format"),
    ],
)
def test_a_bad_change_is_refused_with_its_cause(halves, terms, status, words):
    draw(halves, "U", "50", *YEAR)
    response = patch(halves, "U", **terms)
    assert (response.status_code, LedgerEntry.objects.count()) == (status, 4)
    assert words in response.json()["error"]["message"]


def test_only_a_standing_use_can_be_changed(halves):
    assert patch(halves, "U", amount="1").status_code == 404
    draw(halves, "U", "50", *YEAR)
    halves.tso.api.delete("/api/v1/credit/uses/U/")
    assert "is released" in patch(halves, "U", amount="1").json()["error"]["message"]


def test_positions_can_be_asked_for_one_shipper_and_look_ahead(halves):
    halves.send(make.limits(limit("L", 5, *YEAR, shipper=B)))
    draw(halves, "U", "50", *YEAR)
    (row,) = halves.tso.get("credit/positions/", shipper=A, gas_day="2028-01-01")
    assert (row["least_headroom"], row["least_headroom_on"]) == ("10", "2028-07-01")
    assert halves.b.get("credit/positions/", shipper=A, gas_day="2028-01-01") == []


def test_seventy_years_take_the_queries_and_entries_of_one_day(market):
    market.send(make.limits(limit("L", 100, "2027-01-01", "2100-01-01")))
    costs, _ = [], market.tso.token
    for until in ("2027-03-27", "2099-01-01"):
        with CaptureQueriesContext(connection) as queries:
            assert draw(market, until, "1", until=until).status_code == 201
        costs.append((len(queries), Use.objects.get(reference=until).entries.count()))
    assert costs[0] == costs[1]


def test_racing_uses_and_raises_never_overdraw_a_day(transactional_db, halves):
    """July has room for five more of 10, whether as a new use of either kind or as a raise."""
    for number in range(5):
        draw(halves, f"OLD{number}", "2", *YEAR)
    answers = together(
        *(partial(draw, halves, f"YEAR{number}", "10", *YEAR) for number in range(5)),
        *(partial(draw, halves, f"OPEN{number}", "10", "2028-08-01") for number in range(5)),
        *(partial(patch, halves, f"OLD{number}", amount="12") for number in range(5)),
    )
    assert [answer.status_code for answer in answers].count(409) == 10
    assert figures(halves.tso, "headroom", "2028-07-01") == ["0"]


@pytest.mark.postgres
def test_without_the_lock_a_use_and_a_raise_would_overdraw(transactional_db, halves, monkeypatch):
    draw(halves, "OLD", "1", *YEAR)
    meet_after(monkeypatch, uses, "place", is_locked=False)
    monkeypatch.setattr(uses, "lock", no_lock)
    answers = together(
        partial(draw, halves, "NEW", "59", *YEAR), partial(patch, halves, "OLD", amount="60")
    )
    assert [answer.status_code for answer in answers] == [201, 200]
