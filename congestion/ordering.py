"""The dispatcher's choice: buy back first, or cut now."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from operator import attrgetter

from django.db import transaction

from auctions import lifecycle
from auctions.locking import locked
from auctions.models import Auction
from congestion import settling
from congestion.models import Congestion
from congestion.need import Need
from edigas.codes import EURO, Availability, DocumentCode, Mechanism, Reason
from edigas.documents.request import AuctionRequest, RequestedCapacity
from edigas.faults import Refusal, quoted
from edigas.intervals import Interval
from exchange.inbound import intake
from exchange.inbound.handlers import to_platform
from exchange.inbound.identity import new_identification
from exchange.jobs import due_work
from registry import audit
from registry.actors import Actor
from ui import formats

_terms_of = attrgetter("point_id", "direction", "start", "end", "capacity", "unit", "cause")


@dataclass(frozen=True, kw_only=True)
class BuyBack:
    """The terms of the auction. It opens at once, for all the TSO's shippers."""

    ends_at: datetime
    mechanism: Mechanism = Mechanism.UNIFORM_PRICE
    # None: the firm capacity that is over.
    quantity: Decimal | None = None
    currency: str = EURO
    # A clock's start price, or the posted price of first come, first served.
    start_price: Decimal | None = None
    cap: Decimal | None = None


@transaction.atomic
def order(
    *, congestion: Congestion, buy_back: BuyBack | None, actor: Actor, now: datetime
) -> tuple[Congestion, bool]:
    """The congestion, and whether it is new. A repeat has no second effect."""
    settling.take_turn(congestion.tso_id)
    same = Congestion.objects.filter(tso=congestion.tso, reference=congestion.reference)
    if earlier := same.first():
        if _terms_of(earlier) != _terms_of(congestion) or bool(earlier.auction) != bool(buy_back):
            message = f"{quoted(congestion.reference)} already names {earlier}, with other terms."
            raise Refusal(Reason.SEMANTIC, message)
        return earlier, False
    if congestion.end <= now:
        raise Refusal(Reason.BAD_PERIOD, "That period is over. Give one that has not ended.")

    need = Need.of(congestion)
    congestion.firm_over, congestion.interruptible_over = need.firm_over, need.interruptible_over
    congestion.ordered_by, congestion.ordered_at = actor.name, now
    if buy_back:
        request = auction_request(congestion, buy_back, need, now)
        congestion.auction = Auction.objects.get(
            request=intake.submit(request, actor=actor, now=now)
        )
        congestion.save()
        # Whatever becomes of the auction, the point is down to its total in time.
        due_work.schedule(settling.SETTLE, congestion.pk, due_at=congestion.start)
    else:
        settling.cut_what_is_over(congestion, need, actor=actor, now=now)
    choice = "Buy back first" if buy_back else "Cut now"
    audit.record(actor, "Ordered relief of a congestion", f"{congestion}: {choice}")
    return congestion, True


def auction_request(
    congestion: Congestion, buy_back: BuyBack, need: Need, now: datetime
) -> AuctionRequest:
    if not need.firm_over:
        raise Refusal(Reason.WRONG_QUANTITY, "No firm capacity is over, so none need be bought.")
    if not now < buy_back.ends_at < congestion.start:
        start = formats.moment(congestion.start)
        message = f"The auction must end in the future, and before the cut begins on {start}."
        raise Refusal(Reason.BAD_PERIOD, message)
    opens_at = now.replace(second=0, microsecond=0)
    return AuctionRequest(
        **to_platform(congestion.tso),
        identification=new_identification("AUC", now),
        version=1,
        code=DocumentCode.AUCTION_REQUEST,
        created_at=now,
        validity=congestion.period,
        contract_reference=congestion.reference,
        auction_period=Interval(opens_at, buy_back.ends_at),
        mechanism=buy_back.mechanism,
        publish_at=opens_at,
        capacity=RequestedCapacity(
            point=congestion.point.identifier,
            direction=congestion.direction,
            availability=Availability.FIRM,
            period=congestion.period,
            quantity=need.firm_over if buy_back.quantity is None else buy_back.quantity,
            unit=congestion.unit,
            price_unit=congestion.unit,
            currency=buy_back.currency,
            start_price=buy_back.start_price,
            cap=buy_back.cap,
        ),
    )


@transaction.atomic
def call_off(*, congestion: Congestion, actor: Actor, now: datetime) -> None:
    """Nothing is cut, and nothing more is bought."""
    settling.take_turn(congestion.tso_id)
    congestion.refresh_from_db()
    if not congestion.is_buying or congestion.auction_id is None:
        message = f"{congestion} is already settled. To end its cut, lift the curtailment."
        raise Refusal(Reason.AFTER_DEADLINE, message)
    congestion.state, congestion.settled_at = Congestion.State.CALLED_OFF, now
    congestion.save()
    if not (auction := locked(congestion.auction_id)).is_finished:
        lifecycle.cancel(auction, reason="The congestion is over.", now=now)
    due_work.unschedule(settling.SETTLE, congestion.pk)
    audit.record(actor, "Called off a congestion", congestion)
