"""A congestion before its cut: when that is due, and what the market is told meanwhile.

From the cut on, its curtailment keeps the same outage up to date.
"""

from datetime import datetime, timedelta

from django.utils import timezone

from congestion.models import Congestion
from curtailment.models import CurtailmentSettings
from edigas.codes import Cause, Reason
from edigas.faults import Refusal, refuse_any
from exchange.outbound import alerts
from outages import publishing
from ui import formats

# A time that has just passed means at once. An earlier one is more likely a slip.
_JUST_PASSED = timedelta(hours=1)
UNANNOUNCED = alerts.Trouble(
    "congestion not published", lambda: Congestion.objects.uncut().filter(end__gt=timezone.now())
)


def check(congestion: Congestion, now: datetime, before: Congestion | None = None) -> list[str]:
    """Refuses terms that cannot be announced, and returns warnings about those that are new."""
    warnings = []
    notify_at, start = congestion.notify_at, congestion.start
    if notify_at and not (before and (before.notify_at, before.start) == (notify_at, start)):
        warnings += _check_time(congestion, notify_at, now)
    if congestion.publishes:
        if notify_at is None or notify_at > now:
            refuse_any(publishing.missing_data([(congestion.point, congestion.direction)]))
        if not (before and before.publishes and before.start <= start):
            warnings += publishing.short_notice(congestion.tso, [_total(congestion)], now)
    if not (before or congestion.point.has_holdings):
        warnings.append(f"No holdings are loaded for {congestion.point}. The cut will need them.")
    return warnings


def _check_time(congestion: Congestion, notify_at: datetime, now: datetime) -> list[str]:
    if notify_at < now - _JUST_PASSED:
        message = f"The time for the cut to be sent, {formats.moment(notify_at)}, has passed."
        raise Refusal(Reason.BAD_PERIOD, message)
    if notify_at > max(now, congestion.start):
        start = formats.moment(congestion.start)
        raise Refusal(Reason.BAD_PERIOD, f"The cut must be sent before it begins, on {start}.")
    settings = CurtailmentSettings.of(congestion.tso)
    if congestion.start < settings.first_hour_in_time(max(now, notify_at)):
        return [f"The cut would be sent with less than {settings.lead_minutes} minutes' lead time."]
    return []


def publish(congestion: Congestion, now: datetime) -> None:
    if congestion.publishes:
        publishing.publish_or_alert(
            subject=congestion.subject,
            tso=congestion.tso,
            totals=[_total(congestion)],
            reason=congestion.reason,
            cause=UNANNOUNCED.of(congestion),
            now=now,
        )


def withdraw(congestion: Congestion, now: datetime) -> None:
    publishing.end(subject=congestion.subject, tso=congestion.tso, now=now)


def _total(congestion: Congestion) -> publishing.Total:
    return publishing.Total(
        point=congestion.point,
        direction=congestion.direction,
        period=congestion.period,
        quantity=congestion.capacity,
        unit=congestion.unit,
        is_planned=congestion.cause == Cause.PLANNED,
    )
