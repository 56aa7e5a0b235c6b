"""What a dispatcher does with a congestion: order it, revise it, share it afresh and end it."""

import hashlib
from collections.abc import Mapping
from copy import copy
from dataclasses import astuple, dataclass, field, replace
from datetime import datetime
from decimal import Decimal
from operator import attrgetter
from typing import Any

from django.db import transaction

from auctions import lifecycle
from auctions.locking import locked
from congestion import announcing, buying, settling
from congestion.buying import BuyBack
from congestion.models import Congestion
from congestion.need import Need
from curtailment import operations
from curtailment.models import Curtailment
from database.locks import Lock, lock
from edigas.codes import Reason
from edigas.faults import Refusal, quoted
from edigas.values import plain
from exchange.jobs import due_work
from positions.timeline import minute_of
from registry import audit
from registry.actors import Actor
from registry.quantities import ZERO
from ui import formats

State = Congestion.State
_OF_THE_TOTAL = {"capacity", "start", "end"}
_terms_of = attrgetter(
    "point_id", "direction", "start", "end", "capacity", "unit", "cause", "basis"
)


@dataclass(frozen=True)
class Answer:
    congestion: Congestion
    # Sentences for the dispatcher.
    warnings: list[str] = field(default_factory=list)
    is_new: bool = False


@transaction.atomic
@audit.as_one("Ordered relief of a congestion")
def order(
    *, congestion: Congestion, buy_back: BuyBack | None, actor: Actor, now: datetime
) -> Answer:
    """Cut now, at `notify_at`, or after a buy-back. A repeat has no second effect."""
    lock(Lock.CONGESTION, congestion.turn)
    congestion.digest = _digest(congestion, buy_back)
    same = Congestion.objects.filter(tso=congestion.tso, reference=congestion.reference)
    if earlier := same.first():
        if not _repeats(earlier, congestion, buy_back):
            message = f"{quoted(congestion.reference)} already names {earlier}, with other terms."
            raise Refusal(Reason.SEMANTIC, message)
        return Answer(earlier)
    if congestion.end <= now:
        raise Refusal(Reason.BAD_PERIOD, "That period is over. Give one that has not ended.")
    if congestion.period.is_empty:
        raise Refusal(Reason.BAD_PERIOD, "The period does not end after it starts.")
    congestion.ordered_by, congestion.ordered_at = actor.name, now
    if buy_back or congestion.notify_at:
        warnings = _announce(congestion, buy_back, actor, now)
    else:
        _work_out_need(congestion, now)
        congestion.save()
        warnings = settling.cut_what_is_over(congestion, congestion.period, actor=actor, now=now)
    choice = "Buy back first" if buy_back else "Cut later" if congestion.notify_at else "Cut now"
    audit.record(actor, "Ordered relief of a congestion", f"{congestion}: {choice}")
    return Answer(congestion, warnings, is_new=True)


def _announce(
    congestion: Congestion, buy_back: BuyBack | None, actor: Actor, now: datetime
) -> list[str]:
    warnings = announcing.check(congestion, now)
    if buy_back:
        lock(Lock.BUY_BACKS, congestion.point_id)
        warnings += _buy_first(congestion, buy_back, actor, now)
    else:
        if congestion.firm_over is None:
            estimate_need(congestion, now)
        congestion.save()
        settling.schedule(congestion, now)
    announcing.publish(congestion, now)
    return warnings


def estimate_need(congestion: Congestion, now: datetime) -> None:
    """For planned work, which may come before its holdings. It takes no lock."""
    congestion.firm_over = congestion.interruptible_over = ZERO
    if congestion.point.has_holdings:
        _work_out_need(congestion, now)


def _work_out_need(congestion: Congestion, now: datetime) -> Need:
    need = Need.of(congestion, now)
    congestion.firm_over, congestion.interruptible_over = need.firm_over, need.interruptible_over
    return need


def _buy_first(congestion: Congestion, buy_back: BuyBack, actor: Actor, now: datetime) -> list[str]:
    need = _work_out_need(congestion, now)
    buying.check(congestion, buy_back, need, now)
    if buy_back.opens_an_auction(need):
        congestion.auction = buying.open_auction(congestion, buy_back, need, actor=actor, now=now)
    congestion.save()
    congestion.waits_for.set(need.open_buy_backs)
    settling.schedule(congestion, now)
    return list(buying.warnings_of(congestion, buy_back, need))


def _digest(congestion: Congestion, buy_back: BuyBack | None) -> str:
    """Of the order as it was given, which later revisions do not change."""
    terms = (*_terms_of(congestion), *(astuple(buy_back) if buy_back else ()))
    terms += (congestion.notify_at, congestion.publishes, congestion.reason)
    return hashlib.sha256(repr([_spelt(each) for each in terms]).encode()).hexdigest()


def _spelt(term: object) -> object:
    """Alike for 3 and 3.0, and for one moment in two time zones."""
    if isinstance(term, Decimal):
        return plain(term)
    return term.timestamp() if isinstance(term, datetime) else str(term)


def _repeats(earlier: Congestion, congestion: Congestion, buy_back: BuyBack | None) -> bool:
    if earlier.digest:
        return earlier.digest == congestion.digest
    # It is from before digests were kept, so its auction has to tell.
    auction = earlier.auction
    if _terms_of(earlier) != _terms_of(congestion) or not (auction and buy_back):
        return _terms_of(earlier) == _terms_of(congestion) and not (auction or buy_back)
    stated = attrgetter("ends_at", "mechanism", "currency", "start_price", "cap")
    return stated(auction) == stated(buy_back) and buy_back.quantity in (None, auction.quantity)


@transaction.atomic
@audit.as_one("Ordered a buy-back for a congestion")
def buy_back_first(
    *, congestion: Congestion, buy_back: BuyBack, actor: Actor, now: datetime
) -> Answer:
    """For planned work, any time before its cut."""
    _take_turn(congestion, now)
    buying.require_none_yet(congestion)
    lock(Lock.BUY_BACKS, congestion.point_id)
    warnings = _buy_first(congestion, buy_back, actor, now)
    audit.record(actor, "Ordered a buy-back for a congestion", congestion)
    return Answer(congestion, warnings)


@transaction.atomic
@audit.as_one("Revised a congestion")
def revise(*, congestion: Congestion, actor: Actor, now: datetime, **changes: Any) -> Answer:
    """`changes` has some of `Congestion.revisable_terms`."""
    _take_turn(congestion, now)
    has_new_total = bool(changes.keys() & _OF_THE_TOTAL)
    if has_new_total and congestion.curtailment and not _take_over_total(congestion, now):
        message = f"{congestion.curtailment} now has other totals than this one. Revise them there."
        raise Refusal(Reason.SEMANTIC, message)
    warnings = amend(congestion, changes, now)
    if congestion.curtailment:
        warnings += _revise_cut(congestion, congestion.curtailment, has_new_total, actor, now)
    elif has_new_total and congestion.point.has_holdings:
        need = formats.with_unit(_work_out_need(congestion, now).firm_over, congestion.unit)
        if (auction := congestion.auction) and not auction.is_finished:
            warnings.append(f"{auction} goes on as it was. The firm capacity over is now {need}.")
    congestion.save()
    if congestion.is_waiting:
        settling.schedule(congestion, now)
    if not congestion.curtailment:
        announcing.publish(congestion, now)
    said = ", ".join(f"{name} {value}" for name, value in changes.items())
    audit.record(actor, "Revised a congestion", f"{congestion}: {said}")
    return Answer(congestion, warnings)


def follow_cut(curtailment: Curtailment, now: datetime) -> None:
    """It has been revised by itself. Its congestion must not show, or send again, the old total."""
    for congestion in Congestion.objects.filter(curtailment=curtailment):
        if _take_over_total(congestion, now):
            congestion.save(update_fields=[*_OF_THE_TOTAL, "unit", "cause", "basis"])


def _take_over_total(congestion: Congestion, now: datetime) -> bool:
    """Put its curtailment's total on it. False if that is no longer one total at its place."""
    assert congestion.curtailment
    order = congestion.curtailment.order
    totals = operations.restrictions_in(order, now)
    if [each.place for each in totals] != [(congestion.point_id, congestion.direction)]:
        return False
    period, term = totals[0].period, order.overall_totals[0]
    if max(congestion.start, period.start) > now:
        congestion.start = period.start
    congestion.end, congestion.capacity, congestion.unit = period.end, totals[0].capacity, term.unit
    congestion.cause, congestion.basis = order.cause or congestion.cause, order.basis
    return True


def amend(congestion: Congestion, changes: Mapping[str, Any], now: datetime) -> list[str]:
    """Put the changes on it and check them, but store nothing. Returns warnings."""
    before, changes = copy(congestion), congestion.differences(changes)
    if "notify_at" in changes and not congestion.is_waiting:
        raise Refusal(Reason.AFTER_DEADLINE, f"The cut of {congestion} was due already.")
    if "start" in changes and min(before.start, changes["start"]) < minute_of(now):
        raise Refusal(Reason.BAD_PERIOD, "A start cannot be moved from or into the past.")
    if changes.get("publish") is False:
        raise Refusal(Reason.SEMANTIC, "What is published stays so. To end it, lift it.")
    for name, value in (congestion.revisable_terms | changes).items():
        setattr(congestion, "publishes" if name == "publish" else name, value)
    if congestion.end <= max(now, congestion.start):
        message = "The end must be in the future, and after the start. To end it now, lift it."
        raise Refusal(Reason.BAD_PERIOD, message)
    return announcing.check(congestion, now, before) if congestion.is_waiting else []


def _revise_cut(
    congestion: Congestion, cut: Curtailment, has_new_total: bool, actor: Actor, now: datetime
) -> list[str]:
    asked = congestion.instruction()
    if has_new_total:
        order, dropped = asked.order.after(cut.order)
        asked = replace(asked, order=order, remark=cut.remark, keeps_up_to_date=None)
        done = operations.revise(asked, curtailment=cut, actor=actor, now=now)
        return [*operations.about_dropped_figures(dropped, now), *done.warnings]
    if asked.publicity:
        return operations.publish(curtailment=cut, publicity=asked.publicity, now=now)
    return []


@transaction.atomic
def reshare(*, congestion: Congestion, actor: Actor, now: datetime) -> bool:
    """Whether there was anything to send. Before the cut is due, there never is."""
    _take_turn(congestion, now)
    if congestion.has_failed:
        settling.try_again(congestion, actor=actor, now=now)
        return congestion.sent_curtailment is not None
    if congestion.curtailment is None:
        return False
    return operations.reshare(curtailment=congestion.curtailment, actor=actor, now=now)


@transaction.atomic
@audit.as_one("Lifted a congestion")
def lift(*, congestion: Congestion, actor: Actor, now: datetime) -> None:
    """End it, whether or not anything is cut yet."""
    _take_turn(congestion, now)
    if congestion.curtailment:
        operations.lift(curtailment=congestion.curtailment, actor=actor, now=now)
    else:
        _stop(congestion, State.LIFTED, now)
    audit.record(actor, "Lifted a congestion", congestion)


@transaction.atomic
@audit.as_one("Called off a congestion")
def call_off(*, congestion: Congestion, actor: Actor, now: datetime) -> None:
    """Nothing is cut, and nothing more is bought."""
    lock(Lock.CONGESTION, congestion.turn)
    congestion.refresh_from_db()
    if not (congestion.is_waiting or congestion.has_failed):
        raise Refusal(
            Reason.AFTER_DEADLINE, f"{congestion} is already settled. To end it, lift it."
        )
    _stop(congestion, State.CALLED_OFF, now)
    audit.record(actor, "Called off a congestion", congestion)


def _stop(congestion: Congestion, state: Congestion.State, now: datetime) -> None:
    congestion.state, congestion.settled_at = state, now
    congestion.save()
    if congestion.auction_id and not (auction := locked(congestion.auction_id)).is_finished:
        lifecycle.cancel(auction, reason="The congestion is over.", now=now)
    due_work.unschedule(settling.SETTLE, congestion.pk)
    announcing.withdraw(congestion, now)


def _take_turn(congestion: Congestion, now: datetime) -> None:
    lock(Lock.CONGESTION, congestion.turn)
    congestion.refresh_from_db()
    if not congestion.stands(now):
        raise Refusal(Reason.AFTER_DEADLINE, f"{congestion} is already lifted, called off or over.")
