"""Work that falls due at a time. It may run again after a crash, so it must be safe to repeat.

A job is claimed under a lease, and holds a lock of its own while it runs. Whoever finds the lease
over but the lock held renews the lease, so a job never runs beside itself, however long it takes.
"""

import logging
import uuid
from collections.abc import Callable
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Exists, Min, Q, QuerySet
from django.db.models.functions import Coalesce
from django.utils import timezone

from database import advisory
from database.locks import Lock, lock
from exchange.jobs import waking
from exchange.models import Job
from exchange.retries import backoff

logger = logging.getLogger(__name__)

Work = Callable[[int, datetime], None]
Clock = Callable[[], datetime]

_WORK: dict[str, Work] = {}
_DEADLINES: set[str] = set()
_PAUSE_WHEN_BUSY = timedelta(seconds=0.25)
RIGHT_OF_WAY = timedelta(seconds=2)


def register(kind: str, work: Work, *, is_deadline: bool = False) -> None:
    """`work(key, now)` runs in a transaction. To run again, it schedules itself.

    Deadlines have threads that other work cannot take, so only short work may be one.
    """
    _WORK[kind] = work
    if is_deadline:
        _DEADLINES.add(kind)


def schedule(kind: str, key: int, *, due_at: datetime) -> None:
    """Set the one due time of this work. If it is running, it runs again afterwards."""
    Job.objects.bulk_create(
        [Job(kind=kind, key=key, due_at=due_at)],
        update_conflicts=True,
        unique_fields=["kind", "key"],
        update_fields=["due_at", "attempt_count", "last_error"],
    )
    if due_at <= timezone.now():
        waking.wake_on_commit(waking.RUN_DUE_WORK)


def schedule_if_absent(kind: str, key: int, *, due_at: datetime) -> None:
    """Start work that then keeps itself going, and leave its due time alone if it has one."""
    Job.objects.bulk_create([Job(kind=kind, key=key, due_at=due_at)], ignore_conflicts=True)


def unschedule(kind: str, key: int) -> None:
    Job.objects.filter(kind=kind, key=key).delete()


def earliest_deadline() -> datetime | None:
    due_at: datetime | None = _deadlines().aggregate(first=Min("due_at"))["first"]
    return due_at


def not_giving_way(now: datetime) -> Q:
    """While deadlines are being met, other work that has only just fallen due leaves them the
    processor. Neither a deadline that is stuck nor a stream of them holds it up for longer."""
    lately = now - RIGHT_OF_WAY
    pressing = _deadlines().filter(due_at__gt=lately, due_at__lte=now)
    return Q(due_at__lte=lately) | ~Q(Exists(pressing))


def run_due(clock: Clock = timezone.now) -> None:
    """Everything that is due, in one thread."""
    _run_all(lambda now: Job.objects.all(), clock)


def meet_deadlines() -> None:
    _run_all(lambda now: _deadlines(), timezone.now)


def do_other_work() -> None:
    others = Job.objects.exclude(kind__in=_DEADLINES)
    _run_all(lambda now: others.filter(not_giving_way(now)), timezone.now)


def _deadlines() -> QuerySet[Job]:
    return Job.objects.filter(kind__in=_DEADLINES)


def _run_all(jobs_at: Callable[[datetime], QuerySet[Job]], clock: Clock) -> None:
    # A claim takes SQLite's one write lock, so look first.
    if _claimable(jobs_at(clock()), clock()).exists():
        while not waking.shutting_down.is_set() and (job := _claim(jobs_at(clock()), clock)):
            _run(job, clock)


def _run(job: Job, clock: Clock) -> None:
    ours = Job.objects.filter(pk=job.pk, claim=job.claim)
    try:
        # One that would wait for someone's lock makes way for those that need not.
        with advisory.impatiently(), transaction.atomic():
            lock(Lock.JOB, str(job))
            _WORK[job.kind](job.key, clock())
    except advisory.Busy:
        ours.update(
            claim=None,
            leased_until=clock() + _PAUSE_WHEN_BUSY,
            attempt_count=max(job.attempt_count - 1, 1),
        )
    except Exception as error:
        logger.exception("Due work failed", extra={"job": str(job)})
        retry_at = clock() + backoff(job.attempt_count)
        ours.update(claim=None, leased_until=retry_at, last_error=repr(error))
    else:
        # Scheduling sets the count back, and such a job must stay.
        if not ours.filter(attempt_count__gt=0).delete()[0]:
            ours.update(claim=None, leased_until=None)


def _claimable(jobs: QuerySet[Job], now: datetime) -> QuerySet[Job]:
    is_free = Q(leased_until=None) | Q(leased_until__lte=now)
    is_scheduled_afresh = Q(claim=None, attempt_count=0)
    return jobs.filter(is_free | is_scheduled_afresh, due_at__lte=now)


@transaction.atomic
def _claim(jobs: QuerySet[Job], clock: Clock) -> Job | None:
    now = clock()
    # One that was put off goes to the back.
    waiting = _claimable(jobs, now).order_by(Coalesce("leased_until", "due_at"), "id")
    while job := waiting.select_for_update(skip_locked=True).first():
        job.leased_until = now + timedelta(seconds=settings.PLATFORM_LEASE_SECONDS)
        if job.claim and not advisory.Wanted(Lock.JOB, str(job)).take_if_free():
            job.save(update_fields=["leased_until"])
            continue
        job.claim, job.attempt_count = uuid.uuid4(), job.attempt_count + 1
        job.save(update_fields=["claim", "attempt_count", "leased_until"])
        return job
    return None
