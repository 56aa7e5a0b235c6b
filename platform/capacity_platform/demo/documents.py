"""The documents that the demo's parties send."""

from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from capacity_platform.demo import market
from capacity_platform.demo.auctions import Offer, Script
from credit import statements
from curtailment import operations
from edigas import AuctionBid, AuctionRequest, CapacityCurtailment, CreditLimits, Interval
from edigas.codes import EURO, Availability, Cause, Direction, DocumentCode, Role, Unit
from edigas.documents.curtailment import CapacityPeriod, CurtailedPoint, TotalCapacity
from edigas.documents.request import InvitedShipper, RequestedCapacity
from edigas.gas_days import gas_day, gas_day_of
from edigas.intervals import hull
from edigas.values import Identifier
from exchange.inbound.handlers import to_platform

UNIT = Unit.KWH_PER_HOUR


def day_after(now: datetime, days: int) -> Interval:
    return gas_day(gas_day_of(now) + timedelta(days=days))


def _header(sender: str, identification: str, now: datetime) -> dict[str, Any]:
    parties = to_platform(market.actor(sender).party)
    return {"identification": identification, "version": 1, "created_at": now, **parties}


def request(script: Script, now: datetime) -> AuctionRequest:
    opens = now.replace(second=0, microsecond=0) + script.opens
    sent_at = min(opens, now)
    product = hull(day_after(now, days) for days in script.gas_days)
    capacity = RequestedCapacity(
        point=market.point(script.point, script.tso).identifier,
        availability=Availability.FIRM,
        unit=UNIT,
        price_unit=UNIT,
        currency=script.currency,
        period=product,
        direction=script.direction,
        quantity=Decimal(script.wanted),
        start_price=Decimal(script.price) if script.price else None,
        cap=Decimal(script.cap) if script.cap else None,
        invited=tuple(InvitedShipper(party=Identifier(code)) for code in script.invited),
    )
    return AuctionRequest(
        **_header(script.tso, script.reference, sent_at),
        code=DocumentCode.AUCTION_REQUEST,
        validity=product,
        contract_reference=script.reference,
        auction_period=Interval(opens, opens + script.lasts),
        mechanism=script.mechanism,
        publish_at=sent_at.replace(second=0, microsecond=0),
        capacity=capacity,
    )


def bid(auction: AuctionRequest, offer: Offer, *, now: datetime) -> AuctionBid:
    shipper, quantity, price = offer
    return AuctionBid(
        **_header(shipper, f"{auction.contract_reference}-{quantity // 1000}", now),
        code=DocumentCode.BID,
        validity=auction.validity,
        contract_reference=auction.contract_reference,
        bidder_reference=f"{quantity // 1000} MW block",
        unit=UNIT,
        quantity=Decimal(quantity),
        price=Decimal(price) if price else None,
    )


def limit_rows(now: datetime, *limits: tuple[str, str, int, int, int]) -> list[dict[str, Any]]:
    return [
        {
            "shipper": shipper,
            "limit": name,
            "framework": "NETWORK-CODE",
            "currency": EURO,
            "amount": Decimal(amount),
            "used": Decimal(used),
            "start": day_after(now, -20).start,
            "end": day_after(now, days).end,
        }
        for shipper, name, amount, used, days in limits
    ]


def limits(identification: str, rows: list[dict[str, Any]], *, now: datetime) -> CreditLimits:
    return statements.document_of(rows, _header(market.NORTH, identification, now))


def cuts_tomorrow(point: str, now: datetime) -> list[operations.Restriction]:
    whole = day_after(now, 1)
    noon = whole.start + timedelta(hours=8)
    return [
        operations.Restriction(market.point(point), Direction.ENTRY, period, Decimal(capacity))
        for period, capacity in (
            (Interval(whole.start, noon), 1_800_000),
            (Interval(noon, whole.end), 2_800_000),
        )
    ]


def curtailment(identification: str, point: str, *, now: datetime) -> CapacityCurtailment:
    """Tomorrow's cuts, as firm totals."""
    periods = tuple(
        CapacityPeriod(
            period=each.period,
            direction=each.direction,
            quantity=each.capacity,
            cause=Cause.UNPLANNED,
        )
        for each in cuts_tomorrow(point, now)
    )
    totals = (TotalCapacity(availability=Availability.FIRM, periods=periods),)
    header = _header(market.NORTH, identification, now)
    header["recipient_role"] = Role.SHIPPER  # The schema has no role for a platform.
    return CapacityCurtailment(
        **header,
        code=DocumentCode.CHANGED_CAPACITY,
        validity=day_after(now, 1),
        points=(CurtailedPoint(point=market.point(point).identifier, unit=UNIT, totals=totals),),
    )
