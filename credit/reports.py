"""Usage reports (ANS)."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from datetime import date, datetime
from itertools import groupby

from django.db import transaction
from django.db.models import Q

from credit import ledger, lines
from credit.headroom import Days
from credit.models import CreditSettings, Limit, ReportGap, Use
from credit.validity import first_to_last
from database.locks import Lock, lock
from edigas.codes import DocumentCode, Reason
from edigas.documents.credit import CreditLimits, ShipperLimits, StatedLimit
from edigas.faults import Refusal
from edigas.gas_days import gas_day, gas_day_of
from edigas.intervals import hull
from exchange.inbound.handlers import from_platform
from exchange.inbound.identity import new_identification
from exchange.jobs import due_work
from exchange.models import Message
from exchange.outbound import outbox
from registry import audit
from registry.actors import Actor
from registry.models import Participant
from ui import formats
from ui.uploads import some_of

DAILY = "credit.daily_report"


class NothingToReport(Refusal):
    def __init__(self, gaps: Sequence[str]) -> None:
        words = "There is no current or future limit, so there is nothing to report."
        left_out = f" This use has no limit to be reported on: {some_of(gaps)}." if gaps else ""
        super().__init__(Reason.SEMANTIC, words + left_out)


@transaction.atomic
def request_report(*, actor: Actor, shippers: Collection[Participant], now: datetime) -> Message:
    message = send_report(tso=actor.party, shipper_ids=[each.pk for each in shippers], now=now)
    audit.record(actor, "Asked for a usage report", message)
    return message


def send_report(*, tso: Participant, shipper_ids: Collection[int] = (), now: datetime) -> Message:
    """Report on these shippers, or on all."""
    # Limits and uses are read in several queries, which must not see half of a change.
    lock(Lock.CREDIT, tso.pk)
    chosen, today = (
        Q(tso=tso) & (Q(shipper__in=shipper_ids) if shipper_ids else Q()),
        gas_day_of(now),
    )
    current = Limit.objects.filter(chosen, end__gt=now).select_related("shipper")
    every_limit = list(current.order_by("shipper__eic", "id"))
    limits = [limit for limit in every_limit if not limit.is_cancelled]
    gaps = [*_uncovered(chosen, today), *_outside_use_on_cancelled(every_limit)]
    if not limits:
        raise NothingToReport(gaps)
    document = CreditLimits(
        identification=new_identification("USE", now),
        version=1,
        code=DocumentCode.CREDIT_USE,
        created_at=now,
        validity=hull(limit.period for limit in limits),
        **from_platform(tso),
        shippers=tuple(
            ShipperLimits(
                party=shipper.identifier, limits=tuple(_reported(each, today) for each in own)
            )
            for shipper, own in groupby(limits, key=lambda limit: limit.shipper)
        ),
    )
    (report,) = outbox.send([outbox.Outgoing(tso, document)], now=now)
    ReportGap.objects.bulk_create(ReportGap(report=report, text=text) for text in gaps)
    return report


def send_daily(tso_id: int, now: datetime) -> None:
    lock(Lock.CREDIT, tso_id)
    settings, today = CreditSettings.objects.get(tso=tso_id), gas_day_of(now)
    if not settings.reports_daily:
        return
    if settings.last_daily_report != today:
        settings.last_daily_report = today
        settings.save(update_fields=["last_daily_report"])
        with suppress(NothingToReport):
            send_report(tso=settings.tso, now=now)
    due_work.schedule(DAILY, tso_id, due_at=gas_day(today).end)


@transaction.atomic
def save_settings(*, settings: CreditSettings, actor: Actor, now: datetime) -> None:
    lock(Lock.CREDIT, settings.tso_id)
    audit.save_settings(actor, settings)
    due_work.schedule(ledger.REVIEW, settings.tso_id, due_at=now)
    due_work.schedule(DAILY, settings.tso_id, due_at=gas_day(gas_day_of(now)).end)


def _uncovered(chosen: Q, today: date) -> Iterator[str]:
    uses = Use.objects.filter(chosen, uncovered_until__gt=today, is_sealed=False)
    for use, held in lines.placements(uses.select_related("shipper")).items():
        for days, amount in held.uncovered.within(Days(today)):
            yield (
                f"{use} of {use.shipper} under {use.framework}: "
                f"{formats.money(amount, use.currency)} uncovered on {first_to_last(days)}"
            )


def _outside_use_on_cancelled(limits: Sequence[Limit]) -> Iterator[str]:
    for limit in limits:
        if limit.is_cancelled and limit.outside_use:
            yield (
                f"Cancelled limit {limit} of {limit.shipper} under {limit.framework}: "
                f"{formats.money(limit.outside_use, limit.currency)} used outside the platform"
            )


def _reported(limit: Limit, today: date) -> StatedLimit:
    return StatedLimit(
        identification=limit.identification,
        framework=limit.framework,
        status=limit.status,
        currency=limit.currency,
        amount=limit.amount,
        used=limit.at_fullest(today).used,
        period=limit.period,
    )
