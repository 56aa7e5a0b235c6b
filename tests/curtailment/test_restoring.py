"""Restored capacity is what the recipient really has: no more, no less, and only its own."""

from curtailment.models import Curtailment, Notice
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import OWN_POINT, A, B, C
from tests.support.curtailments import hours, told
from tests.support.market import holding, load_holdings


def lift(market, **typed):
    response = forms.submit(
        market.tso.web, f"/curtailments/{Curtailment.objects.latest('id').pk}/lift/", **typed
    )
    assert response.status_code == 302, forms.errors_in(response)


def test_another_curtailment_that_still_stands_is_never_announced_away(held):
    held.send(
        make.curtailment(make.curtailed({"A1": 100})), make.curtailment(make.curtailed({"B1": 50}))
    )
    assert told(held.adjacent)[-1][1] == {"Firm": [150], "Interruptible": [0]}
    held.send(make.curtailment(make.curtailed({"A1": 20})))
    lift(held)
    assert told(held.a)[-1] == (2, {"A1": [100]})
    assert told(held.adjacent)[-1] == (2, {"Firm": [150], "Interruptible": [0]})


def test_a_total_relayed_to_one_shipper_goes_by_its_own_holdings(held):
    held.send(make.curtailment(make.curtailed(firm=100), to=B))
    assert (
        held.b.get(f"notices/{Notice.objects.get().pk}/")["capacity"][0]["periods"][0]["before"]
        == "400"
    )
    lift(held)
    assert told(held.b)[-1] == (2, {"Firm": [400]})


def test_lifting_never_lowers_a_total_and_takes_the_tsos_own_figure(held):
    for typed, expected in (("", 5000), ("7000", 7000)):
        held.send(make.curtailment(make.curtailed(firm=5000)))
        lift(held, restored__0=typed)
        assert told(held.adjacent)[-1] == (2, {"Firm": [expected]})
        assert told(held.a)[-1] == (2, {"A1": [800]})


def test_holdings_reloaded_meanwhile_neither_block_a_lift_nor_leak(held):
    held.send(make.curtailment(make.curtailed({"A1": 1, "B1": 2, "C1": 3})))
    load_holdings(holding(A, "A1", 900), holding(C, "B1", 777))
    assert (
        "777"
        not in held.b.page(Notice.objects.get(recipient__eic=B).get_absolute_url()).split("<table")[
            1
        ]
    )
    lift(held)
    assert (told(held.a)[-1], told(held.b)[-1]) == ((2, {"A1": [900]}), (2, {"B1": [0]}))


def test_a_shipper_suspended_meanwhile_still_hears_the_rest(market):
    market.send(make.curtailment(make.curtailed(firm=5), name="X"))
    market.e.change(is_suspended=True)
    market.send(make.curtailment(make.curtailed(firm=4), name="X", version=2))
    lift(market, restored__0="9")
    assert [figures["Firm"] for _, figures in told(market.e)] == [[5], [4], [9]]


def test_a_drop_out_keeps_the_hours_already_cut_and_is_restored_exactly(market, clock):
    load_holdings(holding(A, "A1", 5), holding(B, "B1", 1000, unit="kWh/d"))
    first, second = (
        make.curtailment(make.curtailed(a), name="X", version=v)
        for v, a in enumerate([{"A1": 1, "B1": 2}, {"A1": 1}], 1)
    )
    market.send(first)
    clock.move(hours(10, 11).start)
    market.send(second)
    assert (told(market.b)[-1], market.b.mail("12G")[-1].points[0].unit) == (
        (2, {"B1": [48, 1000]}),
        "KW2",
    )


def test_a_point_left_out_of_a_revision_is_named_on_the_notice(held):
    storage = make.curtailed(firm=1, point=OWN_POINT)
    held.send(
        make.curtailment(make.curtailed({"A1": 1}), storage, name="X"),
        make.curtailment(storage, name="X", version=2),
    )
    notice = Notice.objects.current().get(recipient__eic=A)
    assert "No longer cut by this curtailment: Border" in held.a.page(notice.get_absolute_url())
