"""Warnings of credit that is nearly used up, overdrawn, uncovered or about to expire."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date, datetime, timedelta

from django.db.models import Q, QuerySet
from django.urls import reverse

from credit import emails, ledger, lines
from credit.headroom import CreditLine, Days
from credit.models import CreditSettings, CreditWarning, Limit, LineKey, concerning
from credit.validity import first_to_last
from database.locks import Lock, lock
from edigas.gas_days import gas_day, gas_day_of, gas_day_start
from exchange.jobs import due_work
from exchange.outbound import alerts
from registry.actors import Actor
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


def standing_for(
    actor: Actor, now: datetime, which: Q = Q()
) -> QuerySet[CreditWarning] | list[CreditWarning]:
    """The newest first, with today's figures even where the review of a change is still to come.

    A warning that this review will raise has no id yet.
    """
    stored = CreditWarning.objects.open_for(actor).filter(which)
    changed = Limit.objects.filter(concerning(actor), which, awaits_review=True)
    shippers: dict[int, set[int]] = defaultdict(set)
    for tso_id, shipper_id in changed.values_list("tso", "shipper").distinct():
        shippers[tso_id].add(shipper_id)
    if not shippers:
        return stored
    found = {
        (tso, *key): text
        for tso in Participant.objects.filter(pk__in=shippers)
        for key, text in _found(tso, Q(shipper__in=shippers[tso.pk]), now).items()
    }
    standing = []
    for each in stored:
        if each.shipper_id in shippers.get(each.tso_id, ()):
            each.text = found.pop((each.tso, each.shipper_id, each.kind, each.subject), "")
        standing += [each] if each.text else []
    parties = Participant.objects.in_bulk({shipper for _, shipper, _, _ in found})
    coming = [
        CreditWarning(tso=tso, shipper=parties[shipper], kind=kind, text=text)
        for (tso, shipper, kind, _), text in found.items()
    ]
    return coming + standing


def _review(tso_id: int, shippers: Q, now: datetime) -> None:
    """Raise what has become true, and clear what no longer is."""
    tso = Participant.objects.get(pk=tso_id)
    found = _found(tso, shippers, now)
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


def _found(tso: Participant, shippers: Q, now: datetime) -> dict[Key, str]:
    settings, today, own = CreditSettings.of(tso), gas_day_of(now), shippers & Q(tso=tso)
    limits = list(Limit.objects.filter(own, end__gt=gas_day_start(today)))
    credit = lines.assemble(limits, lines.Uncovered().include(own, since=today))
    found: dict[Key, str] = {}
    for key, line in credit.items():
        found.update(_use_warnings(key, line, settings, today))
    found.update(_expiry_warnings(limits, credit, settings, now))
    return found


def _use_warnings(
    key: LineKey, line: CreditLine, settings: CreditSettings, today: date
) -> Iterator[tuple[Key, str]]:
    subject = f"{key.framework} {key.currency}"
    uncovered = list(line.uncovered.within(Days(today)))
    if uncovered:
        days = Days(uncovered[0][0].first, uncovered[-1][0].until)
        amount = formats.money(line.uncovered.highest(days), key.currency)
        yield (
            (key.shipper_id, Kind.OVERDRAWN, f"{subject}, uncovered"),
            f"Use outlasts its cover under {key.framework}: "
            f"{'up to ' if len(uncovered) > 1 else ''}{amount} is uncovered on "
            f"{first_to_last(days)}.",
        )
    ahead = [(days.first, each) for days, each in line.timeline(Days(today))]
    covered = [(day, each) for day, each in ahead if not each.uncovered_use]
    overdrawn = [(day, each) for day, each in covered if each.is_overdrawn]
    full = [
        (day, each) for day, each in covered if (each.percent_used or 0) >= settings.warning_percent
    ]
    if overdrawn or full:
        day, balance = (overdrawn or full)[0]
        yield (
            (key.shipper_id, Kind.OVERDRAWN if overdrawn else Kind.NEARLY_FULL, subject),
            f"{formats.money(balance.used, key.currency)} of "
            f"{formats.money(balance.limit, key.currency)} "
            f"is used under {key.framework} on gas day {formats.day(day)}.",
        )


def _expiry_warnings(
    limits: list[Limit],
    credit: Mapping[LineKey, CreditLine],
    settings: CreditSettings,
    now: datetime,
) -> Iterator[tuple[Key, str]]:
    horizon = now + timedelta(days=settings.expiry_days)
    for limit in limits:
        if now < limit.end <= horizon and limit.throughout().limit > 0:
            text = (
                f"Limit {limit} of {formats.money(limit.amount, limit.currency)} expires on "
                f"{formats.moment(limit.end)}. Its last gas day is {formats.day(limit.days.last)}."
            )
            if left := limit.platform_use + credit[limit.line].uncovered.on(limit.days.until):
                text += (
                    f" Unless it is released, {formats.money(left, limit.currency)} of use has no "
                    "cover after that."
                )
            yield (limit.shipper_id, Kind.EXPIRING, f"{limit} {limit.end:%Y-%m-%d}"), text


def _announce(tso: Participant, raised: list[CreditWarning], now: datetime) -> None:
    """One alert for the TSO, and one for each shipper with its own warnings only."""
    shippers = Participant.objects.in_bulk({warning.shipper_id for warning in raised})
    told: dict[Participant, list[str]] = defaultdict(list)
    for warning in raised:
        shipper, words = shippers[warning.shipper_id], f"{warning.get_kind_display()}: {warning}"
        told[shipper].append(words)
        told[tso].append(f"{shipper}. {words}")
    for party, own in told.items():
        more = len(own) - _LINES_IN_AN_EMAIL
        alerts.raise_alert(
            to=[party],
            subject="New credit warnings" if party == tso else f"Warning on your credit with {tso}",
            body="\n".join(own[:_LINES_IN_AN_EMAIL]) + (f"\nAnd {more} more." if more > 0 else ""),
            path=reverse("credit:overview"),
            cause=alerts.NEWS,
            now=now,
            on_screen=False,
        )
    emails.warn(tso, told, now=now)
