"""A standing use never vanishes: when its limit goes, it moves or stands uncovered."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from django.db import transaction
from django.urls import reverse

from credit import warnings
from credit.headroom import ONE_DAY, Daily, Days, Placement, move
from credit.ledger import Posting
from credit.models import LedgerEntry, Limit, LineKey, Use
from credit.validity import use_in_words
from database.bulk import batches
from database.locks import Lock, lock
from edigas.gas_days import gas_day_of
from exchange.outbound import alerts
from registry.models import Participant
from ui.uploads import some_of

Step = LedgerEntry.Step
RESTORE = "credit.restore"


class Reach(NamedTuple):
    """Which uses a limit can cover. Its amount plays no part, since they may go past that."""

    line: LineKey
    days: Days
    takes_use: bool

    @staticmethod
    def of(limit: Limit) -> "Reach":
        return Reach(limit.line, limit.days, limit.takes_use)


def follow_limits(
    *, tso: Participant, changed: Collection[Limit], before: Mapping[int, Reach], now: datetime
) -> list[Limit]:
    """After a document has changed these limits. Returns those whose reach is not as `before`."""
    new = [limit for limit in changed if limit.pk not in before]
    altered = [each for each in changed if each.pk in before and before[each.pk] != Reach.of(each)]
    standing = Use.objects.filter(tso=tso, released_at=None)
    concerned: set[Use] = set()
    for ids in batches(limit.pk for limit in altered if _may_lose_use(limit, before[limit.pk])):
        concerned.update(standing.filter(entries__limit__in=ids))
    offering = {limit.line for limit in new + altered if limit.takes_use}
    for ids in batches({key.shipper_id for key in offering}):
        uncovered = standing.filter(shipper__in=ids, uncovered_until__isnull=False)
        concerned.update(use for use in uncovered if use.line in offering)
    _move(concerned, {pk: reach.days for pk, reach in before.items()}, now)
    return altered


@transaction.atomic
def unseal(*, tso: Participant, use_ids: Collection[int], now: datetime) -> list[Use]:
    """Draw sealed uses openly, even beyond the limits. Returns those that no limit covers."""
    lock(Lock.CREDIT, tso.pk)
    sealed = Use.objects.filter(tso=tso, pk__in=use_ids, is_sealed=True)
    if standing := list(sealed.filter(released_at=None).order_by("id")):
        posting = Posting.about(standing, now=now)
        for use in standing:
            held = posting.held_by(use)
            ends = (days.until for days in posting.days_of(held.throughout).values())
            days = Days(use.gas_day, max(use.gas_day + ONE_DAY, held.until, *ends))
            posting.post(use, Placement(), Step.UNSEALED)
            # It is placed afresh, since where it stood depended on other sealed bids.
            use.is_sealed, loose = False, Placement(uncovered=Daily.over(days, use.amount))
            placed = move(use.terms, posting.line(use.line), loose, today=posting.today)
            posting.post(use, placed, Step.UNSEALED)
        posting.save()
    sealed.update(is_sealed=False)
    return [use for use in standing if use.uncovered_until]


def restore(tso_id: int, now: datetime) -> None:
    """Once, after the upgrade has entered the uses that had lost their limits as uncovered."""
    lock(Lock.CREDIT, tso_id)
    standing = Use.objects.filter(tso=tso_id, released_at=None, uncovered_until__isnull=False)
    restored = list(standing.filter(entries__step=Step.RESTORED).distinct().order_by("id"))
    today = gas_day_of(now)
    current = [use for use in restored if not use.is_sealed and use.is_uncovered_from(today)]
    _move(restored, {}, now)
    _tell_of_restored(current, now)
    warnings.review(tso_id, now)
    warnings.review_changes(tso_id, now)


def _may_lose_use(limit: Limit, was: Reach) -> bool:
    has_only_grown = Reach(limit.line, limit.days & was.days, limit.takes_use) == was
    return bool(limit.platform_use or limit.sealed_use or limit.dated_steps) and not has_only_grown


def _move(uses: Collection[Use], former_days: Mapping[int, Days], now: datetime) -> None:
    if not uses:
        return
    posting = Posting.about(uses, now=now)
    for use in sorted(uses, key=lambda use: use.pk):
        held, line = posting.held_by(use), posting.line(use.line, with_sealed=use.is_sealed)
        own = {
            pk: former_days.get(pk, days) for pk, days in posting.days_of(held.throughout).items()
        }
        placed = move(use.terms, line, held, today=posting.today, former_days=own)
        if use.is_sealed:
            placed = _without_dated_draws(placed)
        if placed != held:
            posting.post(use, placed, Step.MOVED)
    posting.save()


def _without_dated_draws(placed: Placement) -> Placement:
    """A limit's dated use is open to the TSO, so sealed use waits uncovered instead."""
    return replace(placed, dated={}, uncovered=sum(placed.dated.values(), placed.uncovered))


def _tell_of_restored(uses: Iterable[Use], now: datetime) -> None:
    told: dict[tuple[Participant, Participant], list[str]] = defaultdict(list)
    for use in uses:
        told[use.tso, use.shipper].append(use_in_words(use))
    for (tso, shipper), own in told.items():
        alerts.raise_alert(
            to=[tso, shipper],
            subject=f"Use of the credit of {shipper} with {tso} has been restored",
            body="These uses had lost their limit, so positions or usage reports left them out. "
            f"They now count again: {some_of(own)}.",
            path=reverse("credit:account", args=[tso.pk, shipper.pk]),
            cause=alerts.NEWS,
            now=now,
        )
