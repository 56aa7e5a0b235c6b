"""Flagging curtailments whose notices no longer fit what is held.

It runs in the transaction of each change, so no reader sees a wrong notice without its flag.
"""

from collections.abc import Collection
from datetime import datetime, timedelta

from django.db import transaction

from curtailment.models import Curtailment, Version
from curtailment.planning import orders
from curtailment.profiles import minute_of
from curtailment.resharing.fresh import Fresh
from database.locks import Lock, lock
from edigas.documents.curtailment import CapacityCurtailment
from edigas.faults import Refusal
from exchange.jobs import due_work
from exchange.outbound import alerts
from registry.holdings import ceilings
from registry.holdings.book import Extracts
from registry.holdings.changes import Cause, Change
from registry.models import CeilingEntry

REVIEW = "curtailment.review"
RESHARE = "curtailment.reshare"


def after_a_change(change: Change) -> None:
    extracts = Extracts()
    for curtailment in _standing_at(change.point_ids, change.now):
        _flag(curtailment, _wrong_until(curtailment, extracts, change.now), change.now)
        if change.cause is not Cause.TRADE:
            keep_up(curtailment, change.now)


def after_a_version(
    version: Version, document: CapacityCurtailment, point_ids: Collection[int], now: datetime
) -> None:
    """Holdings may have changed since its preview, and other curtailments share its points."""
    extracts = Extracts()
    for each in _standing_at(point_ids, now):
        if each == version.curtailment:
            _flag(each, _wrong_as_sent_until(Fresh.of(each, document, extracts=extracts), now), now)
        else:
            _flag(each, _wrong_until(each, extracts, now), now)
        keep_up(each, now)


@transaction.atomic
def review_by_id(curtailment_id: int, now: datetime) -> None:
    """Once its wrong hours have gone by, or when an upgrade has brought it into the book."""
    curtailment = Curtailment.objects.get(pk=curtailment_id)
    lock(Lock.CURTAILMENTS, curtailment.tso_id)
    lock(Lock.HOLDINGS, curtailment.tso_id, shared=True)
    curtailment.refresh_from_db()
    until = _wrong_until(curtailment, Extracts(), now) if curtailment.stands(now) else None
    _flag(curtailment, until, now)


def keep_up(curtailment: Curtailment, now: datetime) -> None:
    """A worker sends the shares, since that needs locks that come before those held here."""
    if curtailment.is_out_of_date and curtailment.keeps_up_to_date:
        due_work.schedule(RESHARE, curtailment.pk, due_at=now)


def alert_tso(curtailment: Curtailment, now: datetime, *, trouble: str = "") -> None:
    alerts.raise_alert(
        to=[curtailment.tso],
        subject=f"Out of date: {curtailment} at {curtailment.point_names}",
        body=trouble
        or "Its figures no longer fit what shippers hold. Nothing is sent until you order it: "
        "open it to send fresh shares.",
        path=curtailment.get_absolute_url(),
        now=now,
    )


def _standing_at(point_ids: Collection[int], now: datetime) -> list[Curtailment]:
    """The oldest first, since each is shared by what the earlier ones leave."""
    there = CeilingEntry.objects.filter(point__in=point_ids, end__gt=now).values("source")
    standing = Curtailment.objects.standing(now).filter(pk__in=there)
    return list(standing.select_related("tso", "addressee").order_by("id"))


def _wrong_until(curtailment: Curtailment, extracts: Extracts, now: datetime) -> datetime | None:
    """None if its notices still fit."""
    try:
        fresh = Fresh.of(curtailment, extracts=extracts)
    except Refusal:
        return curtailment.end
    if fresh.digest == curtailment.basis:
        return None
    if until := fresh.wrong_until(minute_of(now)):
        return until
    # The same figures may now divide differently into firm and interruptible.
    ceilings.record(curtailment.pk, fresh.ceilings, since=minute_of(now))
    extracts.clear()
    curtailment.basis = fresh.digest
    return None


def _wrong_as_sent_until(fresh: Fresh, now: datetime) -> datetime | None:
    if (until := fresh.wrong_until(minute_of(now))) and not _is_as_overruled(fresh):
        return until
    fresh.curtailment.basis = fresh.digest
    return None


def _is_as_overruled(fresh: Fresh) -> bool:
    """A dispatcher may overrule a figure and leave the others, which then add up differently."""
    stated = (each for own in fresh.order.values() for each in own if each.account)
    if not orders.has_overall_totals(fresh.order) or not any(stated):
        return False
    notices = fresh.curtailment.notices.current()
    rows = (row for notice in notices for each in notice.profiles for row in each.rows)
    return all(row.before is None or row.after <= row.before for row in rows)


def _flag(curtailment: Curtailment, wrong_until: datetime | None, now: datetime) -> None:
    if wrong_until and not (curtailment.is_out_of_date or curtailment.keeps_up_to_date):
        alert_tso(curtailment, now)
    curtailment.is_out_of_date = wrong_until is not None
    curtailment.save(update_fields=["is_out_of_date", "basis"])
    if wrong_until:
        # Hours gone by cannot be shared again, so the flag goes with the last wrong one.
        next_minute = minute_of(now) + timedelta(minutes=1)
        due_work.schedule(REVIEW, curtailment.pk, due_at=max(wrong_until, next_minute))
