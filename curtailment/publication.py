"""Telling the market of a broadcast. Only the TSO's own totals go there, never a share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from django.utils import timezone

from curtailment.models import Curtailment, Origin
from curtailment.orders import Order, Term
from edigas.codes import Availability, Cause, Unit
from edigas.intervals import hull
from exchange.outbound import alerts
from outages import publishing
from outages.models import OutageSettings
from positions.timeline import stretches_of
from registry.models import Point
from registry.quantities import per_day, total

NO_TOTAL = "It states no point's firm total, so there is nothing to publish."
UNPUBLISHED = alerts.Trouble(
    "curtailment not published", lambda: Curtailment.objects.standing(timezone.now())
)


@dataclass(frozen=True)
class Publicity:
    """The TSO's wish that an order be public. Once it is, it stays so."""

    reason: str = ""
    # Where it has been announced already, the subject of those outages.
    subject: str = ""


def by_setting(curtailment: Curtailment) -> Publicity | None:
    """Whether a CAPCUR is published. It has no field for that, so its TSO's settings decide."""
    is_wanted = not curtailment.addressee and OutageSettings.of(curtailment.tso).publishes
    return Publicity(curtailment.reason) if is_wanted else None


def warnings_of(
    curtailment: Curtailment, order: Order, publicity: Publicity | None, now: datetime
) -> Iterator[str]:
    if publicity or curtailment.published_as:
        totals = list(_totals(order, now))
        for fault in publishing.missing_data((each.point, each.direction) for each in totals):
            yield f"The market is NOT told of this cut. {fault.message}"
        if not curtailment.published_as:
            yield from publishing.short_notice(curtailment.tso, totals, now)


def follow(curtailment: Curtailment, publicity: Publicity | None, now: datetime) -> None:
    """Call it in the transaction that stores a new order or a lift, but not for fresh shares."""
    if publicity:
        own = publicity.subject or f"curtailment:{curtailment.pk}"
        curtailment.published_as = curtailment.published_as or own
        curtailment.reason = publicity.reason
        curtailment.save(update_fields=["published_as", "reason"])
    subject, tso = curtailment.published_as, curtailment.tso
    if subject and curtailment.is_lifted:
        publishing.end(subject=subject, tso=tso, now=now)
    elif subject:
        version = curtailment.ordering_version
        order = Order.from_json(version.terms or {})
        totals, cause = list(_totals(order, version.holds_from)), UNPUBLISHED.of(curtailment)
        publishing.publish_or_alert(
            subject=subject, tso=tso, totals=totals, reason=curtailment.reason, cause=cause, now=now
        )
        if version.origin == Origin.XML and order.cause and not totals:
            title, path = f"{curtailment} is not published", curtailment.get_absolute_url()
            alerts.raise_alert(
                to=[tso], subject=title, body=NO_TOTAL, path=path, cause=cause, now=now
            )


def _totals(order: Order, since: datetime) -> Iterator[publishing.Total]:
    """What is to be published. A CAPCUR's firm and interruptible totals are added up."""
    points, has_causes = Point.objects.in_bulk(order.point_ids), order.cause is not None
    # Not by `binds`, which for a CAPCUR depends on what is held.
    stated = [
        each
        for each in order.ahead(since)
        if isinstance(each.subject, Availability) or (each.subject is None and each.binds)
    ]
    for place, terms in Order(stated).by_place.items():
        point = points[place.point_id]
        for period, current in stretches_of(hull(each.period for each in terms), terms):
            if _is_outage(current, point, has_causes):
                yield publishing.Total(
                    point=point,
                    direction=place.direction,
                    period=period,
                    quantity=total(each.quantity for each in current),
                    unit=current[0].unit,
                    is_planned={each.cause for each in current} - {None} == {Cause.PLANNED},
                )


def _is_outage(terms: Sequence[Term], point: Point, has_causes: bool) -> bool:
    if all(each.subject == Availability.INTERRUPTIBLE for each in terms):
        return False
    if has_causes:
        return any(each.cause for each in terms)
    # A document with no cause at all may be the one that gives the capacity back.
    technical = point.technical_capacity(terms[0].place.direction)
    return technical is None or total(each.kwh_per_day for each in terms) < per_day(
        technical, Unit.KWH_PER_HOUR
    )
