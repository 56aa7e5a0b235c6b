"""What congestions and broadcasts make public, and all that they do not."""

from dataclasses import replace

import pytest
from django.db import transaction
from django.test import Client

from curtailment.models import Curtailment, Notice
from edigas.codes import Availability, Cause
from edigas.documents.curtailment import TotalCapacity
from exchange.models import Alert, Message
from exchange.outbound import alerts
from outages import publishing
from outages.models import OutageSettings
from spreadsheets.writing import as_csv
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import POINT, TSO, A
from tests.support.market import load, text_of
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
    load_holdings_for_a_year()


def broadcast(market, page="/curtailments/new/", **typed):
    point = market.tso.participant.points.get(code=POINT).pk
    typed = {"form__0__point": point, "form__0__capacity": "2400", **typed}
    shown = forms.submit(market.tso.web, page, button="preview", **typed)
    assert forms.submit(market.tso.web, shown, button="send").status_code == 302
    return text_of(shown)


def publish_by_default(market):
    load_technical_data()
    assert forms.submit(market.tso.web, "/outages/settings/", publishes="on").status_code == 302


def test_nothing_is_published_unless_the_tso_asks(market):
    load_technical_data()
    broadcast(market)
    announce(market, publish=None)
    market.send(make.curtailment(make.curtailed(firm=5)))
    assert listed() == []
    publish_by_default(market)
    announce(market, reference="NOT-THIS", publish=False)
    market.send(make.curtailment(make.curtailed(firm=6), to=A))
    assert listed() == []
    announce(market, reference="THIS", publish=None)
    broadcast(market, form__0__capacity="7")
    assert listed("available") == [("2400",), ("7",)]


def test_a_broadcast_is_published_with_one_tick_and_stays_so(market, clock):
    load_technical_data()
    assert "<strong>public</strong>" in broadcast(market, publish="on", reason="Compressor trip")
    assert listed("available", "is_planned", "reason") == [("2400", False, "Compressor trip")]
    pk = Curtailment.objects.get().pk
    broadcast(market, f"/curtailments/{pk}/revise/", form__0__capacity="2000", publish=[])
    load_holdings_for_a_year(A=5)
    market.tso.call(f"curtailments/{pk}/reshare/")
    assert listed("version", "available", "reason") == [(2, "2000", "Compressor trip")]
    clock.run(hours=2)
    broadcast(market, f"/curtailments/{pk}/revise/", form__0__capacity="1000")
    clock.run(hours=1)
    market.tso.call(f"curtailments/{pk}/lift/")
    assert listed("version", "status", "available", "start", "end") == [
        (4, "69G", "1000", "2027-03-26T11:00:00Z", "2027-03-26T12:00:00Z"),
        (1, "69G", "2000", "2027-03-26T10:00:00Z", "2027-03-26T11:00:00Z"),
    ]


@pytest.mark.parametrize("buys", [False, True])
def test_no_shipper_knows_before_the_market_does(market, monkeypatch, buys):
    load_technical_data()
    terms = maintenance(notify_at=None, buy_back={"ends_at": make.minute(60)} if buys else None)
    with monkeypatch.context() as broken, pytest.raises(TypeError):
        broken.setattr(publishing, "publish", None)
        market.tso.call("congestions/", **terms)
    mailbox = Message.objects.mailbox_of(market.a.participant)
    assert mailbox.count() == 0
    market.tso.call("congestions/", **terms)
    assert (mailbox.count(), len(listed())) == (1, 1)


def test_a_cut_that_is_due_goes_out_even_if_it_cannot_be_published(market):
    work = announce(market, notify_at=None)
    assert "Border" in work["warnings"][0]
    assert "no balancing zone" in Alert.objects.get(participant=market.tso.participant).body
    assert (figures_told(market.a), listed()) == ([[800]], [])
    load_technical_data()
    forms.submit(market.tso.web, f"/congestions/{work['id']}/revise/")
    assert (figures_told(market.a), listed("available")) == ([[800]], [("2400",)])
    assert "could not be published" not in market.tso.page("/home/")


@pytest.mark.parametrize("ending", ["lifted", "over"])
def test_the_alert_about_an_unpublished_cut_goes_with_the_cut(market, clock, ending):
    work = announce(market, notify_at=None, start=make.day(1).start, end=make.day(1).end)
    assert "could not be published" in market.tso.page("/home/")
    if ending == "lifted":
        market.tso.call(f"congestions/{work['id']}/lift/")
    else:
        clock.move(days=2)
    assert not alerts.open_for(market.tso.actor)


def test_a_capcur_follows_the_setting_with_its_totals_only(market):
    publish_by_default(market)

    def send(version, firm, interruptible, cause=Cause.PLANNED):
        periods = (make.capacity(interruptible, cause=cause),)
        point = make.curtailed(
            {"A1": [make.capacity(77, cause=cause)]}, [make.capacity(firm, cause=cause)]
        )
        both = (
            *point.totals,
            TotalCapacity(availability=Availability.INTERRUPTIBLE, periods=periods),
        )
        market.send(make.curtailment(replace(point, totals=both), name="CUT", version=version))
        return listed("version", "status", "available", "is_planned")

    assert send(1, 2000, 100) == [(1, "62G", "2100", True)]
    OutageSettings.objects.update(publishes=False)
    assert send(2, 1000, 0, Cause.UNPLANNED) == [(2, "62G", "1000", False)]
    assert send(3, 3000, 300, None) == [(3, "70G", "1000", False)]
    OutageSettings.objects.update(publishes=True)
    market.send(make.curtailment(make.curtailed({"A1": [make.capacity(5, cause=Cause.PLANNED)]})))
    assert len(listed()) == 1
    assert Alert.objects.filter(body__contains="nothing to publish").exists()


def all_that_is_public():
    paths = ["/outages/", "/outages/feed.atom", "/outages/calendar.ics", "/outages/?format=csv"]
    for row in listed():
        paths += [f"/outages/{row['id']}/", f"/api/v1/outages/{row['id']}/"]
        paths += [f"{paths[-1]}umm/?version={n + 1}" for n in range(row["version"])]
    return {
        path: (b"".join(response), response.get("ETag"), response.get("Last-Modified"))
        for path in ["/api/v1/outages/", *paths]
        for response in [Client().get(path)]
    }


@pytest.mark.slow
@pytest.mark.sqlite  # PostgreSQL does not roll its sequences back.
def test_markets_that_differ_only_in_private_show_the_same(market, clock):
    load_technical_data()
    began = make.now()
    assert market.tso.token

    def play(is_busy):
        clock.move(began)
        load_holdings_for_a_year(**{"A": 5000, "D": 17} if is_busy else {"A": 10, "B": 10})
        if is_busy:
            day = make.day(53)
            header = ("tso", "point", "account", "direction", "start", "end", "quantity", "unit")
            row = TSO, POINT, "A1", "entry", day.start, day.end, 4000, "kWh/h"
            load("nominations", as_csv([header, row]))
            announce(market, reference="PRIVATE", publish=False, capacity="3000")
            market.send(make.curtailment(make.curtailed(firm=5)))
        market.send(make.request(period=make.day(53), cap=9 if is_busy else 1))
        work = announce(market, basis="nominations", keeps_up_to_date=True)
        announce(market, reference="NOW", notify_at=None, start=make.now(), capacity="2900")
        seen = [all_that_is_public()]
        clock.run(days=47)
        load_holdings_for_a_year(A=7000 if is_busy else 11)
        clock.run()
        path = f"/api/v1/congestions/{work['id']}/"
        market.tso.api.patch(path, {"capacity": "2300"}, "application/json")
        seen.append(all_that_is_public())
        clock.run(days=10)
        return [*seen, all_that_is_public()], Notice.objects.count()

    with transaction.atomic():
        quiet, quiet_notices = play(is_busy=False)
        transaction.set_rollback(True)
    busy, busy_notices = play(is_busy=True)
    assert quiet == busy
    assert quiet_notices < busy_notices
    assert listed("version", "status") == [(3, "69G"), (2, "69G")]
