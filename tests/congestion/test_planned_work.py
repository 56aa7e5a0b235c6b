"""A, B and C hold 1000 firm each, and C 300 interruptible. Technically, 3300 can flow."""

from datetime import timedelta

import pytest

from congestion.models import Congestion
from curtailment import operations
from curtailment.models import Curtailment, Notice
from edigas import Interval
from exchange.delivering import courier
from exchange.models import Alert, Job
from exchange.outbound import alerts
from outages.models import OutageSettings
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import OWN_POINT, A
from tests.support.outages import (
    announce,
    figures_told,
    listed,
    load_holdings_for_a_year,
    load_technical_data,
    maintenance,
)


@pytest.fixture(autouse=True)
def held(market):
    load_technical_data()
    load_holdings_for_a_year()


def patch(market, work, **changes):
    return market.tso.api.patch(f"/api/v1/congestions/{work['id']}/", changes, "application/json")


def state(market, work):
    return market.tso.get(f"congestions/{work['id']}/")["congestion"]["state"]


def test_the_cut_is_worked_out_at_its_time_from_what_is_held_then(market, clock):
    notify_at, work = make.day(46).start, announce(market)
    assert (work["state"], work["firm_over"], work["warnings"]) == ("planned", "600", [])
    assert listed("available", "unavailable", "is_planned") == [("2400", "900", True)]
    assert market.tso.call("congestions/", **maintenance()).status_code == 200
    assert patch(market, work, capacity="2387").status_code == 200
    assert patch(market, work, capacity="2000").json()["firm_over"] == "1000"
    load_holdings_for_a_year(A=2000)
    clock.run(notify_at - timedelta(seconds=1))
    assert not Notice.objects.exists()
    clock.run(notify_at)
    assert figures_told(market.a, market.b, market.c) == [[1000], [500], [500]]
    assert (state(market, work), listed("version")) == ("cut", [(3,)])
    assert {each.acknowledge_by for each in Notice.objects.all()} == {notify_at + 48 * make.HOUR}
    assert patch(market, work, notify_at=make.day(1).start).status_code == 422


def test_the_dispatcher_sees_what_falls_due_in_the_coming_week(market, clock):
    announce(market)
    assert "Cut due 11 May 2027" in market.tso.page("/congestions/")
    assert "Cut due" not in market.tso.page("/home/")
    clock.run(days=40)
    market.tso.web.force_login(market.tso.user)
    assert "Cut due 11 May 2027" in market.tso.page("/home/")


def test_its_time_can_be_moved_either_way(market, clock):
    work = announce(market, notify_at=make.minute(10))
    patch(market, work, notify_at=make.minute(90))
    clock.run(hours=1)
    assert state(market, work) == "planned"
    patch(market, work, notify_at=make.now())
    clock.run()
    assert (state(market, work), listed("version")) == ("cut", [(1,)])


@pytest.mark.parametrize(("ends_in", "cut_in"), [(30, 60), (90, 90)])
def test_the_cut_waits_for_both_its_time_and_the_buy_back(market, clock, ends_in, cut_in):
    period, work = make.day(53), announce(market, notify_at=make.minute(60))
    bought = market.tso.call(f"congestions/{work['id']}/buy-back/", ends_at=make.minute(ends_in))
    assert bought.json()["state"] == "buying"
    market.send(make.bid(A, 300, 2, auction="WORKS", validity=period))
    clock.run(minutes=cut_in - 1)
    assert state(market, work) == ("planned" if ends_in < 60 else "buying")
    clock.run(minutes=1)
    assert figures_told(market.a, market.b, market.c) == [[622], [889], [889]]
    assert listed("version", "available") == [(1, "2400")]


def test_it_also_waits_for_a_buy_back_that_was_requested_by_itself(market, clock):
    work = announce(market, notify_at=make.minute(30))
    market.send(make.request(period=make.day(53)))
    clock.run(minutes=30)
    assert state(market, work) == "buying"
    clock.run(hours=2)
    assert state(market, work) == "cut"


@pytest.mark.parametrize("action", ["call-off", "lift"])
def test_work_that_is_called_off_is_dismissed_and_never_cut(market, clock, action):
    work = announce(market)
    assert market.tso.call(f"congestions/{work['id']}/{action}/").status_code in (200, 204)
    clock.run(days=60)
    assert (listed("version", "status"), Notice.objects.count()) == ([(2, "70G")], 0)


def test_after_the_cut_the_same_outage_follows_either_page(market, clock):
    work = announce(market)
    clock.run(days=47)
    assert patch(market, work, reason="Pigging").status_code == 200
    assert patch(market, work, capacity="1500").status_code == 200
    assert listed("version", "available", "reason") == [(3, "1500", "Pigging")]
    assert figures_told(market.a) == [[800, 500]]
    assert patch(market, work, publish=False).status_code == 422
    clock.run(days=6)
    market.tso.call(f"curtailments/{Curtailment.objects.get().pk}/lift/")
    assert listed("version", "status", "end") == [(4, "69G", "2027-05-18T09:00:00Z")]


@pytest.mark.parametrize(
    ("changed", "cause"),
    [
        (lambda: {"notify_at": make.day(54).start}, "must be sent before it begins"),
        (lambda: {"notify_at": make.day(-1).start}, "has passed"),
        (lambda: {"point": OWN_POINT, "direction": "Z03"}, "Storage (STORAGE 7) has no technical"),
        (lambda: {"reason": "a\x07b"}, "control character"),
    ],
)
def test_what_cannot_be_announced_is_refused_by_name(market, changed, cause):
    response = market.tso.call("congestions/", **maintenance(**changed()))
    assert cause in response.json()["error"]["message"]
    assert (Congestion.objects.count(), listed()) == (0, [])


def test_short_notice_earns_a_warning(market):
    just_enough = make.now() + timedelta(days=42)
    terms = {"notify_at": make.day(30).start, "start": just_enough}
    work = announce(market, **terms)
    assert work["warnings"] == []
    (warning,) = patch(market, work, start=just_enough - make.HOUR).json()["warnings"]
    assert "41 days ahead, which is less than your period of notice of 42" in warning
    OutageSettings.objects.create(tso=market.tso.participant, notice_days=43)
    assert len(announce(market, reference="SECOND", **terms)["warnings"]) == 1


@pytest.mark.parametrize("cause", ["No holdings", "platform was down", "met an error"])
def test_a_cut_that_cannot_be_sent_alerts_the_tso_and_the_operator(
    market, clock, monkeypatch, cause
):
    work = announce(market, **{"point": OWN_POINT} if cause == "No holdings" else {})
    if cause == "met an error":
        monkeypatch.setattr(operations, "issue", None)
    clock.run(days=60 if cause == "platform was down" else 46)
    alerted = Alert.objects.filter(subject__contains="NOT sent", body__contains=cause)
    assert {each.participant for each in alerted} == {market.tso.participant, None}
    assert (state(market, work), Notice.objects.count()) == ("failed", 0)
    if cause == "met an error":
        monkeypatch.undo()
        assert market.tso.call(f"congestions/{work['id']}/reshare/").json()["state"] == "cut"
        assert "NOT sent" not in market.tso.page("/home/")
        assert (figures_told(market.a), listed("version")) == ([[800]], [(1,)])
        return
    assert "NOT sent" in market.tso.page("/home/")
    clock.run(days=9)
    # Once its period is over nobody can act. One that was too late from the first is news.
    shown = " ".join(each.subject for each in alerts.open_for(market.tso.actor))
    assert ("NOT sent" in shown) == (cause == "platform was down")


def test_work_can_be_planned_by_form_before_its_holdings_are_loaded(market):
    storage = market.tso.participant.points.get(code=OWN_POINT).pk
    typed = {"point": storage, "capacity": "100", "publish": "on", "cause": "22G"}
    typed |= {"notify_at_date": "2027-03-26", "notify_at_time": "12:00"}
    shown = forms.submit(market.tso.web, "/congestions/new/", button="preview", **typed)
    assert "No holdings are loaded" in shown.text
    assert forms.submit(market.tso.web, shown, button="cut").status_code == 302
    assert listed("point", "unavailable") == [(OWN_POINT, "400")]


def test_a_notice_sent_far_ahead_is_due_by_the_lead_time_and_seldom_recalled(market, clock):
    start = make.now() + 30 * make.HOUR
    announce(market, start=start, notify_at=None)
    assert Notice.objects.first().acknowledge_by == start - timedelta(minutes=75)
    reminded = []
    while job := Job.objects.filter(kind="curtailment.follow_up").first():
        clock.run(job.due_at)
        reminded.append((start - job.due_at) // timedelta(minutes=1))
    assert reminded == [360, 105, 95, 85, 75]
    announce(
        market, reference="DAY", start=make.now() + 24 * make.HOUR, notify_at=None, capacity="9"
    )
    assert Notice.objects.latest("id").acknowledge_by == make.minute(30)


def test_a_shipper_sees_its_own_expected_figure_of_published_work_only(market, clock):
    announce(market, reference="PRIVATE", capacity="30", publish=False)
    assert "Outages where" not in market.a.page("/home/")
    announce(market, start=make.day(50).start, end=make.day(50).end)
    page = market.c.page("/home/")
    assert all(each in page for each in ("1300 kWh/h", "800 kWh/h", "Expected, not binding"))
    assert "1300 kWh/h" not in market.a.page("/outages/yours/")
    assert "None is announced" in market.d.page("/outages/yours/")
    assert market.a.get("notices/") == []
    clock.run(days=46)
    market.a.web.force_login(market.a.user)
    page = market.a.page("/outages/yours/")
    assert ("800 kWh/h" in page, "As notified" in page, "Expected," in page) == (True, True, False)


def test_those_who_ask_get_one_e_mail_for_all_that_is_new(market, clock, mailoutbox):
    def mailed():
        mailoutbox.clear()
        clock.run()
        courier.deliver_due()
        return {
            each.to[0]: " ".join(each.body.replace("\u202f", "").split()) for each in mailoutbox
        }

    for party in (market.c, market.d, market.tso):
        forms.submit(party.web, "/e-mails/", outages="on")
    work = announce(market)
    period = Interval(make.day(60).start, make.day(90).end)
    announce(market, reference="LONG", start=period.start, end=period.end, capacity="3100")
    ((address, body),) = mailed().items()
    assert (address, len(mailoutbox)) == (market.c.user.email, 1)
    assert "You can expect 800 kWh/h of your 1300 kWh/h. That is not binding." in body
    assert "You can expect 1100 kWh/h of your 1300 kWh/h up to 8 Jun 2027" in body
    market.tso.call(f"congestions/{work['id']}/call-off/")
    assert "called off" in mailed()[address]
    assert mailed() == {}
