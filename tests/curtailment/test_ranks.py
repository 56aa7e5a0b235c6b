"""A holds 1000 firm. B has 100 interruptible since January, C 100 and D 300 since March."""

from dataclasses import replace

import lxml.html
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from curtailment.models import Notice
from edigas.codes import Availability
from edigas.documents.curtailment import TotalCapacity
from positions.models import Nomination
from spreadsheets.writing import as_csv
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import POINT, A, B, D
from tests.support.curtailments import (
    JANUARY,
    MARCH,
    NEW,
    flags,
    load_ranks,
    nomination,
    order,
    post_holdings,
    post_nominations,
    told,
)
from tests.support.market import holding, positions_of, text_of

BY_RANK = [(1300, [1000, 100, 50, 150]), (1050, [1000, 50, 0, 0]), (900, [900, 0, 0, 0])]


@pytest.fixture
def ranked(market):
    load_ranks(market)
    return market


def nominate(market, *figures, period=None):
    rows = (nomination(f"{n}1", q, period) for n, q in zip("ABCD", figures, strict=False))
    answer = post_nominations(market, *rows)
    assert answer.status_code == 200, answer.content
    return answer.json()


@pytest.mark.parametrize(("total", "usable"), BY_RANK)
def test_the_later_contract_is_interrupted_first(ranked, total, usable):
    order(ranked, capacity=total)
    assert positions_of(ranked.tso) == usable


def test_a_total_in_xml_and_its_fresh_shares_follow_the_ranks(ranked):
    total = TotalCapacity(availability=Availability.INTERRUPTIBLE, periods=(make.capacity(300),))
    ranked.send(make.curtailment(replace(make.curtailed(), totals=(total,))))
    assert positions_of(ranked.tso, day=1) == [1000, 100, 50, 150]
    post_holdings(ranked, (*holding(B, "B1", 260, "interruptible"), "B-I", JANUARY), mode="update")
    ranked.tso.call(f"curtailments/{ranked.tso.get('curtailments/')[0]['id']}/reshare/")
    assert positions_of(ranked.tso, day=1) == [1000, 260, 10, 30]


def test_a_sale_comes_off_the_last_rank_and_the_notice_says_what_became_of_each(market):
    post_holdings(
        market,
        (*holding(A, "A1", 100, "interruptible"), "EARLY", JANUARY),
        (*holding(A, "A1", 100, "interruptible"), "UNDATED"),
        (*holding(B, "B1", 100, "interruptible"), "SECRET", JANUARY),
        (*holding(B, "B1", 100, "interruptible"), "HIDDEN", MARCH),
    )
    terms = {"availability": Availability.INTERRUPTIBLE, "cap": 1}
    market.send(make.request(mechanism=make.FIRST_COME, **terms), make.bid(A, 50))
    order(market, capacity=100)
    assert positions_of(market.tso) == [50, 50]
    notice = Notice.objects.get(recipient__eic=A)
    (reason,) = market.a.get(f"notices/{notice.pk}/")["reasons"]
    assert reason.endswith(
        "Your contract of 10 Jan 2027 is served at 50%, "
        "your interruptible capacity is not served at all."
    )
    page = market.a.page(notice.get_absolute_url())
    assert "served at 50%" in page and "3 Mar 2027" not in page


def test_the_worked_example_by_nominations(ranked, clock):
    nominate(ranked, 700, 100, 100, 100)
    answer = order(ranked, capacity=1000, basis="nominations", keeps_up_to_date=True).json()
    assert (answer["state"], answer["warnings"], Notice.objects.count()) == ("relieved", [], 0)
    for figures, usable, notices in (
        ((800, 100, 100, 100), [1000, 100, 50, 50], 3),
        ((800, 100, 50, 100), [1000, 100, 50, 50], 3),
        ((600, 100, 50, 100), [1000, 100, 100, 300], 5),
    ):
        nominate(ranked, *figures)
        clock.run()
        assert (positions_of(ranked.tso), Notice.objects.count()) == (usable, notices)
    assert (told(ranked.a), told(ranked.b), flags(ranked)) == ([], [], [False])
    assert told(ranked.d) == [(1, {"D1": [50]}), (2, {"D1": [300]})]
    assert [each.get("notices/")[0]["restores"] for each in (ranked.c, ranked.d)] == [True, True]
    assert told(ranked.adjacent)[0] == (1, {"Firm": [1000], "Interruptible": [0]})


def test_one_that_is_restored_counts_with_its_nomination_at_once(ranked, clock):
    nominate(ranked, 1000, 100, 100, 100)
    order(ranked, capacity=1000, basis="nominations", keeps_up_to_date=True)
    assert positions_of(ranked.tso) == [1000, 0, 0, 0]
    # A leaves 120, which restores B. It now asks for 20, so C and D share 100 and not 20.
    nominate(ranked, 880, 20)
    clock.run()
    assert (positions_of(ranked.tso), flags(ranked)) == ([1000, 100, 50, 50], [False])


def test_hours_without_nominations_go_by_what_is_held_and_the_preview_says_so(ranked):
    morning = make.Interval(make.day(1).start, make.day(1).start + 6 * make.HOUR)
    nominate(ranked, 1000, 0, 40, period=morning)
    typed = {
        "form__0__point": ranked.tso.participant.points.get(code=POINT).pk,
        "basis": "nominations",
    }
    typed |= {"form__0__capacity": "1020", "form__0__start_date": "2027-03-27"}
    typed |= {"form__0__start_time": "06:00", "form__0__end_date": "2027-03-28"}
    shown = forms.submit(ranked.tso.web, NEW, button="preview", **typed)
    assert "Nobody has nominated at Border, entry, for 27 Mar 2027, 12:00 CET" in text_of(shown)
    assert (
        "Interruptible, contracted 10 Jan 2027, 11:00 CET: <strong>20</strong> of 100"
        in text_of(shown)
    )
    forms.submit(ranked.tso.web, shown, button="send")
    assert (told(ranked.b), told(ranked.c)) == ([(1, {"B1": [20]})], [(1, {"C1": [20, 0]})])


def totals_on_the_board(market, number):
    board = lxml.html.fromstring(market.tso.page(f"/curtailments/{number}/"))
    cells = board.xpath("//*[@aria-label='Totals now and next']//td[position() > 2]")
    return [each.text_content().removesuffix(" kWh/h") for each in cells]


def test_first_nominations_count_at_once_and_a_notice_says_that_it_came_before(ranked, clock):
    number = order(ranked, capacity=1300, basis="nominations").json()["curtailment"]
    assert totals_on_the_board(ranked, number) == ["1500", "1300", "1300"]
    clock.move(minutes=1)
    # C and D were told 50 and 150. Of the 1200 nominated, only D's last 50 cannot flow.
    nominate(ranked, 900, 60, 40, 200)
    assert totals_on_the_board(ranked, number) == ["1200", "1300", "1150"]
    (congestion,) = ranked.tso.get("congestions/")
    assert ranked.tso.get(f"congestions/{congestion['id']}/")["interruptible_cut"] == "50"
    (reason,) = ranked.d.get(f"notices/{Notice.objects.get(recipient__eic=D).pk}/")["reasons"]
    assert reason.endswith(
        "Nobody had nominated, so it went by what was held. "
        "Your contract of 3 Mar 2027 is served at 50%."
    )


def test_a_cut_that_has_come_to_go_by_nominations_stands_in_for_no_total_of_rights(ranked):
    order(ranked, capacity=1300, basis="nominations")
    nominate(ranked, 900, 60, 40, 200)
    assert order(ranked, reference="HELD", capacity=1300).json()["state"] == "cut"


def test_a_load_replaces_only_its_accounts_and_hours_from_now_on(ranked, clock):
    nominate(ranked, 500, 70, period=make.day(0))
    clock.move(hours=1)
    answer = nominate(ranked, 2000, period=make.days(-1, 0))
    assert answer["warnings"] == [
        "Nominated above what is held, which is all that counts: A1 at Border."
    ]
    rows = [
        (row["account"], row["start"][11:16], row["nominated"])
        for row in ranked.tso.get("holdings/positions/")
    ]
    assert rows[:5] == [
        ("A1", "05:00", None),
        ("A1", "09:00", "500"),
        ("A1", "10:00", "2000"),
        ("B1", "05:00", None),
        ("B1", "09:00", "70"),
    ]
    assert "Nominated</span>" in ranked.a.page("/holdings/positions/")


def test_nominations_flag_only_what_they_change(ranked):
    for day in (2, 3):
        nominate(ranked, 900, 100, 100, period=make.day(day))
        period = {"start": make.day(day).start, "end": make.day(day).end}
        order(ranked, reference=day, capacity=1050, basis="nominations", **period)
    order(ranked, reference="HELD", capacity=1400)
    (warning,) = nominate(ranked, 950, period=make.day(3))["warnings"]
    assert (flags(ranked), "out of date" in warning) == ([False, True, False], True)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (lambda: [nomination("NOBODY", 1)], "Row 2, column account"),
        (lambda: [nomination("A1", -1)], "never negative"),
        (lambda: [nomination("A1", 1), nomination("A1", 2, make.days(2, 3))], "overlaps row 2"),
    ],
)
def test_bad_nominations_name_their_cause_and_change_nothing(ranked, rows, cause):
    assert cause in post_nominations(ranked, *rows()).json()["error"]["message"]
    assert not Nomination.objects.exists()


def test_nominations_load_by_page_and_a_shipper_sees_only_its_own(ranked):
    header = "tso", "point", "account", "direction", "start", "end", "quantity", "unit"
    rows = nomination("A1", 777, make.day(0)), nomination("B1", 66, make.day(0))
    file = SimpleUploadedFile("n.csv", as_csv([header, *rows]))
    shown = forms.submit(ranked.tso.web, "/nominations/import/", file=file)
    assert not Nomination.objects.exists()
    assert forms.submit(ranked.tso.web, shown).url == "/nominations/"
    for path in ("/nominations/", "/nominations/?format=csv", "/holdings/positions/?format=csv"):
        page = ranked.b.page(path)
        assert ("B1" in page, "A1" in page.split("<main")[-1].split("<footer")[0]) == (True, False)
