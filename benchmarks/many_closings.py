"""500 auctions that end together, with 20 shippers invited to each, closed by two workers."""

import time
from datetime import timedelta

from django.db.models import Max

from auctions.models import Auction
from benchmarks import harness
from benchmarks.harness import Outcome
from exchange.jobs import due_work
from exchange.models import Heartbeat, Job, Message
from registry.models import Participant
from tests.support import documents as make
from tests.support.codes import eic
from tests.support.servers import eventually

AUCTIONS, INVITED, TSOS = 500, 20, 5


def _open(tsos: list[Participant], shippers: list[Participant], count: int) -> None:
    invited, first = [each.eic for each in shippers], Auction.objects.count()
    for number in range(first, first + count):
        tso = tsos[number % len(tsos)]
        harness.send(make.request(f"R{number}", invited=invited, issuer=tso.eic), tso)
    harness.analyse()


def _end_in(delay: timedelta) -> None:
    """Real auctions end on whole minutes, which is too long to wait for."""
    ends_at = make.now() + delay
    Auction.objects.unfinished().update(ends_at=ends_at)
    Job.objects.update(due_at=ends_at)
    time.sleep(max((ends_at - make.now()).total_seconds(), 0))


def _pair(tsos: list[Participant], shippers: list[Participant]) -> tuple[float, float]:
    _open(tsos, shippers, AUCTIONS)
    before = Message.objects.aggregate(last=Max("id"))["last"]
    _end_in(timedelta(seconds=1))
    ours = harness.seconds(
        lambda: eventually(lambda: not Auction.objects.unfinished().exists(), seconds=300)
    )
    results = [each.xml for each in Message.objects.filter(id__gt=before)]
    assert len(results) == AUCTIONS * (INVITED + 1)
    return ours, harness.seconds(lambda: harness.validate_and_insert(results))


def measure() -> Outcome:
    tsos = [harness.add_tso(eic(f"T{number}")) for number in range(TSOS)]
    shippers = harness.add_shippers(INVITED)
    with harness.processes() as platform:
        workers = [platform.start("worker") for _ in range(2)]
        eventually(lambda: Heartbeat.objects.count() == 2)
        times = harness.compare(_pair(tsos, shippers) for _ in range(3))
        peak = max(harness.peak_megabytes(worker.pid) for worker in workers)
    _open(tsos, shippers, 50)
    _end_in(timedelta())
    harness.profile(due_work.run_due)
    return Outcome(str(times), "at most 5x", times.ratio <= 5, peak)
