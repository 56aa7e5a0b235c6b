"""After a restore. tests/processes/test_main_job.py makes a real one."""

from contextlib import contextmanager

import pytest
from django.core.management import call_command
from django.db import connection, transaction

import edigas
from auctions.models import Auction
from curtailment.models import Curtailment
from exchange.models import Message
from exchange.outbound import numbering
from tests.support import documents as make
from tests.support.codes import A
from tests.support.market import load_worked_example


def sent():
    return {each.xml for each in Message.objects.filter(way="out")}


def names(contents):
    return {(d.code, d.identification, d.version) for d in map(edigas.read, contents)}


@contextmanager
def forgotten(clock, **options):
    """SQLite's counters go back with a rollback, as they do with a restore."""
    with transaction.atomic():
        yield
        transaction.set_rollback(True)
    clock.move(seconds=1)
    numbering.note_restore(**{"skipped_versions": 100, **options}, now=make.now())


def cut(quantity, **header):
    return make.curtailment(make.curtailed({"A1": quantity}), **header)


@pytest.mark.sqlite
def test_nothing_sent_after_a_restore_has_the_name_of_something_forgotten(market, clock):
    load_worked_example()
    market.send(make.request("OLD"), make.limits(make.limit(A, "L", 1)), cut(900, name="OLD"))
    backed_up = sent()

    def carry_on(figure):
        market.send(
            make.request("NEW", quantity=figure),
            make.request("OLD", quantity=0, version=2),
            cut(figure, name="NEW"),
            cut(figure - 1, name="OLD", version=2),
        )
        assert market.tso.call("credit/reports/").status_code == 201
        return names(sent() - backed_up), Message.objects.latest("id").pk

    with forgotten(clock):
        lost, last_id_seen = carry_on(500)
    again, _ = carry_on(600)
    assert {code for code, *_ in again} == {"AOE", "ANB", "ANT", "12G", "ANS"}
    assert not lost & again
    assert ("12G", f"CUR{Curtailment.objects.earliest('id').pk}-{A}", 102) in again
    assert ("AOE", f"A{Auction.objects.latest('id').pk}-{A}", 1) in again
    assert len(market.a.get("mailbox/", after=last_id_seen)) == sum(A in n for _, n, _ in again)


@pytest.mark.sqlite
def test_versions_are_skipped_once_for_each_restore_and_some_are_always_left(market, clock):
    load_worked_example()
    versions = []
    for number, restores in enumerate([[], [100], [], [100, 7], [998]], start=1):
        for skipped in restores:
            with forgotten(clock, skipped_versions=skipped):
                pass
        market.send(cut(900 - number, name="CUT", version=number))
        versions.append(market.a.mail("12G")[-1].version)
    assert versions == [1, 102, 103, 211, 606]


@pytest.mark.sqlite
def test_ids_stay_ahead_when_a_migration_rebuilds_a_table(market, clock):
    with forgotten(clock):
        pass
    with connection.cursor() as cursor:
        cursor.execute("DELETE FROM sqlite_sequence WHERE name = 'auctions_auction'")
    call_command("migrate", verbosity=0)
    market.send(make.request())
    assert Auction.objects.get().pk > 10**10
