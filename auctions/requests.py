"""Taking a TSO's request (REVAUC): a new auction, an amendment or a cancellation."""

from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal

from auctions import lifecycle, publication
from auctions.clearing.clock import steps_for
from auctions.locking import locked
from auctions.models import Auction, AuctionSettings
from edigas.codes import EURO, Direction, Reason
from edigas.documents.request import AuctionRequest, RequestedCapacity
from edigas.faults import Fault, Refusal, quoted
from edigas.intervals import Interval
from edigas.values import plain
from exchange.inbound.handlers import Submission
from positions import book
from registry.models import ExchangeRate, Participant, Point
from ui import formats


@dataclass(frozen=True)
class Options:
    """The terms that a REVAUC has no place for."""

    shows_cap: bool
    round_minutes: int
    large_step: Decimal | None
    small_step: Decimal | None


def take_request(submission: Submission[AuctionRequest, Options]) -> str:
    document, tso, now = submission.document, submission.sender, submission.now
    capacity = document.capacity
    name = {"tso": tso, "identification": document.identification}
    known = Auction.objects.filter(**name).first()
    auction = locked(known.pk) if known else Auction(**name)
    earlier = copy(auction) if known else None
    if earlier and not capacity.quantity:
        submission.refuse_any([])
        auction.request = submission.message
        lifecycle.cancel(auction, reason="Withdrawn by the TSO.", now=now)
        return f"{auction} is cancelled."
    # A bid may have got in between this document's receipt and the lock.
    if earlier and (not auction.can_be_amended(now) or auction.bids.exists()):
        problem = (
            "is over"
            if auction.is_finished
            else "has opened; you can only cancel it, with quantity 0"
        )
        raise Refusal.of(document.fault("version", Reason.AFTER_DEADLINE, f"{auction} {problem}."))

    point = Point.objects.filter(tso=tso, code=capacity.point.code).first()
    invited = (
        Participant.objects.admitted_by(tso)
        .filter(eic__in=[each.party.code for each in capacity.invited])
        .by_eic()
    )
    rate = _exchange_rate(capacity)
    faults = [*_time_faults(document, now), *_capacity_faults(capacity, point, invited, rate)]
    directions = [capacity.direction] if capacity.direction else _held_in(point, capacity.period)
    if point and len(directions) != 1:
        faults.append(_direction_fault(capacity, point, directions))
    submission.refuse_any(faults)
    assert point

    settings = AuctionSettings.of(tso)
    options = submission.options or _standing_options(auction, settings, capacity)
    _copy_terms(auction, document, point, now)
    _apply(auction, options, settings)
    auction.request, auction.exchange_rate = submission.message, rate
    (auction.direction,) = directions
    auction.save()
    auction.invited.set(invited.values())
    if auction.published_at:
        publication.announce(auction, amending=earlier, now=now)
    lifecycle.advance(auction, now)
    if earlier and earlier.published_at and document.publish_at > now:
        since = formats.moment(earlier.published_at)
        return f"{auction} has been public since {since}, so a later publication has no effect."
    if auction.published_at:
        return f"{auction} is published."
    return f"{auction} will be published on {formats.moment(auction.publish_at)}."


def with_direction(document: AuctionRequest, tso: Participant) -> AuctionRequest:
    """A request that states no direction, with the one that its auction was given."""
    if document.capacity.direction:
        return document
    auction = Auction.objects.get(tso=tso, identification=document.identification)
    return replace(document, capacity=replace(document.capacity, direction=auction.direction))


def _held_in(point: Point | None, period: Interval) -> list[Direction]:
    """The directions in which anything could be bought back."""
    if point is None or period.is_empty:
        return []
    return [
        direction
        for direction in Direction
        if any(each.held.sum.total for _, each in book.positions(point, direction, period))
    ]


def _direction_fault(capacity: RequestedCapacity, point: Point, held_in: list[Direction]) -> Fault:
    found = "both entry and exit capacity are" if held_in else "no capacity is"
    message = (
        f"The request states no direction, and {found} held at {point} in its period. "
        "Send it in Edig@s 6.1, or use the form."
    )
    return capacity.fault("direction", Reason.SEMANTIC, message)


def _copy_terms(auction: Auction, document: AuctionRequest, point: Point, now: datetime) -> None:
    capacity = document.capacity
    auction.contract_reference, auction.mechanism = document.contract_reference, document.mechanism
    auction.publish_at = auction.published_at or max(document.publish_at, now)
    auction.starts_at, auction.ends_at = document.auction_period.start, document.auction_period.end
    auction.start, auction.end = capacity.period.start, capacity.period.end
    auction.point, auction.bookable_point = point, str(capacity.bookable_point or "")
    auction.availability = capacity.availability
    auction.quantity, auction.unit = capacity.quantity, capacity.unit
    auction.price_unit = capacity.price_unit or capacity.unit
    auction.currency = capacity.currency or EURO
    auction.start_price, auction.cap = capacity.start_price, capacity.cap
    auction.is_by_invitation = bool(capacity.invited)


def _standing_options(
    auction: Auction, settings: AuctionSettings, capacity: RequestedCapacity
) -> Options:
    """An amendment by XML keeps what the form chose, but steps follow a new start price."""
    keeps_steps = auction.large_step and auction.start_price == capacity.start_price
    steps = auction if keeps_steps else settings
    return Options(
        shows_cap=(auction if auction.pk else settings).shows_cap,
        round_minutes=auction.round_minutes or settings.round_minutes,
        large_step=steps.large_step,
        small_step=steps.small_step,
    )


def _apply(auction: Auction, options: Options, settings: AuctionSettings) -> None:
    auction.shows_cap = options.shows_cap
    auction.security_percent = settings.security_percent or None
    auction.security_framework = settings.security_framework
    auction.round_minutes = auction.round_price = auction.large_step = auction.small_step = None
    if auction.rules.has_rounds and auction.start_price is not None:
        auction.round_minutes, auction.round_price = options.round_minutes, auction.start_price
        auction.large_step, auction.small_step = steps_for(
            auction.start_price, options.large_step, options.small_step
        )


def _exchange_rate(capacity: RequestedCapacity) -> Decimal | None:
    if capacity.currency in (None, EURO):
        return None
    kept = ExchangeRate.objects.filter(currency=capacity.currency).values_list("rate", flat=True)
    return capacity.exchange_rate or kept.first()


def _time_faults(document: AuctionRequest, now: datetime) -> Iterator[Fault]:
    ends_at = document.auction_period.end
    end = formats.moment(ends_at)
    if ends_at <= now:
        message = f"The auction's end, {end}, has passed; move it into the future."
        yield document.fault("auction_period", Reason.AFTER_DEADLINE, message)
    if ends_at > document.capacity.period.start:
        message = f"The auction's end, {end}, is after the product starts; end it earlier."
        yield document.fault("auction_period", Reason.BAD_PERIOD, message)
    if document.publish_at >= ends_at:
        message = f"Publication is not before the auction's end, {end}; publish earlier."
        yield document.fault("publish_at", Reason.BAD_PERIOD, message)


def _capacity_faults(
    capacity: RequestedCapacity,
    point: Point | None,
    invited: Mapping[str, Participant],
    rate: Decimal | None,
) -> Iterator[Fault]:
    if point is None:
        message = f"{quoted(capacity.point)} is none of your registered points; check the code."
        yield capacity.fault("point", Reason.UNKNOWN_POINT, message)
    for shipper in capacity.invited:
        if shipper.party.code not in invited:
            message = (
                f"{quoted(shipper.party)} is no registered shipper in your market; check the "
                "code, or admit it."
            )
            yield shipper.fault("party", Reason.UNKNOWN_PARTY, message)
    if not capacity.quantity:
        message = "A quantity of 0 cancels an auction, but there is none; ask for more than 0."
        yield capacity.fault("quantity", Reason.WRONG_QUANTITY, message)
    if (
        capacity.start_price is not None
        and capacity.cap is not None
        and capacity.start_price > capacity.cap
    ):
        start, cap = plain(capacity.start_price), plain(capacity.cap)
        message = f"The start price {start} is above the cap {cap}; lower it."
        yield capacity.fault("start_price", Reason.SEMANTIC, message)
    if capacity.currency not in (None, EURO) and rate is None:
        message = f"The platform keeps no exchange rate for {capacity.currency}; give one."
        yield capacity.fault("currency", Reason.WRONG_CURRENCY, message)
