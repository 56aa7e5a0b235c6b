"""What a dispatcher does with a congestion: order it, revise it, share it afresh and end it."""

import hashlib
from dataclasses import astuple, dataclass, field, replace
from datetime import datetime
from decimal import Decimal
from operator import attrgetter

from django.db import transaction

from auctions import lifecycle
from auctions.locking import locked
from congestion import buying, settling
from congestion.buying import BuyBack
from congestion.models import Congestion
from congestion.need import Need
from curtailment import operations
from database.locks import Lock, lock
from edigas.codes import Reason
from edigas.faults import Refusal, quoted
from edigas.values import plain
from exchange.jobs import due_work
from registry import audit
from registry.actors import Actor
from ui import formats

State = Congestion.State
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
    """Buy back first, or cut now. A repeat has no second effect."""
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
    if buy_back:
        lock(Lock.BUY_BACKS, congestion.point_id)
    need = Need.of(congestion, now)
    congestion.firm_over, congestion.interruptible_over = need.firm_over, need.interruptible_over
    congestion.ordered_by, congestion.ordered_at = actor.name, now
    if buy_back:
        warnings = _buy_first(congestion, buy_back, need, actor, now)
    else:
        warnings = settling.cut_what_is_over(congestion, congestion.period, actor=actor, now=now)
    choice = "Buy back first" if buy_back else "Cut now"
    audit.record(actor, "Ordered relief of a congestion", f"{congestion}: {choice}")
    return Answer(congestion, warnings, is_new=True)


def _buy_first(
    congestion: Congestion, buy_back: BuyBack, need: Need, actor: Actor, now: datetime
) -> list[str]:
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
    spelt = [
        plain(each)
        if isinstance(each, Decimal)
        else each.timestamp()
        if isinstance(each, datetime)
        else str(each)
        for each in terms
    ]
    return hashlib.sha256(repr(spelt).encode()).hexdigest()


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
@audit.as_one("Revised a congestion")
def revise(
    *,
    congestion: Congestion,
    actor: Actor,
    now: datetime,
    capacity: Decimal | None = None,
    end: datetime | None = None,
) -> Answer:
    _take_turn(congestion, now)
    congestion.capacity = congestion.capacity if capacity is None else capacity
    congestion.end = end or congestion.end
    if congestion.end <= max(now, congestion.start):
        message = "The end must be in the future, and after the start. To end it now, lift it."
        raise Refusal(Reason.BAD_PERIOD, message)
    warnings = []
    if curtailment := congestion.curtailment:
        asked = congestion.request()
        order, dropped = asked.order.after(curtailment.order)
        asked = replace(asked, order=order, remark=curtailment.remark, keeps_up_to_date=None)
        warnings += operations.about_dropped_figures(dropped, now)
        warnings += operations.revise(asked, curtailment=curtailment, actor=actor, now=now).warnings
    elif (auction := congestion.auction) and not auction.is_finished:
        need = formats.with_unit(Need.of(congestion, now).firm_over, congestion.unit)
        warnings.append(f"{auction} goes on as it was. The firm capacity over is now {need}.")
    congestion.save()
    total = formats.with_unit(congestion.capacity, congestion.unit)
    audit.record(actor, "Revised a congestion", f"{congestion}: {total}, {congestion.period}")
    return Answer(congestion, warnings)


@transaction.atomic
def reshare(*, congestion: Congestion, actor: Actor, now: datetime) -> bool:
    """Whether there was anything to send. Before the cut is worked out, there never is."""
    _take_turn(congestion, now)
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
    if not congestion.is_buying:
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


def _take_turn(congestion: Congestion, now: datetime) -> None:
    lock(Lock.CONGESTION, congestion.turn)
    congestion.refresh_from_db()
    if not congestion.stands(now):
        raise Refusal(Reason.AFTER_DEADLINE, f"{congestion} is already lifted, called off or over.")
