"""Cutting what is still over, at the planned time and once the buy-backs are done."""

import logging
from dataclasses import replace
from datetime import datetime, timedelta

from django.db import InterfaceError, OperationalError, transaction
from django.utils import timezone

from congestion.models import Congestion
from congestion.need import buy_backs_beside, require_holdings
from curtailment import operations
from database.locks import Lock, lock
from edigas.codes import Reason
from edigas.faults import Refusal
from edigas.intervals import Interval
from exchange.inbound.identity import new_identification
from exchange.jobs import due_work
from exchange.outbound import alerts
from positions.changes import Change, Occasion
from positions.timeline import from_now_on, overlap
from registry.actors import Actor
from ui import formats

logger = logging.getLogger(__name__)

SETTLE = "congestion.settle"
State = Congestion.State
_LOOK_AGAIN = timedelta(minutes=1)
NOT_CUT = alerts.Trouble(
    "congestion not cut",
    lambda: Congestion.objects.filter(state=State.FAILED, end__gt=timezone.now()),
)


def schedule(congestion: Congestion, now: datetime) -> None:
    """Its cut is due after `notify_at` and its buy-backs, and at its start at the latest."""
    ends = [max(each.ends_at, now + _LOOK_AGAIN) for each in congestion.open_auctions()]
    congestion.state = State.PLANNED if congestion.notify_at and not ends else State.BUYING
    congestion.save(update_fields=["state"])
    due_at = min(congestion.start, max([congestion.notify_at or now, *ends]))
    due_work.schedule(SETTLE, congestion.pk, due_at=due_at)


def after_a_change(change: Change) -> None:
    """A worker sends the cut, since that needs locks that come before those of a closing."""
    if change.occasion is Occasion.AUCTION_FINISHED:
        for each in Congestion.objects.buying().filter(point__in=change.point_ids):
            if not each.open_auctions():
                due_work.schedule(SETTLE, each.pk, due_at=change.now)


def settle_by_id(congestion_id: int, now: datetime) -> None:
    congestion = Congestion.objects.get(pk=congestion_id)
    lock(Lock.CONGESTION, congestion.turn)
    congestion.refresh_from_db()
    actor = Actor(f"{congestion.ordered_by}, as ordered"[-300:], congestion.tso, can_act=True)
    # If the platform was down, the hours gone by can no longer be cut.
    ahead = overlap(congestion.period, from_now_on(now))
    if congestion.state == State.RELIEVED and not (congestion.curtailment or ahead.is_empty):
        # An earlier release forgot a total that had nothing to cut.
        cut_what_is_over(congestion, ahead, actor=actor, now=now, quietly=True)
    elif congestion.is_waiting and _must_wait(congestion, now):
        schedule(congestion, now)
    elif congestion.is_waiting:
        _settle(congestion, ahead, actor, now)


def _must_wait(congestion: Congestion, now: datetime) -> bool:
    if congestion.start <= now:
        return False
    if congestion.notify_at:
        if now < congestion.notify_at:
            return True
        # A buy-back may have been requested by itself since the work was announced.
        others = buy_backs_beside(congestion).filter(ends_at__lt=congestion.start)
        congestion.waits_for.add(*others)
    return bool(congestion.open_auctions())


def _settle(congestion: Congestion, ahead: Interval, actor: Actor, now: datetime) -> None:
    try:
        if ahead.is_empty:
            raise Refusal(Reason.AFTER_DEADLINE, "The platform was down until its period was over.")
        require_holdings(congestion.point)
        with transaction.atomic():
            cut_what_is_over(congestion, ahead, actor=actor, now=now)
    except Refusal as refusal:
        _fail(congestion, " ".join(fault.message for fault in refusal.faults), now)
    except (OperationalError, InterfaceError):
        raise  # No alert could be stored either, and the work is tried again.
    except Exception:
        logger.exception("A cut could not be sent", extra={"congestion": congestion.pk})
        _fail(congestion, "The platform met an error, which its log describes.", now)
    _report(congestion, now)


def _fail(congestion: Congestion, trouble: str, now: datetime) -> None:
    congestion.state, congestion.settled_at, congestion.trouble = State.FAILED, now, trouble
    congestion.save(update_fields=["state", "settled_at", "trouble"])


def try_again(congestion: Congestion, *, actor: Actor, now: datetime) -> None:
    require_holdings(congestion.point)
    congestion.trouble, congestion.settled_at = "", now
    cut_what_is_over(congestion, overlap(congestion.period, from_now_on(now)), actor=actor, now=now)


def cut_what_is_over(
    congestion: Congestion, period: Interval, *, actor: Actor, now: datetime, quietly: bool = False
) -> list[str]:
    """From here on its total stands in the book, even if nothing is over. Returns warnings."""
    done = operations.issue(
        replace(congestion.instruction(period), stays_quiet=quietly),
        identification=new_identification("CUR", now),
        actor=actor,
        now=now,
    )
    congestion.curtailment = done.plan.curtailment
    congestion.state = State.RELIEVED if done.is_quiet else State.CUT
    congestion.settled_at = congestion.settled_at or now
    congestion.save()
    return done.warnings


def _report(congestion: Congestion, now: datetime) -> None:
    outcome, detail = {
        State.CUT: (
            "the rest is cut" if congestion.auction else "the cut is sent",
            "Follow who has acknowledged.",
        ),
        State.RELIEVED: ("nothing is left to cut", "No curtailment was sent."),
        State.FAILED: ("the cut was NOT sent", congestion.trouble),
    }[State(congestion.state)]
    if auction := congestion.auction:
        detail = f"{formats.with_unit(auction.bought, auction.unit)} was bought back. {detail}"
    can_be_mended = congestion.has_failed and now < congestion.end
    alerts.raise_alert(
        to=[congestion.tso, alerts.OPERATORS] if congestion.trouble else [congestion.tso],
        subject=f"{congestion} at {congestion.point}: {outcome}",
        body=detail,
        path=congestion.get_absolute_url(),
        cause=NOT_CUT.of(congestion) if can_be_mended else alerts.NEWS,
        now=now,
    )
