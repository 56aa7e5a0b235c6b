"""The figures that tell whether the platform keeps up, for the operator and for Prometheus."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from django.db.models import Min

from curtailment.models import Notice
from exchange.jobs import due_work, uptime
from exchange.models import Job, Message
from exchange.outbound import deliveries
from exchange.reception import processes

RECENTLY = timedelta(hours=24)


@dataclass(frozen=True)
class Vitals:
    live_workers: int
    pending_deliveries: int
    oldest_pending_age: timedelta
    failed_deliveries: int
    due_work_lateness: timedelta
    deadline_lateness: timedelta
    failing_jobs: int
    recent_refusals: int
    overdue_acknowledgements: int


def deadline_lateness(now: datetime) -> timedelta:
    # A closing that waits for bids keeps putting its job off, so the auctions are asked too.
    bids_due_at = processes.next_deadline(after=datetime.fromtimestamp(0, UTC))
    return now - min(filter(None, [now, bids_due_at, due_work.earliest_deadline()]))


def measure(now: datetime) -> Vitals:
    oldest = deliveries.pending().aggregate(at=Min("queued_at"))["at"]
    earliest_due = Job.objects.filter(due_at__lte=now).aggregate(at=Min("due_at"))["at"]
    return Vitals(
        live_workers=uptime.live_workers(now).count(),
        pending_deliveries=deliveries.pending().count(),
        oldest_pending_age=now - (oldest or now),
        failed_deliveries=deliveries.failed().count(),
        due_work_lateness=now - (earliest_due or now),
        deadline_lateness=deadline_lateness(now),
        failing_jobs=Job.objects.filter(due_at__lte=now).exclude(last_error="").count(),
        recent_refusals=Message.objects.filter(
            state__in=Message.NOT_TAKEN, created_at__gte=now - RECENTLY
        ).count(),
        overdue_acknowledgements=Notice.objects.overdue(now).count(),
    )
