"""Closing waits for the web processes. tests/processes/test_receipt.py runs real ones."""

from datetime import timedelta

import pytest

from auctions.models import Auction
from exchange.models import Outage, WebProcess
from exchange.reception import marks, processes
from exchange.reception.progress import Progress
from tests.support import documents as make

SECOND = timedelta(seconds=1)


@pytest.fixture(autouse=True)
def own_marks(settings, tmp_path):
    settings.DATA_DIR = tmp_path


@pytest.fixture(params=[make.UNIFORM, make.CLOCK, make.FIRST_COME])
def deadline(request, market):
    market.send(make.request(mechanism=request.param, start_price=1))
    return Auction.objects.get().bids_due_at


def has_moved_on():
    auction = Auction.objects.get()
    return auction.is_finished or auction.round_number > 1


def test_closing_waits_for_the_slowest_web_process_and_no_longer(deadline, clock):
    processes.report("quick", taken_until=deadline, now=deadline)
    processes.report("slow", taken_until=deadline - SECOND / 1000, now=deadline)
    clock.run(to=deadline + 5 * SECOND)
    assert not has_moved_on()
    processes.report("slow", taken_until=deadline, now=deadline + 5 * SECOND)
    clock.run(seconds=0.25)
    assert has_moved_on()


def test_a_silent_web_process_is_waited_for_for_30_seconds(deadline, clock):
    processes.report("paused", taken_until=deadline - 9 * SECOND, now=deadline - 9 * SECOND)
    clock.run(to=deadline + 29.7 * SECOND)
    assert not has_moved_on()
    clock.run(to=deadline + 30 * SECOND)
    assert has_moved_on()


def test_web_processes_that_are_dead_or_long_gone_are_not_waited_for(db):
    now = make.now()
    processes.report("gone", taken_until=now - 31 * SECOND, now=now - 31 * SECOND)
    mark = marks.Mark(now - SECOND)
    processes.report(mark.name, taken_until=mark.moment, now=mark.moment)
    assert processes.may_hold_bids(now, now=now)
    del mark  # Its lock goes, as it does when a process is killed.
    assert not processes.may_hold_bids(now, now=now)
    processes.forget_dead()
    assert ([each.name for each in WebProcess.objects.all()], marks.read_all()) == (["gone"], {})


def test_a_web_process_reports_at_a_deadline_and_between_beats_writes_nothing(market, clock):
    market.send(make.request())
    deadline, progress = Auction.objects.get().ends_at, Progress()
    reported = []
    for seconds, behind in ((-2, 0), (-1, 0), (0.5, 1), (1, 0)):
        now = deadline + seconds * SECOND
        progress.move(started_until=now, taken_until=now - behind * SECOND, held_up={})
        progress.report(now)
        reported.append((WebProcess.objects.get().taken_until - deadline) / SECOND)
    assert reported == [-2, -2, -2, 1]


def test_a_time_in_which_requests_got_no_thread_is_an_outage(db, clock):
    frozen_at, progress = make.now(), Progress()
    for seconds in range(0, 45, 5):
        progress.move(started_until=frozen_at, taken_until=frozen_at, held_up={})
        progress.report(frozen_at + seconds * SECOND)
    thawed_at = frozen_at + 45 * SECOND
    progress.move(started_until=thawed_at, taken_until=thawed_at, held_up={})
    progress.report(thawed_at)
    assert list(Outage.objects.values_list("start", "end")) == [(frozen_at, thawed_at)]
