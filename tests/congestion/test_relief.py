from dataclasses import replace

import pytest

from auctions.models import Auction
from congestion.models import Congestion
from edigas.codes import Availability, Cause
from edigas.documents.curtailment import TotalCapacity
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import OWN_POINT, POINT, A
from tests.support.curtailments import WORKED_EXAMPLE, order, told
from tests.support.market import holding, load_holdings, load_worked_example, positions_of, text_of


@pytest.fixture
def congested(market):
    load_worked_example()
    return market


def buy_back(market, **terms):
    response = order(market, buy_back={"ends_at": make.minute(60), **terms})
    assert response.status_code == 201, response.content
    return f"congestions/{response.json()['id']}/"


@pytest.mark.parametrize(("sold", "held", "usable"), WORKED_EXAMPLE)
def test_the_worked_example_through_the_api(congested, clock, sold, held, usable):
    path = buy_back(congested, quantity="1000")
    congested.send(*[make.bid(A, sold, 2)] * bool(sold))
    assert not congested.a.mail("12G")
    clock.run(hours=1)

    assert positions_of(congested.tso) == usable
    assert positions_of(congested.tso, "held") == [held, 1000, 1300]
    assert positions_of(congested.a, "sold_back") == [sold]
    progress = congested.tso.get(path)
    needed = progress["congestion"]["interruptible_over"], progress["congestion"]["firm_over"]
    assert (needed, progress["bought"], progress["cost"]) == (
        ("300", "600"),
        f"{sold}",
        f"{2 * sold}",
    )
    if sold == 1000:
        assert "nothing is left to cut" in congested.tso.page("/home/")
        assert (progress["congestion"]["state"], told(congested.c)) == ("relieved", [])
        return
    assert (progress["interruptible_cut"], progress["firm_cut"]) == ("300", f"{600 - sold}")
    shares = [told(each) for each in congested.shippers[:3]]
    assert shares == [[(1, {f"{n}1": [q]})] for n, q in zip("ABC", usable, strict=True)]
    assert told(congested.adjacent) == [(1, {"Firm": [2400], "Interruptible": [0]})]


def test_the_wrong_direction_is_not_taken_for_good_news(congested):
    point = congested.tso.participant.points.get(code=POINT).pk
    for direction, words in (("Z03", "Check the direction"), ("Z02", "Nothing is over")):
        typed = {"point": point, "direction": direction, "capacity": "5000"}
        page = forms.submit(congested.tso.web, "/congestions/new/", button="preview", **typed)
        assert words in text_of(page)


def test_its_page_charts_the_point_and_lists_who_gave_up_the_most(congested, clock):
    buy_back(congested)
    congested.send(make.bid(A, 300, 2))
    page = Congestion.objects.get().get_absolute_url()
    assert congested.tso.web.get(page).context["picture"].rows == []
    clock.run(hours=1)
    picture = congested.tso.web.get(page).context["picture"]
    # They booked 1300, 1000 and 1000.
    rows = [(row.account, row.figures.usable) for row in picture.rows]
    assert rows == [("C1", 889), ("A1", 622), ("B1", 889)]
    # Gas days of 23, 24 and 24 hours, and 2400 on an axis that ends at 4000.
    assert {line.name: path for line, path in picture.chart.lines}["New total"] == "M32.4 40.0H66.2"


@pytest.mark.parametrize(("sold", "held", "usable"), WORKED_EXAMPLE[:3])
def test_the_worked_example_by_xml(congested, clock, sold, held, usable):
    congested.send(make.request(), *[make.bid(A, sold, 2)] * bool(sold))
    clock.run(hours=2)
    firm, nothing = ([make.capacity(q, make.day(2), cause=Cause.PLANNED)] for q in (2400, 0))
    point = make.curtailed(firm=firm)
    none = TotalCapacity(availability=Availability.INTERRUPTIBLE, periods=tuple(nothing))
    totals = replace(point, totals=(*point.totals, none))
    congested.send(make.curtailment(totals, validity=make.day(2)))
    assert positions_of(congested.tso) == usable
    assert [told(each)[0][1] for each in congested.shippers[:3]] == [
        {f"{name}1": [quantity]} for name, quantity in zip("ABC", usable, strict=True)
    ]


def test_a_cancelled_auction_is_followed_by_the_cut(congested, clock):
    buy_back(congested)
    forms.submit(congested.tso.web, f"/auctions/{Auction.objects.get().pk}/cancel/", reason="No")
    clock.run(seconds=1)
    assert positions_of(congested.tso) == [800, 800, 800]


def test_a_first_come_auction_that_fills_is_followed_by_the_cut_at_once(congested, clock):
    buy_back(congested, mechanism=make.FIRST_COME, start_price="2")
    congested.send(make.bid(A, 600))
    clock.run(seconds=1)
    assert positions_of(congested.tso) == [400, 1000, 1000]


def test_a_total_under_a_deeper_cut_holds_when_that_is_lifted(congested, clock):
    deeper = order(congested, reference="DEEPER", capacity="1200").json()["curtailment"]
    assert order(congested, keeps_up_to_date=True).json()["state"] == "cut"
    assert positions_of(congested.tso) == [400, 400, 400]
    congested.tso.call(f"curtailments/{deeper}/lift/")
    clock.run(seconds=1)
    assert positions_of(congested.tso) == [800, 800, 800]


def test_a_buy_back_under_a_standing_cut_goes_by_what_is_held(congested, clock):
    standing = order(congested, reference="CUT").json()["curtailment"]
    path = buy_back(congested)
    assert Auction.objects.get().quantity == 600
    congested.send(make.bid(A, 600, 2))
    clock.run(hours=1)
    assert congested.tso.get(path)["congestion"]["curtailment"] is None
    congested.tso.call(f"curtailments/{standing}/reshare/")
    assert positions_of(congested.tso) == [400, 1000, 1000]


def test_rounding_to_kwh_per_hour_hides_nothing_that_is_over(market):
    load_holdings(*(holding(A, f"A{n}", 1000, unit="kWh/d") for n in range(3)))
    # They hold 125 kWh/h together, though each shows as 41.
    assert order(market, capacity="124").json()["firm_over"] == "1"
    assert positions_of(market.tso) == [41, 41, 41]
    assert len(told(market.a)) == 1


def test_calling_it_off_cancels_the_auction_and_cuts_nothing(congested, clock):
    path = buy_back(congested)
    assert [congested.tso.call(f"{path}call-off/").status_code for _ in range(2)] == [204, 422]
    clock.run(hours=2)
    assert (Auction.objects.get().state, told(congested.a)) == ("cancelled", [])


def test_a_cut_that_an_outage_made_too_late_is_raised(congested, clock):
    assert congested.tso.user
    buy_back(congested)
    clock.run(make.day(2).end)
    assert (Congestion.objects.get().state, told(congested.a)) == ("failed", [])
    assert "the cut was NOT sent" in text_of(congested.operator.get("/home/"))


def test_an_order_is_safe_to_repeat(congested):
    answers = [order(congested), order(congested), order(congested, capacity="1")]
    assert [each.status_code for each in answers] == [201, 200, 422]
    assert told(congested.a) == [(1, {"A1": [800]})]


@pytest.mark.parametrize(
    ("changed", "cause"),
    [
        (lambda: {"buy_back": {"ends_at": make.day(2).start}}, "before the cut begins"),
        (lambda: {"buy_back": {"ends_at": make.minute(9)}, "capacity": "3000"}, "No firm capacity"),
        (lambda: {"point": OWN_POINT}, "No holdings are loaded"),
        (lambda: {"end": make.day(1).start}, "does not end after it starts"),
        (lambda: {"start": make.day(-1).start, "end": make.day(-1).end}, "is over"),
    ],
)
def test_a_bad_order_names_its_cause_and_does_nothing(congested, changed, cause):
    assert cause in order(congested, **changed()).json()["error"]["message"]
    assert not (Congestion.objects.exists() or Auction.objects.exists() or told(congested.a))


def test_only_the_figures_that_were_shown_are_cut(congested):
    web, point = congested.tso.web, congested.tso.participant.points.get(code=POINT)
    shown = forms.submit(
        web, "/congestions/new/", button="preview", point=point.pk, capacity="2400"
    )
    load_worked_example(A=700)
    again = forms.submit(web, shown, button="cut")
    assert "Nothing was sent" in text_of(again)
    forms.submit(web, again, button="cut")
    assert positions_of(congested.tso, day=1) == [622, 889, 889]
