from datetime import date

import pytest

from curtailment.models import Curtailment, Notice
from edigas.codes import Cause, Direction, DocumentCode, Unit
from exchange.models import Message
from exchange.outbound import alerts
from tests.support import documents as make
from tests.support import forms, official
from tests.support.codes import OWN_POINT, PLATFORM, POINT, STRANGER, TSO, A, B
from tests.support.curtailments import hours, told

AMG = DocumentCode.TOTAL_CAPACITY


def example(code, recipient):
    return official.example(
        f"CAPCUR-{code}",
        march_18=date(2027, 3, 26),
        IssuerEIC=TSO,
        RecipientEIC=recipient,
        ConnectionPntEIC=POINT,
    )


@pytest.mark.parametrize("code", ["12G", "AMG"])
def test_an_official_example_is_relayed_byte_for_byte(market, code):
    market.tso.send(example(code, A))
    sent = Message.objects.get(way="out")
    assert (sent.participant.eic, sent.xml) == (A, example(code, A))


@pytest.mark.parametrize(("code", "quantities"), [("12G", [5000, 10000]), ("AMG", [100000, 50000])])
def test_an_official_example_is_broadcast(market, code, quantities):
    market.e.change(is_suspended=True)
    market.tso.send(example(code, PLATFORM))
    for party in (market.adjacent, *market.shippers[:4]):
        assert told(party, code) == [(1, {"Firm": quantities})]
        (document,) = party.mail(code)
        assert (document.issuer.code, document.recipient.code, document.recipient_role) == (
            TSO,
            party.eic,
            party.participant.role,
        )
    assert told(market.e, code) == []


def test_a_total_less_the_accounts_named_is_shared_among_the_others(held):
    held.send(make.curtailment(make.curtailed({"A1": 500}, firm=800)))
    assert (told(held.a), told(held.b)) == ([(1, {"A1": [500]})], [(1, {"B1": [300]})])
    assert told(held.adjacent) == [(1, {"Firm": [800]})]
    assert told(held.c) == told(held.d) == []


@pytest.mark.parametrize(("firm", "warnings"), [(799, 1), (800, 0)])
def test_the_tso_is_warned_when_its_accounts_exceed_its_total(held, firm, warnings):
    """A1 keeps its firm 600, and 100 that is interruptible. With B1, that is 800 firm."""
    answer = held.tso.send(make.curtailment(make.curtailed({"A1": 700, "B1": 200}, firm=firm)))
    assert (told(held.a), told(held.b)) == ([(1, {"A1": [700]})], [(1, {"B1": [200]})])
    assert answer.text.count("come to more than the total") == warnings
    assert alerts.open_for(held.tso.actor).count() == warnings
    agreeing = make.curtailed({"A1": 700, "B1": 200}, firm=900)
    held.send(make.curtailment(agreeing, name=answer.document.received_identification, version=2))
    assert not alerts.open_for(held.tso.actor)


def test_a_total_never_gives_an_account_more_than_it_holds(held):
    held.send(make.curtailment(make.curtailed(firm=2000)))
    assert (told(held.a), told(held.b)) == ([(1, {"A1": [800]})], [(1, {"B1": [400]})])


def test_an_amg_gives_the_total_and_the_page_says_whose_it_is(held):
    held.send(make.curtailment(make.curtailed(firm=500), code=AMG))
    assert told(held.b, "AMG") == [(1, {"Firm": [500]})]
    notice = Notice.objects.get(recipient__eic=B)
    assert "firm total of the whole point" in held.b.page(notice.get_absolute_url())


def test_the_adjacent_tso_gets_totals_worked_out_for_its_own_points(held):
    accounts = {"A1": 700 * 24, "C1": [make.capacity(240, direction=Direction.EXIT)]}
    held.send(
        make.curtailment(
            make.curtailed(accounts, unit=Unit.KWH_PER_DAY), make.curtailed(firm=1, point=OWN_POINT)
        )
    )
    assert told(held.adjacent) == [(1, {"Firm": [1000 * 24, 240], "Interruptible": [100 * 24, 0]})]


BAD = {
    "14G unknown": lambda: make.curtailment(make.curtailed({"A1": 1, "NOBODY": 1})),
    "14G another's, relayed": lambda: make.curtailment(make.curtailed({"A1": 1}), to=B),
    "45G": lambda: make.curtailment(make.curtailed(firm=1), to=STRANGER),
    "46G": lambda: make.curtailment(make.curtailed(firm=1, point=STRANGER)),
    "47G gap": lambda: make.curtailment(make.curtailed(firm=[make.capacity(1, hours(0, 22))])),
    "47G overlap": lambda: make.curtailment(
        make.curtailed(firm=[make.capacity(1, hours(0, 9)), make.capacity(1, hours(8, 23))])
    ),
    "47G outside": lambda: make.curtailment(make.curtailed(firm=[make.capacity(1, hours(0, 24))])),
    "41G no period": lambda: make.curtailment(make.curtailed()),
    "41G AMG with accounts": lambda: make.curtailment(make.curtailed({"A1": 1}), code=AMG),
    "41G AMG with a reason": lambda: make.curtailment(
        make.curtailed(firm=[make.capacity(1, cause=Cause.PLANNED)]), code=AMG
    ),
    "77G": lambda: make.curtailment(make.curtailed(firm=-1)),
}


@pytest.mark.parametrize("case", BAD)
def test_a_bad_curtailment_is_refused_and_nothing_is_sent(held, case):
    assert held.post(BAD[case]()).codes == [case[:3]]
    assert not Message.objects.filter(way="out").exists()


def test_one_who_drops_out_is_told_of_its_restored_capacity_once(held):
    held.send(make.curtailment(make.curtailed({"A1": 1, "B1": 2}), name="X"))
    for version in (2, 3):
        held.send(make.curtailment(make.curtailed({"A1": version}), name="X", version=version))
    assert told(held.b) == [(1, {"B1": [2]}), (2, {"B1": [400]})]
    assert [version for version, _ in told(held.a)] == [1, 2, 3]
    assert [(each["restores"], each["version"]) for each in held.b.get("notices/")] == [(True, 2)]


def test_lifting_restores_everyone_from_now_on(held, clock):
    held.send(make.curtailment(make.curtailed({"A1": 1, "B1": 2})))
    clock.move(hours(5, 6).start)
    lift = f"curtailments/{Curtailment.objects.get().pk}/lift/"
    assert [held.tso.call(lift).status_code for _ in range(2)] == [204, 422]
    assert told(held.a)[1] == (2, {"A1": [1, 800]})
    assert told(held.adjacent)[1] == (2, {"Firm": [3, 1000], "Interruptible": [0, 200]})
    assert Notice.objects.unacknowledged().filter(restores=True).count() == 3


def test_with_no_holdings_lifting_asks_for_the_full_capacity(market):
    market.send(make.curtailment(make.curtailed(firm=5), to=A))
    pk = Curtailment.objects.get().pk
    assert "not known" in market.tso.call(f"curtailments/{pk}/lift/").json()["error"]["message"]
    lower = forms.submit(market.tso.web, f"/curtailments/{pk}/lift/", restored__0="4")
    assert "cannot be less" in forms.errors_in(lower)
    forms.submit(market.tso.web, f"/curtailments/{pk}/lift/", restored__0="80")
    assert told(market.a) == [(1, {"Firm": [5]}), (2, {"Firm": [80]})]


def test_a_total_in_one_direction_does_not_hide_accounts_cut_in_the_other(held):
    held.send(
        make.curtailment(
            make.curtailed({"A1": 0}, firm=[make.capacity(70, direction=Direction.EXIT)])
        )
    )
    firm = [
        (p.direction.label, p.quantity)
        for block in held.adjacent.mail("12G")[0].points
        for p in block.totals[0].periods
    ]
    assert firm == [("Entry", 400), ("Exit", 70)]


def test_a_relay_cannot_take_the_name_of_a_broadcasts_document(held):
    held.send(make.curtailment(make.curtailed({"A1": 1})))
    name = held.a.mail("12G")[0].identification
    for version in (1, 2):
        relay = make.curtailment(make.curtailed({"A1": 2}), to=A, name=name, version=version)
        assert held.post(relay).codes == ["41G"]
    assert told(held.a) == [(1, {"A1": [1]})]
