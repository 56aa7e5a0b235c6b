"""Usage reports (ANS)."""

from collections.abc import Collection
from contextlib import suppress
from datetime import datetime
from itertools import groupby

from django.db import transaction

from credit import ledger
from credit.models import CreditSettings, Limit
from database.locks import Lock, lock
from edigas.codes import DocumentCode, Reason, Status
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

DAILY = "credit.daily_report"


class NothingToReport(Refusal):
    def __init__(self) -> None:
        super().__init__(
            Reason.SEMANTIC, "There is no current or future limit, so there is nothing to report."
        )


@transaction.atomic
def request_report(*, actor: Actor, shippers: Collection[Participant], now: datetime) -> Message:
    message = send_report(tso=actor.party, shipper_ids=[each.pk for each in shippers], now=now)
    audit.record(actor, "Asked for a usage report", message)
    return message


def send_report(*, tso: Participant, shipper_ids: Collection[int] = (), now: datetime) -> Message:
    """Report on these shippers, or on all."""
    chosen = Limit.objects.filter(tso=tso, end__gt=now).exclude(status=Status.CANCELLED)
    if shipper_ids:
        chosen = chosen.filter(shipper__in=shipper_ids)
    limits = list(chosen.select_related("shipper").order_by("shipper__eic", "id"))
    if not limits:
        raise NothingToReport
    document = CreditLimits(
        identification=new_identification("USE", now),
        version=1,
        code=DocumentCode.CREDIT_USE,
        created_at=now,
        validity=hull(limit.period for limit in limits),
        **from_platform(tso),
        shippers=tuple(
            ShipperLimits(party=shipper.identifier, limits=tuple(map(_reported, own)))
            for shipper, own in groupby(limits, key=lambda limit: limit.shipper)
        ),
    )
    return outbox.send([outbox.Outgoing(tso, document)], now=now)[0]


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


def _reported(limit: Limit) -> StatedLimit:
    return StatedLimit(
        identification=limit.identification,
        framework=limit.framework,
        status=limit.status,
        currency=limit.currency,
        amount=limit.amount,
        used=limit.balance.used,
        period=limit.period,
    )
