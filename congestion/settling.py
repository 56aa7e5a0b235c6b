"""Cutting what is still over once the auction is done."""

from datetime import datetime

from congestion.models import Congestion
from congestion.need import Need
from curtailment.issuing.instructions import Instructions
from curtailment.models import Curtailment
from curtailment.planning import broadcast
from curtailment.planning.steps import ceilings_of
from curtailment.profiles import minute_of
from database.locks import Lock, lock
from edigas.codes import Reason
from edigas.faults import Refusal
from edigas.intervals import Interval
from exchange.inbound import intake
from exchange.inbound.handlers import to_platform
from exchange.inbound.identity import new_identification
from exchange.jobs import due_work
from exchange.outbound import alerts
from registry.actors import Actor
from registry.holdings.changes import Cause, Change
from ui import formats

SETTLE = "congestion.settle"
State = Congestion.State


def take_turn(tso_id: int) -> None:
    lock(Lock.SENDER, f"{tso_id}:congestion")


def after_a_change(change: Change) -> None:
    """A worker sends the cut, since that needs locks that come before those of a closing."""
    if change.cause is Cause.AUCTION_FINISHED:
        ready = Congestion.objects.buying().filter(auction__finished_at__isnull=False)
        for pk in ready.values_list("pk", flat=True):
            due_work.schedule(SETTLE, pk, due_at=change.now)


def settle_by_id(congestion_id: int, now: datetime) -> None:
    congestion = Congestion.objects.get(pk=congestion_id)
    take_turn(congestion.tso_id)
    congestion.refresh_from_db()
    if not congestion.is_buying:
        return
    actor = Actor(f"{congestion.ordered_by}, as ordered"[-300:], congestion.tso, can_act=True)
    try:
        # After an outage, the hours gone by can no longer be cut.
        ahead = Interval(max(congestion.start, minute_of(now)), congestion.end)
        if ahead.is_empty:
            raise Refusal(Reason.AFTER_DEADLINE, "The platform was down until its period was over.")
        cut_what_is_over(congestion, Need.of(congestion, ahead), actor=actor, now=now)
    except Refusal as refusal:
        congestion.state, congestion.settled_at = State.FAILED, now
        congestion.trouble = " ".join(fault.message for fault in refusal.faults)
        congestion.save()
    _report(congestion, now)


def cut_what_is_over(congestion: Congestion, need: Need, *, actor: Actor, now: datetime) -> None:
    if need.needs_a_cut:
        header = {
            "identification": new_identification("CUR", now),
            "version": 1,
            "created_at": now,
            **to_platform(congestion.tso),
        }
        instructions = Instructions(
            ceilings=ceilings_of(need.steps),
            keeps_up_to_date=congestion.keeps_up_to_date,
            remark=congestion.remark,
        )
        document = broadcast.broadcast_of(need.steps, congestion.cause, header)
        message = intake.submit(document, actor=actor, now=now, options=instructions)
        congestion.curtailment = Curtailment.objects.get(message=message)
    congestion.state = State.CUT if need.needs_a_cut else State.RELIEVED
    congestion.settled_at = now
    congestion.save()


def _report(congestion: Congestion, now: datetime) -> None:
    assert congestion.auction
    bought = formats.with_unit(congestion.auction.bought, congestion.auction.unit)
    outcome, detail = {
        State.CUT: ("the rest is cut", "Follow who has acknowledged."),
        State.RELIEVED: ("nothing is left to cut", "No curtailment was sent."),
        State.FAILED: ("the cut was NOT sent", congestion.trouble),
    }[State(congestion.state)]
    alerts.raise_alert(
        to=[congestion.tso, alerts.OPERATORS] if congestion.trouble else [congestion.tso],
        subject=f"{congestion} at {congestion.point}: {outcome}",
        body=f"{bought} was bought back. {detail}",
        path=congestion.get_absolute_url(),
        now=now,
    )
