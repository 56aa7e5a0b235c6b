"""What was lost, and what is owed for it."""

import csv
import io
from datetime import date, timedelta

import pytest

import edigas
from curtailment.models import CurtailmentSettings, Notice
from edigas import Interval
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import POINT, TSO, A, B, C, D
from tests.support.curtailments import (
    load_ranks,
    nomination,
    order,
    post_holdings,
    post_nominations,
    post_tariffs,
    tariff,
)
from tests.support.market import holding, load_holdings, load_worked_example, text_of

SPRING = {"from": "2027-03-01", "until": "2027-05-01"}


def lost(party, *names):
    rows = party.get("interruptions/", **SPRING)
    return [tuple(row[name] for name in names or ("account", "interrupted")) for row in rows]


def cut(market, capacity, start, first, after, **more):
    period = {"start": start + first * make.HOUR, "end": start + after * make.HOUR}
    answer = order(market, reference=f"{first}-{capacity}", capacity=capacity, **period, **more)
    return answer.json()


def test_firm_and_interruptible_are_apart_and_neither_a_sale_nor_an_overlap_adds_to_a_loss(market):
    load_worked_example()
    market.send(make.request(mechanism=make.FIRST_COME, cap=1), make.bid(A, 600))
    first, second = (
        order(market, reference=n, capacity=n).json()["curtailment"] for n in (2500, 1200)
    )
    assert lost(market.tso, "account", "availability", "interrupted", "curtailments") == [
        ("A1", "Z06", "200", [second]),
        ("B1", "Z06", "500", [second]),
        ("C1", "Z05", "300", [first, second]),
        ("C1", "Z06", "500", [second]),
    ]
    assert market.b.get("interruptions/", **SPRING) == [
        {
            "tso": TSO, "point": POINT, "shipper": B, "account": "B1", "direction": "Z02",
            "availability": "Z06", "start": "2027-03-28T04:00:00Z", "end": "2027-03-29T04:00:00Z",
            "interrupted": "500", "unit": "KW1", "curtailments": [second], "is_late": False,
            "is_final": False,
        }
    ]  # fmt: skip
    assert lost(market.adjacent) == []


def test_by_nominations_the_loss_is_the_demand_less_what_was_told(market):
    load_ranks(market)
    figures = zip(("A1", "B1", "C1", "D1"), (800, 100, 100, 100), strict=True)
    post_nominations(market, *(nomination(*each) for each in figures))
    order(market, capacity=1000, basis="nominations")
    post_nominations(market, nomination("C1", 50))
    assert lost(market.tso) == [("C1", "50"), ("D1", "50")]


def test_first_nominations_lower_the_loss_even_where_they_change_no_figure(market):
    load_holdings(holding(A, "A1", 1000, "interruptible"))
    number = order(market, capacity=300, basis="nominations").json()["curtailment"]
    assert lost(market.tso) == [("A1", "700")]
    post_nominations(market, nomination("A1", 500))
    assert lost(market.tso) == [("A1", "200")]
    market.tso.call(f"curtailments/{number}/reshare/")
    post_nominations(market, nomination("A1", 300))
    assert (lost(market.tso), Notice.objects.filter(recipient__eic=A).count()) == (
        [("A1", "200")],
        1,
    )


def test_hours_told_late_are_marked_and_those_gone_by_are_final(market, clock):
    load_worked_example()
    now = make.now()
    clock.move(minutes=46)
    (warning,) = cut(market, 3000, now, 1, 5)["warnings"]
    assert warning.endswith("The first hour that is in time begins on 26 Mar 2027, 13:00 CET.")
    clock.move(now + 2 * make.HOUR)
    assert [(s[11:16], *rest) for s, *rest in lost(market.c, "start", "is_late", "is_final")] == [
        ("10:00", True, True),
        ("11:00", True, False),
        ("12:00", False, False),
    ]
    forms.submit(market.tso.web, "/curtailments/settings/", lead_minutes="0")
    assert CurtailmentSettings.objects.get().lead_minutes == 0
    assert cut(market, 2400, now, 2, 3)["warnings"] == []


def test_fresh_shares_for_others_do_not_make_a_cut_late_that_was_in_time(market, clock):
    load_worked_example()
    number = order(market, capacity=3000).json()["curtailment"]
    clock.move(make.day(2).start - timedelta(minutes=10))
    load_worked_example(A=900, B=1100)
    market.tso.call(f"curtailments/{number}/reshare/")
    assert lost(market.tso, "account", "is_late") == [("C1", False)]


@pytest.mark.parametrize(
    ("day", "by", "amount"),
    [
        (date(2027, 3, 28), "day", "960.00"),
        (date(2027, 3, 28), "hour", "180.00"),
        # 0.012 × 360,000 / 23 and / 25.
        (date(2027, 3, 27), "hour", "187.83"),
        (date(2027, 10, 30), "hour", "172.80"),
    ],
)
def test_the_worked_example_of_compensation(market, day, by, amount):
    year, start = make.days(0, 300), edigas.gas_day(day).start
    load_holdings(*(holding(A, f"A{n}", 50_000, "interruptible", period=year) for n in (1, 2)))
    cut(market, 50_000, start, 0, 4)
    cut(market, 20_000, start, 4, 6)
    days = {"from": day, "until": day + timedelta(days=1)}
    assert market.a.get("compensation/", **days) == []
    post_tariffs(market, tariff(by=by, period=year))
    assert market.a.get("compensation/", **days) == [
        {
            "tso": TSO, "point": POINT, "shipper": A, "direction": "Z02", "availability": "Z05",
            "gas_day": str(day), "currency": "EUR", "amount": amount, "is_final": False,
        }
    ]  # fmt: skip


@pytest.fixture
def interrupted(market, clock):
    """C has lost 50 and D 150 on 28 March, which has gone by."""
    load_ranks(market)
    order(market, capacity=1300)
    post_tariffs(market, tariff(price="0.0001", factor=""))
    clock.move(make.day(3).start)
    return market


def amounts(party):
    return [
        (row["shipper"], row["amount"], row["is_final"])
        for row in party.get("compensation/", **SPRING)
    ]


def test_an_amount_for_a_day_gone_by_changes_only_with_its_tariff_or_its_holdings(interrupted):
    # 0.005 and 0.015, each rounded half up.
    assert amounts(interrupted.tso) == [(C, "0.01", True), (D, "0.02", True)]
    load_holdings(holding(D, "D1", 900, "interruptible"))
    assert amounts(interrupted.tso) == [(C, "0.01", True), (D, "0.02", True)]
    yesterday = make.day(-1)
    answer = post_tariffs(interrupted, tariff(price="0.01", period=yesterday)).json()
    assert "corrects the compensation for gas days gone by" in answer["warnings"][-1]
    assert amounts(interrupted.d) == [(D, "4.50", True)]
    corrected = (*holding(D, "D1", 200, "interruptible"), "D-I")
    post_holdings(interrupted, corrected, mode="update", **{"from": yesterday.start})
    assert amounts(interrupted.d) == [(D, "1.50", True)]


def test_the_pages_and_downloads_show_each_party_its_own_and_lead_to_the_notice(interrupted):
    for path in ("/interruptions/", "/statement/compensation/"):
        for query in ("", "?format=csv", f"?format=csv&shipper={interrupted.d.participant.pk}"):
            page = interrupted.c.page(path + query)
            assert ("Shipper C" in page, "Shipper D" in page) == (True, False)
        assert "Shipper D" in text_of(interrupted.operator.get(path))
    assert "150 kWh/h × 0.0001 × 1" in interrupted.d.page("/statement/compensation/")
    totals = interrupted.tso.page("/statement/compensation/?format=csv&rows=totals")
    assert [row["amount"] for row in csv.DictReader(io.StringIO(totals))] == ["0.01", "0.02"]
    assert "Shipper" not in interrupted.tso.page("/interruptions/?availability=Z06&format=csv")

    notice = Notice.objects.get(recipient__eic=D)
    link = f"/curtailments/{notice.curtailment_id}/told/{notice.recipient_id}/"
    assert link in interrupted.d.page("/interruptions/")
    assert interrupted.d.web.get(f"{link}?at=1").url == notice.get_absolute_url()
    assert interrupted.c.web.get(link).status_code == 404


def test_the_register_is_paged(interrupted, monkeypatch):
    monkeypatch.setattr("api.paging.PAGE_SIZE", 1)
    first = interrupted.tso.api.get("/api/v1/interruptions/", SPRING).json()
    second = interrupted.tso.api.get(first["next"]).json()
    assert [each["results"][0]["account"] for each in (first, second)] == ["C1", "D1"]
    assert second["next"] is None


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (lambda: [tariff(price="-1")], "never negative"),
        (lambda: [tariff(by="week")], "write day or hour"),
        (
            lambda: [tariff(), tariff(period=Interval(make.day(9).start, make.day(40).end))],
            "overlaps",
        ),
    ],
)
def test_bad_tariffs_name_their_cause_and_change_nothing(interrupted, rows, cause):
    assert cause in post_tariffs(interrupted, *rows()).json()["error"]["message"]
    assert amounts(interrupted.d) == [(D, "0.02", True)]
