"""Work that falls due at a time. It may run twice, so each kind must be safe to repeat."""

import logging
import uuid
from collections.abc import Callable
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from exchange.jobs import waking
from exchange.jobs.backoff import backoff
from exchange.models import Job

logger = logging.getLogger(__name__)

Work = Callable[[int, datetime], None]

_WORK: dict[str, Work] = {}
_RESET = ["due_at", "claim", "leased_until", "attempt_count", "last_error"]


def register(kind: str, work: Work) -> None:
    """`work(key, now)` runs in a transaction. To run again, it schedules itself."""
    _WORK[kind] = work


def schedule(kind: str, key: int, *, due_at: datetime) -> None:
    """Set the one due time of this work. Call it under the lock that guards its object."""
    Job.objects.bulk_create(
        [Job(kind=kind, key=key, due_at=due_at)],
        update_conflicts=True,
        unique_fields=["kind", "key"],
        update_fields=_RESET,
    )
    if due_at <= timezone.now():
        waking.wake_on_commit(waking.RUN_DUE_WORK)


def schedule_if_absent(kind: str, key: int, *, due_at: datetime) -> None:
    """Start work that then keeps itself going, and leave its due time alone if it has one."""
    Job.objects.bulk_create([Job(kind=kind, key=key, due_at=due_at)], ignore_conflicts=True)


def unschedule(kind: str, key: int) -> None:
    Job.objects.filter(kind=kind, key=key).delete()


def run_due(clock: Callable[[], datetime] = timezone.now) -> None:
    while not waking.shutting_down.is_set() and (job := _claim(clock())):
        # Once the work has scheduled itself again, the row no longer carries this claim.
        still_claimed = Job.objects.filter(pk=job.pk, claim=job.claim)
        try:
            with transaction.atomic():
                _WORK[job.kind](job.key, clock())
            still_claimed.delete()
        except Exception as error:
            logger.exception("Due work failed", extra={"job": str(job)})
            still_claimed.update(
                leased_until=clock() + backoff(job.attempt_count), last_error=repr(error)
            )


def _claimable(now: datetime) -> QuerySet[Job]:
    return Job.objects.filter(Q(leased_until=None) | Q(leased_until__lte=now), due_at__lte=now)


def _claim(now: datetime) -> Job | None:
    for job in _claimable(now).order_by("due_at", "id")[:10]:
        job.claim, job.attempt_count = uuid.uuid4(), job.attempt_count + 1
        if (
            _claimable(now)
            .filter(pk=job.pk)
            .update(
                claim=job.claim,
                attempt_count=job.attempt_count,
                leased_until=now + timedelta(seconds=settings.PLATFORM_LEASE_SECONDS),
            )
        ):
            return job
    return None
