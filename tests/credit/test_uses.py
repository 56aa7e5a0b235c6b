from functools import partial

import pytest

from credit import uses
from credit.models import Limit, Use
from edigas.codes import Status
from exchange.delivering import courier
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import STRANGER, A, B
from tests.support.credit import draw
from tests.support.races import meet_after, no_lock, together


def test_drawing_and_releasing_are_safe_to_repeat(market):
    market.send(make.limits(make.limit(A, "L", 100, used="0.00000001")))
    assert [draw(market, "a/1", "60").status_code for _ in range(2)] == [201, 200]
    assert draw(market, "a/1", "61").status_code == 422
    refused = draw(market, "2", "40")
    assert (refused.status_code, refused.json()["headroom"]) == (409, "39.99999999")
    assert [market.tso.api.delete("/api/v1/credit/uses/a/1/").status_code for _ in range(2)] == [
        204,
        204,
    ]
    assert draw(market, "a/1", "60").json()["released_at"]
    assert draw(market, "2", "99.99999999").status_code == 201


@pytest.mark.parametrize(
    ("changes", "status"),
    [
        ({"amount": "0"}, 422),
        ({"amount": "NaN"}, 400),
        ({"amount": "1e3"}, 400),
        ({"amount": [1]}, 400),
        ({"shipper": STRANGER}, 422),
        ({"gas_day": "9999-12-31"}, 400),
        ({"framework": "G"}, 409),
        ({"reference": "\x00"}, 400),
        ({"currency": "XXX"}, 400),
    ],
)
def test_a_bad_use_is_refused_in_the_one_error_shape(market, changes, status):
    market.send(make.limits(make.limit(A, "L", 100)))
    response = draw(market, **{"reference": "1", "amount": "1", **changes})
    assert (response.status_code, Use.objects.count()) == (status, 0)
    assert response.json()["error"]["faults"][0]["message"]


def test_a_limit_may_be_cut_below_its_use_but_not_moved_from_under_it(market):
    market.send(make.limits(make.limit(A, "L", 100)))
    draw(market, "1", "80")
    assert market.post(make.limits(make.limit(A, "L", 100, currency="GBP"))).codes == ["75G"]
    assert (
        "below their use: 1"
        in market.post(make.limits(make.limit(A, "L", 50, status=Status.CANCELLED))).text
    )
    (position,) = market.tso.get("credit/positions/")
    assert (position["headroom"], position["state"]) == ("-80", "overdrawn")


def test_a_report_lists_current_and_future_limits_of_the_chosen_shippers(market):
    assert "nothing to report" in market.tso.call("credit/reports/").json()["error"]["message"]
    market.send(
        make.limits(
            make.limit(A, "PAST", 1, period=make.day(-1)),
            make.limit(A, "GONE", 1),
            make.limit(B, "B", 1),
        )
    )
    market.send(
        make.limits(
            make.limit(A, "GONE", 1, status=Status.CANCELLED),
            make.limit(A, "NEXT", 1, period=make.day(9)),
        )
    )
    market.tso.call("credit/reports/", shippers=[A])
    forms.submit(market.tso.web, "/credit/report/")
    listed = [
        [limit.identification for each in report.shippers for limit in each.limits]
        for report in market.tso.mail("ANS")
    ]
    assert listed == [["NEXT"], ["NEXT", "B"]]


def test_daily_reports_go_out_as_each_gas_day_starts(market, clock):
    market.send(make.limits(make.limit(A, "L", 1)))
    forms.submit(market.tso.web, "/credit/settings/", reports_daily="on")
    for expected in (1, 2):
        clock.run(make.day().end)
        clock.run(hours=20)
        assert len(market.tso.mail("ANS")) == expected


def test_each_warning_is_shown_and_emailed_once(market, clock, mailoutbox):
    for party in (market.tso, market.a, market.b):
        party.change(email=f"{party.eic}@test.example")
    market.send(make.limits(make.limit(A, "L", 100)))

    def after(**later):
        clock.run(**later)
        courier.deliver_due()
        return [each["kind"] for each in market.a.get("credit/warnings/")], len(mailoutbox)

    draw(market, "1", "79.9")
    assert after() == ([], 0)
    for reference in "23":
        draw(market, reference, "1")
        assert after() == (["nearly_full"], 2)
    market.send(make.limits(make.limit(A, "L", 50)))
    assert after(days=1) == (["overdrawn"], 4)
    assert after(days=50) == after(days=1) == (["overdrawn", "expiring"], 6)
    assert "Overdrawn" in market.tso.page("/home/")
    assert not any(B in mail.to[0] for mail in mailoutbox)


@pytest.mark.slow
def test_fifty_concurrent_uses_with_room_for_ten_admit_ten(transactional_db, market):
    market.send(make.limits(make.limit(A, "1", 35), make.limit(A, "2", 65)))
    answers = together(*(partial(draw, market, str(number), "10") for number in range(50)))
    assert sorted(answer.status_code for answer in answers) == [201] * 10 + [409] * 40
    assert sum(limit.platform_use for limit in Limit.objects.all()) == 100


@pytest.mark.postgres
def test_without_the_lock_two_uses_would_overdraw(transactional_db, market, monkeypatch):
    market.send(make.limits(make.limit(A, "L", 10)))
    meet_after(monkeypatch, uses, "place", is_locked=False)
    monkeypatch.setattr(uses, "lock", no_lock)
    answers = together(*(partial(draw, market, reference, "10") for reference in "12"))
    assert [answer.status_code for answer in answers] == [201, 201]


def test_a_limit_cannot_start_later_than_a_use_that_draws_on_it(market):
    market.send(make.limits(make.limit(A, "L", 100)))
    draw(market, "1", "100", gas_day="2027-03-28")
    assert market.post(make.limits(make.limit(A, "L", 100, period=make.days(3, 60)))).codes == [
        "47G"
    ]
    market.send(make.limits(make.limit(A, "L", 100, period=make.days(2, 60))))


def test_a_cancellation_cannot_state_use_in_another_currency(market):
    market.send(make.limits(make.limit(A, "L", 100)))
    cancelled = make.limit(A, "L", 1, used=999, currency="HUF", status=Status.CANCELLED)
    assert market.post(make.limits(cancelled)).codes == ["75G"]
