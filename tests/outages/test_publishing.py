"""Which versions a change makes. The technical entry capacity is 3300 kWh/h."""

from contextlib import closing
from dataclasses import replace
from datetime import datetime

import pytest
from django.db import IntegrityError, transaction

import edigas
from edigas import Interval, Refusal
from edigas.codes import Direction, Unit
from exchange.delivering import courier
from exchange.models import Alert, Job, Message
from exchange.outbound import alerts, numbering
from outages import publishing
from outages.models import OutageSettings, Version
from tests.support import documents as make
from tests.support.codes import OWN_POINT, PLATFORM, POINT, TSO, ZONE
from tests.support.outages import listed, load_technical_data, publish, total, umm_of
from tests.support.partner import Partner, key_folder


@pytest.fixture(autouse=True)
def technical_data(market):
    load_technical_data()


def hours(first, after):
    """Counted from the start of the test, which is at 09:00 UTC."""
    nine = datetime.fromisoformat("2027-03-26T09:00Z")
    return Interval(nine + first * make.HOUR, nine + after * make.HOUR)


def stretches():
    """Version, status, first hour, end and available capacity of each outage."""
    return [
        (version, status, int(start[11:13]) - 9, int(end[11:13]) - 9, int(available))
        for version, status, start, end, available in listed(
            "version", "status", "start", "end", "available"
        )
    ]


def end(market):
    publishing.end(subject="test", tso=market.tso.participant, now=make.now())


def test_the_message_has_its_own_codes_and_is_in_the_tsos_name(market):
    publish(market, total(market, 2400), total(market, 0, make.day(4), is_planned=False))
    planned, unplanned = map(umm_of, listed())
    assert (planned.code, planned.event_type, planned.status) == ("AOF", "A02", "62G")
    assert (planned.cause, unplanned.cause) == ("25G", "22G")
    assert (planned.issuer.code, planned.issuer_role) == (TSO, "ZSO")
    assert (planned.recipient.code, planned.asset.code) == (PLATFORM, POINT)
    assert (planned.zones[0].zone.code, planned.parties[0].name) == (ZONE, "Grid")
    assert (planned.technical_quantity, planned.unavailable_quantity) == (3300, 900)
    assert planned.identification != unplanned.identification
    assert edigas.check(planned) == []


@pytest.mark.parametrize(
    ("quantity", "unit", "expected"),
    [
        ("4000", Unit.KWH_PER_HOUR, ("3300", "4000", "0")),
        ("1000", Unit.KWH_PER_DAY, ("79200", "1000", "78200")),
        ("0.99999", Unit.KWH_PER_HOUR, ("3300", "0.999", "3299.001")),
    ],
)
def test_figures(market, quantity, unit, expected):
    publish(market, total(market, quantity, unit=unit), reason="")
    assert listed("technical", "available", "unavailable") == [expected]
    assert (umm_of(listed()[0]).unit, umm_of(listed()[0]).reason) == (unit, "Planned maintenance")


def test_only_what_changes_gets_a_version(market):
    def order(*profile):
        publish(market, *(total(market, figure, hours(a, b)) for a, b, figure in profile))
        return stretches()

    first = order((1, 2, 100), (2, 3, 100), (3, 4, 200), (5, 6, 300))
    assert first == [(1, "62G", 1, 3, 100), (1, "62G", 3, 4, 200), (1, "62G", 5, 6, 300)]
    assert order((1, 3, 100), (3, 4, 200), (5, 6, 300)) == first
    assert order((3, 4, 200), (5, 7, 250)) == [
        (2, "70G", 1, 3, 100),
        (1, "62G", 3, 4, 200),
        (2, "62G", 5, 7, 250),
    ]
    assert order((3, 4, 200), (9, 10, 250))[2] == (3, "62G", 9, 10, 250)
    assert umm_of(listed()[2], version=1).available_quantity == 300


def test_the_hours_gone_by_keep_their_figure(market, clock):
    publish(market, total(market, 100, hours(-1, 6)))
    clock.run(hours=1)
    publish(market, total(market, 100, hours(0, 8)))
    assert stretches() == [(2, "62G", -1, 8, 100)]
    clock.run(hours=1)
    publish(market, total(market, 50, hours(-1, 8)))
    assert stretches() == [(3, "62G", 2, 8, 50), (1, "69G", -1, 2, 100)]
    clock.run(hours=1)
    end(market)
    assert stretches() == [(4, "69G", 2, 3, 50), (1, "69G", -1, 2, 100)]
    publish(market, total(market, 70, hours(-1, 8)))
    assert stretches()[2:] == [(1, "62G", 3, 8, 70)]


def test_an_end_makes_it_inactive_once_it_has_begun_and_dismisses_it_before(market):
    publish(market, total(market, 1, hours(0, 1)), total(market, 2, hours(1, 2)))
    end(market)
    end(market)
    assert listed("version", "status", "end") == [
        (2, "69G", "2027-03-26T09:01:00Z"),
        (2, "70G", "2027-03-26T11:00:00Z"),
    ]
    assert not Job.objects.filter(kind=publishing.REVIEW).exists()


def test_it_turns_inactive_by_itself_at_its_latest_end(market, clock):
    publish(market, total(market, 1, hours(1, 2)))
    publish(market, total(market, 1, hours(1, 3)))
    clock.run(hours=2)
    assert stretches() == [(2, "62G", 1, 3, 1)]
    clock.run(hours=1)
    publishing.review(listed()[0]["id"], make.now())
    assert stretches() == [(3, "69G", 1, 3, 1)]


def test_a_new_technical_capacity_is_published_from_then_on(market, clock):
    publish(market, total(market, 100, hours(0, 4)), total(market, 200, hours(5, 6)))
    clock.run(hours=1)
    load_technical_data(entry=3000)
    clock.run()
    assert listed("version", "unavailable") == [(2, "2900"), (2, "2800"), (1, "3200")]
    with pytest.raises(Refusal, match="technical data cannot be removed"):
        load_technical_data(entry="")
    clock.run(hours=5)
    assert listed("version", "status") == [(3, "69G"), (3, "69G"), (1, "69G")]


def test_a_point_without_its_data_is_named_and_holds_up_no_other(market):
    totals = [total(market, 1), total(market, 1, point=OWN_POINT, direction=Direction.EXIT)]
    with pytest.raises(Refusal, match=r"Storage \(STORAGE 7\) has no technical exit capacity"):
        publish(market, *totals)
    assert listed() == []
    publishing.publish_or_alert(
        subject="test",
        tso=market.tso.participant,
        totals=totals,
        reason="",
        cause=alerts.NEWS,
        now=make.now(),
    )
    assert listed("point") == [(POINT,)]
    assert "Storage" in Alert.objects.get(participant=market.tso.participant).body


def test_a_tso_that_wants_them_is_sent_each_version_and_may_acknowledge_it(market, receiver):
    market.tso.change(endpoint=receiver.url("tso"))
    publish(market, total(market, 1, point=OWN_POINT))
    assert market.tso.mail("AOF") == []
    OutageSettings.objects.create(tso=market.tso.participant, wants_messages=True)
    publish(market, total(market, 2, point=OWN_POINT))
    end(market)
    courier.deliver_due()
    sent = [umm_of(listed()[0], version=number) for number in (2, 3)]
    assert list(map(edigas.read, receiver.taken("tso"))) == sent == market.tso.mail("AOF")
    market.tso.send(replace(make.acknowledgement(sent[0], issuer=TSO), issuer_role="ZSO"))
    assert Message.objects.get(document_code="AOF", version=2).state == "acknowledged"


def test_the_database_refuses_to_change_a_version(market):
    publish(market, total(market, 1))
    for change in (Version.objects.all().delete, lambda: Version.objects.update(reason="")):
        with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
            change()


def test_after_a_restore_an_outage_skips_the_versions_that_may_be_forgotten(market, clock):
    publish(market, total(market, 2400))
    clock.move(seconds=1)
    numbering.note_restore(skipped_versions=100, now=make.now())
    for available in (2300, 2200):
        publish(market, total(market, available))
    assert list(Version.objects.order_by("id").values_list("version", flat=True)) == [1, 102, 103]


def test_it_goes_by_as4_and_in_6_1_to_a_tso_that_has_chosen_5_1(market, settings, tmp_path):
    settings.PLATFORM_AS4_KEYS = key_folder(tmp_path / "keys")
    market.tso.change(edigas_version="5.1")
    OutageSettings.objects.create(tso=market.tso.participant, wants_messages=True)
    with closing(Partner(TSO)) as partner:
        partner.agree(market.tso)
        publish(market, total(market, 1))
        courier.deliver_due()
    assert len(partner.inbox) == 1
    assert Message.objects.get(document_code="AOF").state == "delivered"
    assert market.tso.mail("AOF") == [umm_of(listed()[0])]
