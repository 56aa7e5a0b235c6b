"""The demo's congestions: one that a buy-back relieved, and one whose auction is running."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

from capacity_platform.demo import documents, market
from capacity_platform.demo.auctions import HOUR, Offer
from capacity_platform.demo.market import ALDER, BORDER, CEDAR, ELM, HAZEL, NORTH, STORAGE
from congestion import ordering
from congestion.buying import BuyBack
from congestion.models import Congestion
from edigas import AuctionRequest
from edigas.codes import Cause, Direction
from edigas.reading import read_as


@dataclass(frozen=True)
class Script:
    reference: str
    point: str
    new_total: int
    # These count from the start of the demo.
    gas_day: int
    ordered: timedelta
    auction_ends: timedelta
    bids: tuple[Offer, ...]


# fmt: off
SCRIPTS = [
    Script(
        "SC-DRYER-FAULT", STORAGE, 1_500_000, 1, -9 * HOUR, -7 * HOUR,
        ((ELM, 200_000, "0.07"), (ALDER, 100_000, "0.09"), (HAZEL, 150_000, "0.12")),
    ),
    Script("RB-LOW-PRESSURE", BORDER, 2_200_000, 2, -HOUR, 20 * HOUR, ((CEDAR, 150_000, "0.11"),)),
]
# fmt: on


def order(script: Script, now: datetime) -> AuctionRequest:
    """Orders a buy-back first, and returns the request of its auction."""
    now = now.replace(second=0, microsecond=0)
    dispatcher, period = market.actor(NORTH), documents.day_after(now, script.gas_day)
    answer = ordering.order(
        congestion=Congestion(
            tso=dispatcher.party,
            reference=script.reference,
            point=market.point(script.point),
            direction=Direction.ENTRY,
            start=period.start,
            end=period.end,
            capacity=Decimal(script.new_total),
            unit=documents.UNIT,
            cause=Cause.UNPLANNED,
        ),
        buy_back=BuyBack(ends_at=now + script.auction_ends, cap=Decimal("0.3")),
        actor=dispatcher,
        now=now + script.ordered,
    )
    assert answer.congestion.auction
    return read_as(AuctionRequest, answer.congestion.auction.request.xml)
