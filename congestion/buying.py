"""Buying firm capacity back before a cut, and never the same capacity twice."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from auctions.models import Auction
from congestion.models import Congestion
from congestion.need import Need
from curtailment.models import CurtailmentSettings
from edigas.codes import EURO, Availability, DocumentCode, Mechanism, Reason
from edigas.documents.request import AuctionRequest, RequestedCapacity
from edigas.faults import Refusal
from edigas.intervals import Interval
from exchange.inbound import intake
from exchange.inbound.handlers import to_platform
from exchange.inbound.identity import new_identification
from positions.timeline import minute_of
from registry.actors import Actor
from ui import formats


@dataclass(frozen=True, kw_only=True)
class BuyBack:
    """The terms of the auction. It opens at once, for all the TSO's shippers."""

    ends_at: datetime
    mechanism: Mechanism = Mechanism.UNIFORM_PRICE
    # None: the firm capacity that is over, less what open buy-backs want.
    quantity: Decimal | None = None
    currency: str = EURO
    # A clock's start price, or the posted price of first come, first served.
    start_price: Decimal | None = None
    cap: Decimal | None = None
    # It opens no auction, whatever is left to buy.
    only_waits: bool = False

    def opens_an_auction(self, need: Need) -> bool:
        return not self.only_waits and (self.quantity is not None or bool(need.to_buy))


def require_none_yet(congestion: Congestion) -> None:
    if not congestion.is_waiting:
        raise Refusal(Reason.AFTER_DEADLINE, f"{congestion} is already settled.")
    if congestion.auction:
        message = f"{congestion} already has its buy-back, {congestion.auction}."
        raise Refusal(Reason.SEMANTIC, f"{message} For more, request an auction.")


def check(congestion: Congestion, buy_back: BuyBack, need: Need, now: datetime) -> None:
    if not need.firm_over:
        raise Refusal(Reason.WRONG_QUANTITY, "No firm capacity is over, so none need be bought.")
    if not now < buy_back.ends_at < congestion.start:
        start = formats.moment(congestion.start)
        message = f"The auction must end in the future, and before the cut begins on {start}."
        raise Refusal(Reason.BAD_PERIOD, message)


def warnings_of(congestion: Congestion, buy_back: BuyBack, need: Need) -> Iterator[str]:
    others = ", ".join(map(str, need.open_buy_backs))
    left = formats.with_unit(need.to_buy, need.unit)
    if not buy_back.opens_an_auction(need):
        yield f"No auction opens. The cut waits for what is already being bought: {others}."
        return
    if others and buy_back.quantity is not None and buy_back.quantity > need.to_buy:
        yield f"This may buy the same capacity twice. Beside {others}, only {left} is still needed."
    elif others and need.to_buy < need.firm_over:
        yield f"Beside {others}, only {left} is still needed. The cut waits for all of them."
    in_time = CurtailmentSettings.of(congestion.tso).first_hour_in_time(buy_back.ends_at)
    if congestion.notify_at and congestion.notify_at < buy_back.ends_at:
        yield f"The cut was due on {formats.moment(congestion.notify_at)}, and waits for this."
    if congestion.start < in_time:
        yield (
            "A cut after this auction would come with less than the lead time. The first hour that "
            f"would be in time begins on {formats.moment(in_time)}."
        )


def open_auction(
    congestion: Congestion, buy_back: BuyBack, need: Need, *, actor: Actor, now: datetime
) -> Auction:
    opens_at = minute_of(now)
    request = AuctionRequest(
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
            quantity=need.to_buy if buy_back.quantity is None else buy_back.quantity,
            unit=congestion.unit,
            price_unit=congestion.unit,
            currency=buy_back.currency,
            start_price=buy_back.start_price,
            cap=buy_back.cap,
        ),
    )
    return Auction.objects.get(request=intake.submit(request, actor=actor, now=now))
