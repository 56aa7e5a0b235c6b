"""A congestion is a total that stands until it ends. 3300 is held, of which 300 interruptible."""

import html
import re

import pytest

from auctions.models import Auction
from congestion.models import Congestion
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import POINT, A
from tests.support.curtailments import NEW, order, told
from tests.support.market import load_worked_example, positions_of, text_of


@pytest.fixture
def congested(market):
    load_worked_example()
    return market


def buy_first(market, reference, *, minutes=60, capacity="2400", **terms):
    buy_back = {"ends_at": make.minute(minutes), **terms}
    return order(market, reference=reference, capacity=capacity, buy_back=buy_back)


def patch(market, pk, **terms):
    return market.tso.api.patch(f"/api/v1/congestions/{pk}/", terms, "application/json")


def states(market):
    return [(each["state"], each["is_out_of_date"]) for each in market.tso.get("congestions/")]


def test_a_total_with_nothing_to_cut_is_out_of_date_once_a_new_holder_exceeds_it(congested):
    answer = order(congested, capacity="3500").json()
    assert (answer["curtailment"], congested.tso.get("curtailments/")) == (None, [])
    load_worked_example(D=200)
    assert states(congested) == [("relieved", False)]
    load_worked_example(D=400)
    assert (states(congested), told(congested.c)) == ([("relieved", True)], [])
    assert "More is now held than fits" in congested.tso.page("/home/")
    assert "now over this total" in congested.tso.page(f"/congestions/{answer['id']}/")

    fresh = congested.tso.call(f"congestions/{answer['id']}/reshare/")
    assert (fresh.status_code, fresh.json()["curtailment"] is None) == (200, False)
    assert (states(congested), told(congested.c)) == ([("cut", False)], [(1, {"C1": [1100]})])
    assert "More is now held than fits" not in congested.tso.page("/home/")


def test_a_total_that_another_cut_kept_is_cut_when_that_one_is_lifted(congested, clock):
    first = order(congested, reference="FIRST").json()
    order(congested, reference="SECOND", keeps_up_to_date=True)
    assert congested.tso.call(f"congestions/{first['id']}/lift/").json()["state"] == "lifted"
    assert states(congested) == [("lifted", False), ("relieved", True)]
    clock.run()
    assert (states(congested)[1], positions_of(congested.tso)) == (("cut", False), [800, 800, 800])


def test_one_whose_curtailment_is_lifted_no_longer_says_cut(congested):
    congested.tso.call(f"curtailments/{order(congested).json()['curtailment']}/lift/")
    assert states(congested) == [("lifted", False)]
    assert ">Cut</span>" not in congested.tso.page("/congestions/")


def test_two_orders_for_the_same_hours_buy_the_need_once(congested, clock):
    buy_first(congested, "FIRST", minutes=90)
    second = buy_first(congested, "SECOND", minutes=30).json()
    assert (second["auction"], second["state"]) == (None, "buying")
    assert second["warnings"][0].startswith("No auction opens")
    buy_first(congested, "DEEPER", minutes=30, capacity="2100")
    assert [each.quantity for each in Auction.objects.order_by("id")] == [600, 300]
    congested.send(make.bid(A, 600, 1, auction="FIRST"))
    clock.run(minutes=60)
    assert told(congested.b) == []
    clock.run(minutes=30)
    # 400, 1000 and 1000 share 2100.
    assert positions_of(congested.tso) == [350, 875, 875]
    assert [state for state, _ in states(congested)] == ["cut", "relieved", "cut"]


def test_a_buy_back_for_part_of_the_hours_lessens_no_need_and_a_stated_one_is_warned_of(congested):
    half = make.Interval(make.day(2).start, make.day(2).start + 12 * make.HOUR)
    congested.send(make.request("HALF", quantity=600, period=half))
    buy_first(congested, "WHOLE")
    stated = buy_first(congested, "STATED", quantity="50").json()
    assert [each.quantity for each in Auction.objects.order_by("id")] == [600, 600, 50]
    assert "may buy the same capacity twice" in stated["warnings"][0]


def test_a_repeat_with_other_terms_for_its_buy_back_is_refused(congested):
    others = [{"cap": "3"}, {"cap": "3.0"}, {"cap": "4"}, {"cap": "3", "quantity": "1"}]
    assert [buy_first(congested, "X", **each).status_code for each in others] == [
        201,
        200,
        422,
        422,
    ]
    assert patch(congested, Congestion.objects.get().pk, capacity="2000").status_code == 200
    assert buy_first(congested, "X", cap="3").status_code == 200
    Congestion.objects.update(digest="", capacity=2400)  # As an earlier release stored it.
    assert [buy_first(congested, "X", cap=cap).status_code for cap in "34"] == [200, 422]


def test_it_is_revised_from_now_on_by_the_api_and_by_page(congested, clock):
    pk, day = order(congested).json()["id"], make.day(2)
    clock.move(day.start + make.HOUR)
    assert patch(congested, pk, capacity="1500").json()["capacity"] == "1500"
    clock.move(hours=1)
    forms.submit(
        congested.tso.web, f"/congestions/{pk}/revise/", end_date="2027-03-28", end_time="12:00"
    )
    assert told(congested.a)[1:] == [(2, {"A1": [800, 500]}), (3, {"A1": [800, 500]})]
    rows = congested.a.get("holdings/positions/")
    assert [(row["end"][11:16], row["usable"]) for row in rows] == [
        ("05:00", "800"),
        ("10:00", "500"),
        ("04:00", "1000"),
    ]
    assert patch(congested, pk, end=day.start + make.HOUR).status_code == 422
    forms.submit(congested.tso.web, f"/congestions/{pk}/lift/")
    assert (patch(congested, pk, capacity="1").status_code, states(congested)) == (
        422,
        [("lifted", False)],
    )


def revise_its_cut(market, answer, **typed):
    web, page = market.tso.web, f"/curtailments/{answer['curtailment']}/revise/"
    shown = forms.submit(web, page, button="preview", **typed)
    assert forms.submit(web, shown, button="send").status_code == 302


def test_it_takes_over_a_total_from_its_curtailment_and_never_sends_the_old_one_again(congested):
    answer = order(congested).json()
    revise_its_cut(congested, answer, form__0__capacity="1500")
    assert congested.tso.get("congestions/")[0]["capacity"] == "1500"
    Congestion.objects.update(capacity=2400)  # As an earlier release left it.
    longer = patch(congested, answer["id"], end=make.day(3).end).json()
    assert (longer["capacity"], told(congested.a)[-1]) == ("1500", (3, {"A1": [500]}))


def test_it_does_not_replace_several_totals_of_its_curtailment_with_one(congested):
    answer, point = order(congested).json(), congested.tso.participant.points.get(code=POINT).pk
    row = {"point": point, "direction": "Z02", "capacity": "1500", "start_time": "06:00"}
    row |= {"start_date": "2027-03-29", "end_date": "2027-03-30", "end_time": "06:00"}
    typed = {f"form__1__{name}": value for name, value in row.items()}
    revise_its_cut(congested, answer, form__TOTAL_FORMS=2, **typed)
    refused = patch(congested, answer["id"], capacity="2000")
    assert "Revise them there" in refused.json()["error"]["message"]
    assert told(congested.a)[-1] == (2, {"A1": [800, 500]})


def test_planned_work_without_holdings_must_still_end_after_it_starts(market):
    period = {"start": make.day(3).start, "end": make.day(2).start}
    refused = order(market, notify_at=make.day(1).start, **period)
    assert "does not end after it starts" in refused.json()["error"]["message"]


def test_before_its_cut_it_is_revised_reshared_and_lifted_all_the_same(congested, clock):
    first, second = (buy_first(congested, name).json()["id"] for name in ("FIRST", "SECOND"))
    assert "goes on as it was" in patch(congested, first, capacity="1500").json()["warnings"][0]
    assert congested.tso.call(f"congestions/{first}/reshare/").json()["state"] == "buying"
    assert congested.tso.call(f"congestions/{second}/lift/").json()["state"] == "lifted"
    clock.run(hours=1)
    assert (told(congested.a), Auction.objects.get().state) == ([(1, {"A1": [500]})], "closed")


def test_buying_back_first_from_the_form_carries_every_row_the_remark_and_the_reason(congested):
    web, point = congested.tso.web, congested.tso.participant.points.get(code=POINT).pk
    typed = {"form__TOTAL_FORMS": 2, "remark": "Filter change", "cause": "22G"}
    for n, (capacity, day) in enumerate([("2400", 28), ("1500", 29)]):
        row = {"point": point, "direction": "Z02", "capacity": capacity}
        row |= {"start_date": f"2027-03-{day}", "end_date": f"2027-03-{day + 1}"}
        row |= {"start_time": "06:00", "end_time": "06:00"}
        typed |= {f"form__{n}__{name}": value for name, value in row.items()}
    shown = text_of(forms.submit(web, NEW, button="preview", **typed))
    page = html.unescape(re.search(r'href="(/congestions/new/[^"]+)', shown)[1])
    for _ in range(2):
        page = forms.submit(web, forms.submit(web, page, button="preview"), button="cut").url
    ordered = Congestion.objects.order_by("id").values_list(
        "capacity", "remark", "cause", "start__day"
    )
    assert list(ordered) == [(2400, "Filter change", "22G", 28), (1500, "Filter change", "22G", 29)]
