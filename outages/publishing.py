"""Making an order's totals public, and keeping what is public true.

Whoever publishes names the order by a `subject` of their own choice, such as "congestion:7".
Publishing takes the last lock in the order, so call it after all that needs another.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from decimal import ROUND_FLOOR, Decimal

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from database.locks import Lock, lock
from edigas.codes import Direction, EventStatus, Reason, Unit
from edigas.documents.common import MAX_VERSION
from edigas.faults import Fault, Refusal, refuse_any
from edigas.intervals import Interval
from edigas.writing import write
from exchange.jobs import due_work
from exchange.outbound import alerts, numbering, outbox
from outages import umm
from outages.changes import Change, Terms, changes
from outages.models import Outage, OutageSettings, Statement, Version
from registry.models import Participant, Point
from registry.quantities import HOURS_PER_DAY

REVIEW = "outages.review"
_FINEST = Decimal("0.001")  # That a message can state.

Listener = Callable[[Sequence[Outage], datetime], None]
_listeners: list[Listener] = []


@dataclass(frozen=True, kw_only=True)
class Total:
    """What is available at a point, firm and interruptible together."""

    point: Point
    direction: Direction
    period: Interval
    quantity: Decimal
    unit: Unit
    is_planned: bool


def listen(listener: Listener) -> None:
    """It is given the outages of one subject that have a new version, in that transaction."""
    _listeners.append(listener)


def missing_data(places: Iterable[tuple[Point, Direction]]) -> Iterator[Fault]:
    """A fault for each point and direction at which nothing can be published."""
    for point, direction in dict.fromkeys(places):
        lacking = []
        if point.technical_capacity(direction) is None:
            lacking.append(f"technical {direction.label.lower()} capacity")
        if not point.balancing_zone:
            lacking.append("balancing zone")
        if lacking:
            message = f"{point} ({point.code}) has no {' and no '.join(lacking)}."
            yield Fault(Reason.SEMANTIC, f"{message} Publishing needs that: add it under Points.")


@transaction.atomic
def publish(
    *, subject: str, tso: Participant, totals: Sequence[Total], reason: str, now: datetime
) -> None:
    """From now on the subject's outages are these totals. Only what changes gets a new version."""
    totals = [each for each in totals if each.period.end > now]
    refuse_any(missing_data((each.point, each.direction) for each in totals))
    wanted = _terms_by_place(totals, reason)
    lock(Lock.OUTAGES, subject)
    own = Outage.objects.filter(subject=subject)
    is_first, active = not own.exists(), own.active().for_listing().in_bulk()
    standing: dict[tuple[Point, Direction], dict[int, Terms]] = defaultdict(dict)
    for pk, outage in active.items():
        standing[outage.point, outage.direction][pk] = outage.terms
    changed = []
    for place in dict.fromkeys([*standing, *wanted]):
        for change in changes(standing[place], wanted[place], now=now, is_first=is_first):
            new = Outage(subject=subject, tso=tso, point=place[0], direction=place[1])
            changed.append(_revised(active.get(change.outage_id, new), change, now))
    _record(changed, now)


def publish_or_alert(
    *,
    subject: str,
    tso: Participant,
    totals: Sequence[Total],
    reason: str,
    cause: alerts.AlertCause,
    now: datetime,
) -> None:
    """For a cut that is due now, which nothing may hold up.

    A point that lacks its technical data does not keep the others from being published. The alert
    has this `cause`, and is withdrawn once a later call publishes everything.
    """
    alerts.withdraw(cause, now)
    totals = [each for each in totals if each.period.end > now]
    faults = list(missing_data((each.point, each.direction) for each in totals))
    fit = [each for each in totals if not any(missing_data([(each.point, each.direction)]))]
    try:
        publish(subject=subject, tso=tso, totals=fit, reason=reason, now=now)
    except Refusal as refusal:
        faults += refusal.faults
    if faults:
        causes = " ".join(fault.message for fault in faults)
        alerts.raise_alert(
            to=[tso],
            subject="A cut could not be published",
            body=f"The market is NOT told. {causes} Then revise the order, to publish it.",
            path=reverse("registry:points"),
            cause=cause,
            now=now,
        )


def short_notice(tso: Participant, totals: Iterable[Total], now: datetime) -> Iterator[str]:
    """A warning, if planned work is announced with less than the TSO's period of notice."""
    days = OutageSettings.of(tso).notice_days
    start = min((each.period.start for each in totals if each.is_planned), default=None)
    if start and start - now < timedelta(days=days):
        ahead = max(0, (start - now).days)
        yield (
            f"This planned work is announced {ahead} day{'s' * (ahead != 1)} ahead, which is less "
            f"than your period of notice of {days} days."
        )


def end(*, subject: str, tso: Participant, now: datetime) -> None:
    """What is running ends now, and what has not begun is dismissed."""
    if Outage.objects.filter(subject=subject).active().exists():
        publish(subject=subject, tso=tso, totals=[], reason="", now=now)


def review(outage_id: int, now: datetime) -> None:
    """Due work: an outage is over, or its point's technical data may have changed."""
    for subject in Outage.objects.filter(pk=outage_id).values_list("subject", flat=True):
        lock(Lock.OUTAGES, subject)
    outage = Outage.objects.active().for_listing().filter(pk=outage_id).first()
    if outage is None:
        return
    point, terms = outage.point, outage.terms
    if outage.end > now and outage.version < MAX_VERSION - 1:
        technical = _technical(point, outage.direction, outage.unit)
        terms = replace(terms, technical=technical, balancing_zone=point.balancing_zone)
    changed = []
    for change in changes({outage_id: outage.terms}, [terms], now=now):
        new = Outage(
            subject=outage.subject, tso=outage.tso, point=point, direction=outage.direction
        )
        changed.append(_revised(outage if change.outage_id else new, change, now))
    _record(changed, now)
    if not changed:
        due_work.schedule(REVIEW, outage_id, due_at=outage.end)


def review_outages_at(point: Point) -> None:
    """The point has changed. A worker revises its outages, so that a preview publishes nothing."""
    now = timezone.now()
    for outage in Outage.objects.filter(point=point, end__gt=now).active():
        if any(missing_data([(point, outage.direction)])):
            message = f"{outage} is published at {point}, so its technical data cannot be removed."
            raise Refusal(Reason.SEMANTIC, message)
        due_work.schedule(REVIEW, outage.pk, due_at=now)


def _terms_by_place(
    totals: Iterable[Total], reason: str
) -> dict[tuple[Point, Direction], list[Terms]]:
    """What is to be said, in order of time. Neighbours that say the same become one."""
    found: dict[tuple[Point, Direction], list[Terms]] = defaultdict(list)
    for total in sorted(totals, key=lambda each: each.period):
        stretches = found[total.point, total.direction]
        terms = Terms(
            period=total.period,
            unit=total.unit,
            technical=_technical(total.point, total.direction, total.unit),
            available=total.quantity.quantize(_FINEST, ROUND_FLOOR),
            balancing_zone=total.point.balancing_zone,
            is_planned=total.is_planned,
            reason=reason,
        )
        if stretches and stretches[-1] == terms.lasting(
            stretches[-1].period.start, total.period.start
        ):
            terms = terms.lasting(stretches.pop().period.start, total.period.end)
        stretches.append(terms)
    return found


def _technical(point: Point, direction: Direction, unit: Unit) -> Decimal:
    kwh_per_hour = point.technical_capacity(direction)
    assert kwh_per_hour is not None
    return kwh_per_hour * HOURS_PER_DAY if unit == Unit.KWH_PER_DAY else kwh_per_hour


def _revised(outage: Outage, change: Change, now: datetime) -> Outage:
    if outage.pk is None:
        outage.version, outage.announced_at = 1, now
    else:
        outage.version = numbering.version_after(outage.version, sent_at=outage.published_at)
    outage.kind, outage.status, outage.published_at = change.kind, change.kind.status, now
    if outage.version >= MAX_VERSION and outage.status == EventStatus.ACTIVE:
        message = f"{outage} has one version left, which is kept for its end. Order it anew."
        raise Refusal(Reason.SEMANTIC, message)
    values = dict(vars(change.terms))
    period = values.pop("period")
    for name, value in {**values, "start": period.start, "end": period.end}.items():
        setattr(outage, name, value)
    return outage


def _record(outages: Sequence[Outage], now: datetime) -> None:
    """Store a new version of each, all of one subject, with its message."""
    if not outages:
        return
    stated = [field.name for field in Statement._meta.fields]
    Outage.objects.bulk_update([each for each in outages if each.pk], stated, batch_size=50)
    Outage.objects.bulk_create([each for each in outages if each.pk is None])
    tso = outages[0].tso
    documents = [umm.message_of(each) for each in outages]
    Version.objects.bulk_create(
        Version(outage=each, umm=write(document), **{name: getattr(each, name) for name in stated})
        for each, document in zip(outages, documents, strict=True)
    )
    for each in outages:
        if each.status == EventStatus.ACTIVE:
            due_work.schedule(REVIEW, each.pk, due_at=each.end)
        else:
            due_work.unschedule(REVIEW, each.pk)
    if OutageSettings.of(tso).wants_messages:
        outbox.send([outbox.Outgoing(tso, each) for each in documents], now=now)
    for listener in _listeners:
        listener(outages, now)
