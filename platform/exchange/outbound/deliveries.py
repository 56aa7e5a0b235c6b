"""The delivery queue in the database: claiming rows, and recording how each attempt ended."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet

from database.bulk import save_all
from database.locks import Lock, lock
from exchange.jobs import due_work, waking
from exchange.logs import about
from exchange.models import Attempt, Delivery, Letter, Message, Transmission
from exchange.outbound import failures
from exchange.outbound.lanes import IN_TURN, FreeLanes, same_series
from exchange.retries import LONGEST, Retries
from exchange.transports.outcomes import TransportError
from registry import audit
from registry.actors import Actor

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Result:
    delivery: Delivery
    ended_at: datetime
    outcome: str
    error: TransportError | None = None
    reply: bytes = b""
    started_at: datetime | None = None


def pending() -> QuerySet[Delivery]:
    return Delivery.objects.filter(state=Delivery.State.PENDING)


def failed() -> QuerySet[Delivery]:
    return Delivery.objects.filter(state=Delivery.State.FAILED)


def claim(
    *, limit: int, batch_sizes: Mapping[str, int] | None = None, now: datetime
) -> list[Delivery]:
    """Lease the next deliveries of up to `limit` free lanes, the urgent ones first."""
    due = pending().filter(due_at__lte=now).exclude(leased_until__gt=now)
    if not (limit and due.filter(Q(is_urgent=True) | due_work.not_giving_way(now)).exists()):
        return []
    with transaction.atomic():
        lock(Lock.DELIVERY_CLAIMS)
        ids = FreeLanes(now).next_deliveries(lanes=limit, batch_sizes=batch_sizes or {})
        chosen = Delivery.objects.filter(pk__in=ids)
        claimed = list(
            chosen.select_related("message", "alert", "letter", "participant").order_by(*IN_TURN)
        )
        Attempt.objects.bulk_create(
            _interrupted(each, each.claimed_at) for each in claimed if each.claimed_at
        )
        chosen.update(
            claimed_at=now,
            leased_until=now + _lease(),
            attempt_count=F("attempt_count") + 1,
        )
    for delivery in claimed:
        delivery.claimed_at, delivery.attempt_count = now, delivery.attempt_count + 1
        delivery.leased_until = now + _lease()
    return claimed


def renew(in_flight: Iterable[Delivery], *, now: datetime) -> None:
    """Keep the leases of attempts that take long, as a mail server's may."""
    lease = _lease()
    ending = [d for d in in_flight if d.leased_until and d.leased_until - now < lease * 0.4]
    _still_ours(*ending).update(leased_until=now + lease)
    for delivery in ending:
        delivery.leased_until = now + lease


@transaction.atomic
def record(results: Sequence[Result], *, unsent: Sequence[Delivery] = ()) -> None:
    """How these attempts ended. The `unsent` were claimed with them, and go back in the queue."""
    save_all([_attempt(each) for each in results])
    _still_ours(*unsent).update(
        claimed_at=None, leased_until=None, attempt_count=F("attempt_count") - 1
    )
    delivered = [each.delivery for each in results if not each.error]
    Delivery.objects.filter(pk__in=[each.pk for each in delivered]).update(
        state=Delivery.State.DELIVERED, claimed_at=None, leased_until=None, last_error=""
    )
    Message.objects.filter(pk__in=[each.message_id for each in delivered]).mark_delivered()
    Letter.objects.filter(pk__in=[each.letter_id for each in delivered if each.letter_id]).update(
        body=""
    )
    for result in results:
        delivery, message = result.delivery, result.delivery.message
        fields = {"transport": delivery.transport, **(about(message) if message else {})}
        level = logging.WARNING if result.error else logging.INFO
        logger.log(level, "Delivery attempt: %s", result.outcome, extra=fields)
        if result.reply and delivery.transmission_id:
            _keep_signed_answer(result)
        if result.error:
            _put_off_or_give_up(delivery, result.error, result.ended_at)


@transaction.atomic
def send_again(deliveries: QuerySet[Delivery], *, actor: Actor, now: datetime) -> int:
    """Queue these afresh, unless a later version has already gone the same way."""
    lock(Lock.DELIVERY_CLAIMS)
    idle = Delivery.objects.filter(
        pk__in=[*deliveries.values_list("pk", flat=True)], claimed_at=None
    )
    # One that is in flight counts as gone: it would arrive first.
    gone = Delivery.objects.filter(Q(state=Delivery.State.DELIVERED) | Q(claimed_at__isnull=False))
    later = same_series(gone).filter(message__document_code=OuterRef("message__document_code"))
    overtaken = Exists(later.filter(id__gt=OuterRef("id")))
    idle.filter(overtaken, state=Delivery.State.FAILED).update(state=Delivery.State.SUPERSEDED)
    count = idle.exclude(overtaken).update(
        state=Delivery.State.PENDING, queued_at=now, due_at=now, leased_until=None, attempt_count=0
    )
    requeued = idle.filter(state=Delivery.State.PENDING).values("message")
    Message.objects.filter(pk__in=requeued, state=Message.State.FAILED).update(
        state=Message.State.QUEUED
    )
    audit.record(actor, "Sent again", f"{count} deliveries")
    waking.wake_on_commit(waking.DELIVER)
    return count


def _lease() -> timedelta:
    return timedelta(seconds=settings.PLATFORM_LEASE_SECONDS)


def _still_ours(*claimed: Delivery) -> QuerySet[Delivery]:
    """If the lease ran out meanwhile, the row is another worker's to settle."""
    claims = {each.claimed_at for each in claimed}
    return pending().filter(pk__in=[each.pk for each in claimed], claimed_at__in=claims)


def _attempt(result: Result) -> Attempt:
    delivery = result.delivery
    return Attempt(
        delivery_id=delivery.pk,
        started_at=result.started_at or result.ended_at,
        ended_at=result.ended_at,
        address=delivery.address,
        succeeded=not result.error,
        outcome=result.outcome,
    )


def _interrupted(delivery: Delivery, claimed_at: datetime) -> Attempt:
    outcome = "Interrupted: the worker stopped"
    return Attempt(
        delivery=delivery,
        started_at=claimed_at,
        address=delivery.address,
        succeeded=False,
        outcome=outcome,
    )


def _keep_signed_answer(result: Result) -> None:
    states = Transmission.State
    Transmission.objects.filter(pk=result.delivery.transmission_id or 0).exclude(
        state=states.RECEIPTED
    ).update(state=states.REJECTED if result.error else states.RECEIPTED, answer=result.reply)


def _put_off_or_give_up(delivery: Delivery, error: TransportError, now: datetime) -> None:
    retries, attempts = _retries_of(delivery), delivery.attempt_count
    is_last = retries.are_spent(attempts=attempts, waited=now - delivery.queued_at)
    gives_up = error.is_permanent or is_last
    asked = error.retry_after
    if asked and delivery.is_urgent:
        asked = min(asked, LONGEST)
    if not _still_ours(delivery).update(
        state=Delivery.State.FAILED if gives_up else Delivery.State.PENDING,
        due_at=now + (asked or retries.pause_after(attempts)),
        leased_until=now + asked if asked else None,
        claimed_at=None,
        last_error=str(error),
    ):
        return
    if not gives_up:
        failures.report_delay(delivery, error, _retries_of(delivery), now)
        return
    undelivered = Message.objects.filter(pk=delivery.message_id or 0, state=Message.State.QUEUED)
    undelivered.update(state=Message.State.FAILED)
    failures.report_failure(delivery, error, now)


def _retries_of(delivery: Delivery) -> Retries:
    return delivery.transmission.agreement.retries if delivery.transmission else Retries()
