"""Cutting what is still over once the buy-backs are done."""

from datetime import datetime, timedelta

from django.db import transaction

from congestion.models import Congestion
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

SETTLE = "congestion.settle"
State = Congestion.State
_LOOK_AGAIN = timedelta(minutes=1)


def schedule(congestion: Congestion, now: datetime) -> None:
    """Whatever becomes of the auctions, the point is down to its total in time."""
    ends = [max(each.ends_at, now + _LOOK_AGAIN) for each in congestion.open_auctions()]
    due_work.schedule(SETTLE, congestion.pk, due_at=min(congestion.start, max(ends, default=now)))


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
    # After an outage, the hours gone by can no longer be cut.
    ahead = overlap(congestion.period, from_now_on(now))
    if congestion.state == State.RELIEVED and not (congestion.curtailment or ahead.is_empty):
        # An earlier release forgot a total that had nothing to cut.
        cut_what_is_over(congestion, ahead, actor=actor, now=now, quietly=True)
    elif congestion.is_buying and now < congestion.start and congestion.open_auctions():
        schedule(congestion, now)
    elif congestion.is_buying:
        _settle(congestion, ahead, actor, now)


def _settle(congestion: Congestion, ahead: Interval, actor: Actor, now: datetime) -> None:
    try:
        if ahead.is_empty:
            raise Refusal(Reason.AFTER_DEADLINE, "The platform was down until its period was over.")
        with transaction.atomic():
            cut_what_is_over(congestion, ahead, actor=actor, now=now)
    except Refusal as refusal:
        congestion.state, congestion.settled_at = State.FAILED, now
        congestion.trouble = " ".join(fault.message for fault in refusal.faults)
        congestion.save()
    _report(congestion, now)


def cut_what_is_over(
    congestion: Congestion, period: Interval, *, actor: Actor, now: datetime, quietly: bool = False
) -> list[str]:
    """From here on its total stands in the book, even if nothing is over. Returns warnings."""
    done = operations.issue(
        congestion.request(period),
        identification=new_identification("CUR", now),
        actor=actor,
        now=now,
        quietly=quietly,
    )
    congestion.curtailment = done.plan.curtailment
    congestion.state = State.RELIEVED if done.is_quiet else State.CUT
    congestion.settled_at = congestion.settled_at or now
    congestion.save()
    return done.warnings


def _report(congestion: Congestion, now: datetime) -> None:
    outcome, detail = {
        State.CUT: ("the rest is cut", "Follow who has acknowledged."),
        State.RELIEVED: ("nothing is left to cut", "No curtailment was sent."),
        State.FAILED: ("the cut was NOT sent", congestion.trouble),
    }[State(congestion.state)]
    if auction := congestion.auction:
        detail = f"{formats.with_unit(auction.bought, auction.unit)} was bought back. {detail}"
    alerts.raise_alert(
        to=[congestion.tso, alerts.OPERATORS] if congestion.trouble else [congestion.tso],
        subject=f"{congestion} at {congestion.point}: {outcome}",
        body=detail,
        path=congestion.get_absolute_url(),
        now=now,
    )
