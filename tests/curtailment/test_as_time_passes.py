"""A, B and C hold 1000 firm each, C 300 interruptible too. A cut to 2400 has run for five hours."""

import csv
import io
from datetime import timedelta

import lxml.html
import pytest

from curtailment.models import Curtailment, Notice
from tests.support import documents as make
from tests.support import forms, real_size
from tests.support.codes import OWN_POINT, POINT, A, B, C
from tests.support.curtailments import NEW, flags, order, preview, told
from tests.support.market import holding, load_holdings, load_worked_example, text_of


@pytest.fixture
def running(market, clock):
    load_worked_example()
    market.cut = order(market, reference="CUT").json()
    market.board = f"/curtailments/{market.cut['curtailment']}/"
    clock.move(make.day(2).start + timedelta(hours=5, minutes=20))
    return market


def usable(party):
    return [int(row["usable"]) for row in party.get("holdings/positions/")]


def revise(market, **typed):
    return forms.submit(market.tso.web, f"{market.board}revise/", button="preview", **typed)


def send(market, shown, **typed):
    return forms.submit(market.tso.web, shown, button="send", **typed)


def capacity_cells(page, column):
    rows = lxml.html.fromstring(page).xpath("//tr[td[1]//a[contains(., 'Shipper A')]]")
    return " ".join(rows[0].xpath("td")[column].text_content().split())


def test_a_revision_by_form_leaves_the_hours_gone_by(running):
    send(running, revise(running, form__0__capacity="1500"))
    assert (usable(running.a), told(running.a)[-1]) == ([800, 500], (2, {"A1": [800, 500]}))


def test_a_revision_by_xml_leaves_them_whatever_it_states(market, clock):
    load_worked_example()
    first, second = (
        make.curtailment(make.curtailed({"A1": q}), name="X", version=q) for q in (1, 2)
    )
    market.send(first)
    clock.move(make.day(1).start + make.HOUR)
    market.send(second)
    assert (usable(market.a), told(market.a)[-1]) == ([1, 2], (2, {"A1": [1, 2]}))


def test_the_rest_of_the_gas_day_begins_now_for_a_cut_that_is_running(running):
    assert 'data-preset="from-now"' in running.tso.page(f"{running.board}revise/")
    assert 'data-preset="rest"' in running.tso.page(NEW)
    start, _ = running.tso.web.get("/period/?preset=from-now").json()["filled_in"]
    assert start[:2] == ["2027-03-28", "11:20"]
    later = revise(running, form__0__start_time="12:00")
    assert "would switch it off for 28 Mar 2027, 11:20 CEST to 28 Mar 2027, 12:00" in text_of(later)


def test_a_revision_goes_only_to_those_whose_figures_change(running):
    send(running, revise(running, form__0__capacity="3100"))
    send(running, revise(running, form__0__capacity="3200", remark="Nearly back"))
    assert [len(told(each)) for each in running.shippers[:3]] == [2, 2, 3]
    assert {each.get("notices/")[0]["tso_remark"] for each in running.shippers[:3]} == {
        "Nearly back"
    }


def test_after_fresh_shares_and_a_lift_the_screens_show_what_applies_now(running, clock):
    load_worked_example(A=400)
    running.tso.web.post(f"{running.board}reshare/")
    telephone = f"{Notice.objects.current().get(recipient__eic=A).get_absolute_url()}telephone/"
    assert capacity_cells(running.tso.page(running.board), 1).startswith("400 kWh/h of 400 Border")
    assert "800" not in running.tso.page(telephone).split("<dt>Capacity</dt>")[1].split("</dd>")[0]

    load_worked_example()
    clock.move(hours=1)
    forms.submit(running.tso.web, f"{running.board}lift/")
    assert capacity_cells(running.tso.page(running.board), 1).startswith("1000 kWh/h of 1000")
    changes = running.tso.page(f"{running.board}versions/3/")
    assert [capacity_cells(changes, n).split()[0] for n in (1, 2)] == ["400", "1000"]
    assert told(running.a)[-1] == (3, {"A1": [800, 400, 1000]})


def test_a_revision_that_was_opened_before_fresh_shares_is_no_dead_end(running):
    opened = running.tso.web.get(f"{running.board}revise/")
    load_worked_example(B=2000)
    running.tso.web.post(f"{running.board}reshare/")
    shown = forms.submit(running.tso.web, opened, button="preview", form__0__capacity="2000")
    assert send(running, shown).status_code == 302
    assert usable(running.b)[-1] == 1000


def test_a_minute_between_preview_and_sending_changes_no_figure(running, clock):
    shown = revise(running, form__0__capacity="1500")
    clock.move(minutes=1)
    assert send(running, shown).status_code == 302


def test_one_who_has_lost_everything_is_not_told_of_restored_capacity(running):
    load_holdings(holding(B, "B1", 1000), holding(C, "C1", 1000))
    running.tso.web.post(f"{running.board}reshare/")
    assert [each.get("notices/")[0]["restores"] for each in running.shippers[:2]] == [False, True]
    assert "restored" not in running.a.page("/home/")


def test_one_reload_makes_one_new_version_of_each_overlapping_cut(market, clock):
    load_worked_example()
    for total in (2700, 2400, 2100):
        order(market, reference=total, capacity=total, keeps_up_to_date=True)
    load_worked_example(B=2000)
    clock.run()
    assert [each["version"] for each in market.tso.get("curtailments/")] == [2, 2, 2]
    # Each announces no more than the deepest leaves: a quarter of 2100.
    assert (flags(market), told(market.a)[3:]) == ([False] * 3, [(2, {"A1": [525]})] * 3)


def test_a_figure_that_is_dropped_with_its_period_is_named(market):
    load_worked_example()
    web, shown = market.tso.web, preview(market, "2400")
    moved = forms.submit(
        web, shown, button="preview", figure__0__0="600", form__0__end_time="05:00"
    )
    assert "figures that were set for A1 are dropped" in text_of(moved)
    send(market, send(market, moved, figure__0__1="500"))
    market.board = Curtailment.objects.get().get_absolute_url()
    assert "are dropped" not in text_of(revise(market))
    assert "set for B1 are dropped" in text_of(revise(market, form__0__end_time="04:00"))


@pytest.mark.parametrize(
    ("typed", "warning"),
    [
        ({"form__0__direction": "Z03"}, "Nobody holds exit capacity at Border"),
        ({"form__0__capacity": "9000"}, "the total is above all that is held"),
        (
            {"form__0__start_date": "2027-03-25", "form__0__end_date": "2027-03-26"},
            "in the past, so",
        ),
        ({}, "The first hour that is in time begins on 26 Mar 2027, 12:00 CET"),
    ],
)
def test_a_preview_warns_of_what_looks_like_a_slip(market, typed, warning):
    load_worked_example()
    point = market.tso.participant.points.get(code=POINT).pk
    typed = {"form__0__point": point, "form__0__capacity": "2400", **typed}
    assert warning in text_of(forms.submit(market.tso.web, NEW, button="preview", **typed))


def test_all_who_have_not_answered_are_on_one_page_and_lift_is_not_highlighted(market):
    real_size.grow()
    number = order(market, capacity="1000").json()["curtailment"]
    page = lxml.html.fromstring(market.tso.page(f"/curtailments/{number}/"))
    assert len(page.xpath("//a[. = 'By telephone']")) == 301
    assert page.xpath("//a[. = 'Lift']/@class") == ["btn btn-outline-secondary"]


def test_the_list_filters_by_point_period_and_state_and_downloads(market):
    load_worked_example()
    market.send(make.curtailment(make.curtailed(firm=5, point=OWN_POINT), name="STORAGE"))
    market.send(make.curtailment(make.curtailed(firm=5), name="LIFTED"))
    market.tso.call(f"curtailments/{Curtailment.objects.latest('id').pk}/lift/")
    late = make.curtailed(firm=[make.capacity(5, make.day(5))])
    market.send(make.curtailment(late, name="LATE", validity=make.day(5)))
    load_worked_example(D=1000)

    def listed(**query):
        content = b"".join(market.tso.web.get("/curtailments/", {"format": "csv", **query}))
        return [row["identification"] for row in csv.DictReader(io.StringIO(content.decode()))]

    assert listed(point="stor") == ["STORAGE"]
    assert (listed(first="2027-03-28"), listed(last="2027-03-27")) == (
        ["LATE"],
        ["LIFTED", "STORAGE"],
    )
    states = [listed(state=each) for each in ("standing", "out_of_date", "lifted", "over")]
    assert states == [["LATE", "STORAGE"], ["LATE"], ["LIFTED"], []]
