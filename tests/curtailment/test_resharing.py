"""A, B and C hold 1000 firm each, C 300 interruptible too, and the point is cut to 2400."""

import pytest

from curtailment.models import Curtailment, Notice
from edigas import Interval
from exchange.models import Alert
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import A, B
from tests.support.curtailments import WORKED_EXAMPLE, flags, hours, latest, order, preview, told
from tests.support.market import holding, load_holdings, load_worked_example, positions_of, text_of


@pytest.fixture
def cut(market):
    load_worked_example()
    assert order(market, reference="CUT").status_code == 201
    return market


def sell(market, clock, quantity):
    market.send(make.request(), make.bid(A, quantity, 1))
    clock.run(hours=2)


def reshare(market, which=0):
    pk = Curtailment.objects.order_by("id")[which].pk
    response = market.tso.call(f"curtailments/{pk}/reshare/")
    assert (response.status_code, response.json()["is_out_of_date"]) == (200, False)


@pytest.mark.parametrize(("sold", "held", "usable"), WORKED_EXAMPLE[1:])
def test_a_buy_back_flags_the_cut_and_fresh_shares_follow(cut, clock, sold, held, usable):
    sell(cut, clock, sold)
    (first,) = cut.a.get("notices/")
    (row,) = cut.a.get(f"notices/{first['id']}/")["capacity"][0]["periods"]
    assert (row["before"], row["after"], flags(cut)) == ("1000", "800", [True])
    assert positions_of(cut.tso) == [min(held, 800), 800, 800]

    reshare(cut)
    assert (positions_of(cut.tso), latest(cut)) == (usable, [[each] for each in usable])
    restored = [each.get("notices/")[0]["restores"] for each in cut.shippers[:3]]
    assert restored == [False, sold >= 600, sold == 1000], "A has less than it was told, cut or not"
    # Its totals stay at 2400 and 0, until less than that is held.
    assert len(told(cut.adjacent)) == (2 if sold == 1000 else 1)
    assert cut.tso.call(f"curtailments/{first['curtailment']}/lift/").status_code == 204
    assert positions_of(cut.tso) == [held, 1000, 1300]


def test_the_tso_is_alerted_once_and_nothing_goes_out_unordered(cut, clock):
    for held in (900, 850):
        load_worked_example(A=held)
    clock.run(minutes=1)
    assert Alert.objects.filter(subject__startswith="Out of date").count() == 1
    assert (flags(cut), len(told(cut.a))) == ([True], 1)
    load_worked_example()
    assert flags(cut) == [False]
    reshare(cut)
    assert Curtailment.objects.get().version == 1


@pytest.mark.parametrize("wrong_hours", [6, 24])
def test_the_flag_goes_with_the_last_hour_that_is_wrong(cut, clock, wrong_hours):
    sold = Interval(make.day(2).start, make.day(2).start + wrong_hours * make.HOUR)
    cut.send(make.request(period=sold), make.bid(A, 300, 1))
    clock.run(sold.end - make.HOUR)
    assert flags(cut) == [True]
    clock.run(sold.end)
    assert (flags(cut), len(told(cut.a))) == ([False], 1)


def test_shares_are_kept_up_to_date_once_that_is_ordered(cut, clock):
    cut.tso.call(f"curtailments/{Curtailment.objects.get().pk}/upkeep/", keeps_up_to_date=True)
    sell(cut, clock, 300)
    assert latest(cut) == [[622], [889], [889]]
    load_worked_example(D=300)
    clock.run(seconds=1)
    assert (positions_of(cut.tso), flags(cut)) == ([560, 800, 800, 240], [False])
    assert not Alert.objects.filter(subject__startswith="Out of date").exists()


def test_a_new_holder_gets_nothing_until_the_total_is_shared_again(cut):
    load_worked_example(D=1000)
    assert (positions_of(cut.tso), flags(cut)) == ([800, 800, 800, 0], [True])


def test_revise_proposes_fresh_shares(cut, clock):
    sell(cut, clock, 300)
    revise = f"/curtailments/{Curtailment.objects.get().pk}/revise/"
    forms.submit(cut.tso.web, forms.submit(cut.tso.web, revise, button="preview"), button="send")
    assert (latest(cut), flags(cut)) == ([[622], [889], [889]], [False])


@pytest.mark.slow
def test_an_overruled_figure_stays_while_it_fits(market):
    load_worked_example()
    added_up = forms.submit(
        market.tso.web, preview(market, "2400"), button="send", figure__0__0="600"
    )
    forms.submit(market.tso.web, added_up, button="send")
    assert (latest(market), flags(market)) == ([[600], [800], [800]], [False])
    load_worked_example(B=1400)
    reshare(market)
    assert (latest(market), len(told(market.a))) == ([[600], [1050], [750]], 1)
    load_worked_example(A=500, B=1500)
    reshare(market)
    assert latest(market) == [[400], [1200], [800]]


@pytest.mark.parametrize("addressed", [{}, {"to": A}])
def test_a_named_account_follows_its_holdings_up_to_the_tsos_figure(held, addressed):
    held.send(make.curtailment(make.curtailed({"A1": 500}), **addressed))
    for holds, expected in ((100, 100), (600, 500)):
        load_holdings(holding(A, "A1", holds), holding(B, "B1", 400))
        assert flags(held) == [True]
        reshare(held)
        assert told(held.a)[-1][1] == {"A1": [expected]}


def test_fresh_shares_leave_the_hours_gone_by_as_they_were_told(held, clock):
    held.send(make.curtailment(make.curtailed(firm=500)))
    clock.move(hours(5, 6).start)
    load_holdings(holding(A, "A1", 600), holding(B, "B1", 1400))
    reshare(held)
    assert (told(held.a)[-1], told(held.b)[-1]) == (
        (2, {"A1": [500, 150]}),
        (2, {"B1": [200, 350]}),
    )


def test_fresh_shares_announce_nothing_that_a_later_cut_has_taken(cut, clock):
    assert order(cut, reference="DEEPER", capacity="1200").status_code == 201
    assert (positions_of(cut.tso), flags(cut)) == ([400, 400, 400], [False, False])
    sell(cut, clock, 300)
    reshare(cut)
    assert latest(cut) == [[400], [400], [400]]
    reshare(cut, 1)
    assert positions_of(cut.tso) == [311, 445, 444]
    cut.tso.call(f"curtailments/{Curtailment.objects.latest('id').pk}/lift/")
    assert (positions_of(cut.tso), latest(cut)) == ([622, 889, 889], [[622], [889], [889]])


def test_fresh_shares_for_some_do_not_put_off_the_deadline_of_the_others(held, clock):
    held.send(make.curtailment(make.curtailed({"A1": 500, "B1": 300})))
    clock.run(minutes=20)
    load_holdings(holding(A, "A1", 100), holding(B, "B1", 400))
    reshare(held)
    clock.run(minutes=10)
    assert [each.recipient.eic for each in Notice.objects.overdue(make.now())] == [B]
    assert "Contact Shipper B." in text_of(held.tso.web.get("/home/"))
    clock.run(minutes=20)
    assert (
        Alert.objects.filter(participant=held.tso.participant, subject__contains="overdue").count()
        == 2
    )
