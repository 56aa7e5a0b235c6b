"""Due work: once at a time, deadlines apart from the rest, and never waiting for long."""

import threading
import time
from datetime import timedelta
from functools import partial

import pytest
from django.db import transaction

import edigas
from auctions import lifecycle
from auctions.models import Auction
from database.locks import Lock, lock
from exchange.delivering import courier
from exchange.jobs import due_work, uptime, waking
from exchange.models import Job
from exchange.sweep import Sweep
from tests.support import documents as make
from tests.support.races import holding_lock, together
from tests.support.servers import eventually

on_postgres = pytest.mark.postgres


@pytest.fixture
def job(monkeypatch):
    def register(work, *keys):
        monkeypatch.setitem(due_work._WORK, "test", work)
        for key in keys:
            due_work.schedule("test", key, due_at=make.now())

    return register


def test_work_that_crashes_is_put_off_and_blocks_nothing(db, clock, job):
    done = []
    job(lambda key, now: done.append(1 // key), 0, 1)
    due_work.run_due()
    assert done == [1]
    assert "ZeroDivisionError" in Job.objects.get().last_error

    job(lambda key, now: done.append(key), 0)
    due_work.run_due()
    assert (done, Job.objects.count()) == ([1, 0], 0)


def test_the_job_of_a_dead_worker_passes_on_when_its_lease_is_over(db, clock, job):
    done = []
    job(lambda key, now: done.append(key), 1)
    assert due_work._claim(Job.objects.all(), make.now)
    clock.run(seconds=19)
    assert done == []
    clock.run(seconds=1)
    assert done == [1]


@on_postgres
@pytest.mark.parametrize("is_scheduled_again", [False, True])
def test_a_long_job_keeps_its_lease_and_never_runs_beside_itself(
    transactional_db, clock, job, is_scheduled_again
):
    events, leases = [], []

    def another_worker_looks():
        if is_scheduled_again:
            due_work.schedule("test", 1, due_at=make.now())
        due_work.run_due()
        leases.append(Job.objects.get().leased_until - make.now())

    def work(key, now):
        events.append("begun")
        for _ in range(3 if len(events) == 1 else 0):
            clock.move(seconds=21)
            together(another_worker_looks)
        events.append("ended")

    job(work, 1)
    due_work.run_due()
    assert events == ["begun", "ended"] * (1 + is_scheduled_again)
    assert leases == [timedelta(seconds=20)] * 3
    assert not Job.objects.exists()


@on_postgres
def test_long_jobs_cannot_take_the_threads_that_close_auctions(
    transactional_db, market, clock, job, settings
):
    settings.PLATFORM_SWEEP_SECONDS, running, may_end = 0.02, [], threading.Event()
    market.send(make.request())
    job(lambda key, now: running.append(key) or may_end.wait(60), *range(10))
    sweep = Sweep(uptime.Kind.WORKER)
    sweep.start()
    try:
        eventually(lambda: len(running) == 2)
        clock.move(Auction.objects.get().ends_at)
        eventually(lambda: Auction.objects.get().state == "closed", seconds=20)
        assert len(running) == 2
    finally:
        may_end.set()
        sweep.stop()
        waking.shutting_down.clear()


def test_other_work_gives_way_to_a_deadline_for_two_seconds_but_a_curtailment_does_not(
    transactional_db, market, clock, job, receiver
):
    market.a.change(endpoint=receiver.url("a"))
    market.send(make.request())
    clock.move(Auction.objects.get().ends_at)
    courier.deliver_due()
    assert len(receiver.taken("a")) == 1  # The specification had been waiting for long.

    done = []
    job(lambda key, now: done.append(key), 1)
    market.send(make.request("NEXT"))
    due_work.do_other_work()
    courier.deliver_due()
    assert (done, len(receiver.taken("a"))) == ([], 1)

    market.send(make.curtailment(make.curtailed({"ACCOUNT-A": 10}), to=market.a.eic))
    courier.deliver_due()
    assert edigas.read(receiver.taken("a")[1]).short_name == "CAPCUR"

    clock.move(make.now() + timedelta(seconds=2))
    due_work.do_other_work()
    courier.deliver_due()
    assert (done, len(receiver.taken("a"))) == ([1], 3)
    assert not Auction.objects.finished().exists()


@on_postgres
def test_a_closing_that_must_wait_makes_way_and_is_stamped_when_it_happens(
    transactional_db, market, clock
):
    market.send(make.request("HELD"), make.request("FREE"))
    held, free = Auction.objects.order_by("id")
    with holding_lock(Lock.AUCTION, held.pk):
        clock.run(held.ends_at)
        assert list(Auction.objects.finished()) == [free]
    clock.run(seconds=7)
    assert Auction.objects.get(pk=held.pk).finished_at == held.ends_at + timedelta(seconds=7)


@on_postgres
def test_many_jobs_behind_one_lock_do_not_each_wait_for_it(transactional_db, clock, job):
    job(lambda key, now: lock(Lock.CREDIT, 4711), *range(40))
    with holding_lock(Lock.CREDIT, 4711):
        began = time.monotonic()
        due_work.run_due()
        assert time.monotonic() - began < 40 * 0.25
    clock.run(seconds=1)
    assert not Job.objects.exists()


@on_postgres
def test_independent_closings_run_side_by_side(transactional_db, market, clock):
    """Each waits until the other has stored its results, and neither has committed."""
    market.send(make.request("ONE"), make.request("TWO", issuer=market.adjacent.eic))
    meeting = threading.Barrier(2)

    @transaction.atomic
    def close(auction):
        lifecycle.advance_by_id(auction.pk, auction.ends_at)
        meeting.wait(20)

    together(*(partial(close, each) for each in Auction.objects.all()))
    assert Auction.objects.finished().count() == 2
