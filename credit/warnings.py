"""Warnings of credit that is nearly used up, overdrawn or about to expire."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta

from django.db.models import Q
from django.urls import reverse

from credit import emails, ledger
from credit.headroom import timeline
from credit.models import CreditSettings, CreditWarning, Limit
from credit.validity import first_and_last_gas_day
from database.locks import Lock, lock
from edigas.gas_days import gas_day, gas_day_of
from exchange.jobs import due_work
from exchange.outbound import alerts
from registry.models import Participant
from ui import formats

Kind = CreditWarning.Kind
Key = tuple[int, str, str]  # Shipper, kind and subject.
_LINES_IN_AN_EMAIL = 100


def review(tso_id: int, now: datetime) -> None:
    """Of all shippers, as each gas day starts and when the TSO's settings change."""
    lock(Lock.CREDIT, tso_id)
    _review(tso_id, Q(), now)
    due_work.schedule(ledger.REVIEW, tso_id, due_at=gas_day(gas_day_of(now)).end)


def review_changes(tso_id: int, now: datetime) -> None:
    """Only of the shippers whose limits have changed, since bids wait for this lock."""
    lock(Lock.CREDIT, tso_id)
    changed = Limit.objects.filter(tso=tso_id, awaits_review=True)
    _review(tso_id, Q(shipper__in=set(changed.values_list("shipper", flat=True))), now)
    changed.update(awaits_review=False)
    due_work.schedule_if_absent(ledger.REVIEW, tso_id, due_at=gas_day(gas_day_of(now)).end)


def _review(tso_id: int, shippers: Q, now: datetime) -> None:
    """Raise what has become true, and clear what no longer is."""
    tso, today = Participant.objects.get(pk=tso_id), gas_day(gas_day_of(now))
    settings = CreditSettings.of(tso)
    limits = list(Limit.objects.filter(shippers, tso=tso, end__gt=today.start))
    found = dict([*_use_warnings(limits, settings, now), *_expiry_warnings(limits, settings, now)])

    standing = CreditWarning.objects.filter(shippers, tso=tso, cleared_at=None)
    passed, reworded = [], []
    for warning in standing:
        text = found.pop((warning.shipper_id, warning.kind, warning.subject), None)
        if text is None:
            passed.append(warning.pk)
        elif text != warning.text:
            warning.text = text
            reworded.append(warning)
    standing.filter(pk__in=passed).update(cleared_at=now)
    CreditWarning.objects.bulk_update(reworded, ["text"], batch_size=200)
    raised = CreditWarning.objects.bulk_create(
        CreditWarning(
            tso=tso, shipper_id=shipper, kind=kind, subject=subject, text=text, raised_at=now
        )
        for (shipper, kind, subject), text in found.items()
    )
    _announce(tso, raised, now)


def _use_warnings(
    limits: list[Limit], settings: CreditSettings, now: datetime
) -> Iterator[tuple[Key, str]]:
    accounts: dict[tuple[int, str, str], list[Limit]] = defaultdict(list)
    for limit in limits:
        accounts[limit.shipper_id, limit.framework, limit.currency].append(limit)
    today = gas_day_of(now)
    for (shipper, framework, currency), own in accounts.items():
        ahead = [(max(first, today), each) for first, after, each in timeline(own) if after > today]
        overdrawn = [(day, each) for day, each in ahead if each.is_overdrawn]
        full = [
            (day, each)
            for day, each in ahead
            if (each.percent_used or 0) >= settings.warning_percent
        ]
        if overdrawn or full:
            day, balance = (overdrawn or full)[0]
            kind = Kind.OVERDRAWN if overdrawn else Kind.NEARLY_FULL
            yield (
                (shipper, kind, f"{framework} {currency}"),
                f"{formats.money(balance.used, currency)} of "
                f"{formats.money(balance.limit, currency)} "
                f"is used under {framework} on gas day {formats.day(day)}.",
            )


def _expiry_warnings(
    limits: list[Limit], settings: CreditSettings, now: datetime
) -> Iterator[tuple[Key, str]]:
    horizon = now + timedelta(days=settings.expiry_days)
    for limit in limits:
        if limit.balance.limit > 0 and now < limit.end <= horizon:
            _, last = first_and_last_gas_day(limit.period)
            yield (
                (limit.shipper_id, Kind.EXPIRING, f"{limit} {limit.end:%Y-%m-%d}"),
                f"Limit {limit} of {formats.money(limit.amount, limit.currency)} "
                f"expires on {formats.moment(limit.end)}. Its last gas day is {formats.day(last)}.",
            )


def _announce(tso: Participant, raised: list[CreditWarning], now: datetime) -> None:
    """One alert for the TSO, and one for each shipper with its own warnings only."""
    shippers = Participant.objects.in_bulk({warning.shipper_id for warning in raised})
    lines: dict[Participant, list[str]] = defaultdict(list)
    for warning in raised:
        shipper, words = shippers[warning.shipper_id], f"{warning.get_kind_display()}: {warning}"
        lines[shipper].append(words)
        lines[tso].append(f"{shipper}. {words}")
    for party, own in lines.items():
        more = len(own) - _LINES_IN_AN_EMAIL
        alerts.raise_alert(
            to=[party],
            subject="New credit warnings" if party == tso else f"Warning on your credit with {tso}",
            body="\n".join(own[:_LINES_IN_AN_EMAIL]) + (f"\nAnd {more} more." if more > 0 else ""),
            path=reverse("credit:overview"),
            now=now,
            on_screen=False,
        )
    emails.warn(tso, lines, now=now)
