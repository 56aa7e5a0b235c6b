"""Results (AUCRES): a bidder's own, the market's totals, and everything for the TSO."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from auctions.clearing import clock
from auctions.clearing.values import Result
from auctions.headers import Headers, by_id
from auctions.models import Auction, Bid
from auctions.results.rounds import allocation, rounds_of, status_of
from edigas.codes import (
    Availability,
    CodingScheme,
    Direction,
    DocumentCode,
    OfferedAvailability,
    ReferenceCode,
    Status,
)
from edigas.documents.result_parts import BidResult, TsoSide
from edigas.documents.results import AuctionResults
from edigas.gas_days import span_of
from edigas.intervals import Interval
from edigas.values import Identifier
from exchange.outbound.outbox import Outgoing
from registry.models import Participant
from registry.quantities import ZERO

_OFFERED = {
    Availability.FIRM: OfferedAvailability.FIRM,
    Availability.INTERRUPTIBLE: OfferedAvailability.INTERRUPTIBLE,
}
_MINUTE = timedelta(minutes=1)


class Readers:
    """Who gets the results of an auction, and under which headers."""

    def __init__(self, auction: Auction, bids: Iterable[Bid]) -> None:
        self.bidders = Participant.objects.in_bulk({bid.shipper_id for bid in bids})
        self.market = {*auction.informed.all(), *self.bidders.values()}
        self.headers = Headers(auction, [*self.market, auction.tso])


def results(
    auction: Auction,
    result: Result | None,
    held: Sequence[clock.Round],
    bids: Mapping[int, Bid],
    readers: Readers,
    now: datetime,
) -> list[Outgoing]:
    """All the documents for a finished auction. With no result, it was cancelled."""
    bidders, market, headers = readers.bidders, readers.market, readers.headers
    rounds = rounds_of(auction, result, held, bids, bidders) if result else ()
    body, bought = _body(auction, result, now), result.bought if result else ZERO

    own: dict[tuple[int, str], list[BidResult]] = defaultdict(list)
    sold: dict[str, Decimal] = defaultdict(Decimal)
    for each in rounds:
        for bid in each.bids:
            own[each.position, bid.bidder.code].append(bid)
            sold[bid.bidder.code] += bid.allocated_quantity or ZERO
    # What was bid in a round is for the TSO alone.
    bare = tuple(replace(each, total_quantity=None, bids=()) for each in rounds)

    def own_part(bidder: Participant) -> dict[str, Any]:
        listed = tuple(replace(r, bids=tuple(own.get((r.position, bidder.eic), ()))) for r in bare)
        return {**allocation(sold[bidder.eic] if bought else None), "rounds": listed}

    totals = {**allocation(bought or None), "rounds": bare}
    detail = {
        **totals,
        "bookable_point": Identifier(
            auction.bookable_point or auction.point.code, CodingScheme.TSO
        ),
        "tso_contract_reference": auction.contract_reference,
        "rounds": rounds,
    }
    parts = [
        *((DocumentCode.OWN_RESULTS, each, own_part(each)) for each in by_id(bidders.values())),
        *((DocumentCode.AGGREGATED_RESULTS, each, totals) for each in by_id(market)),
        (DocumentCode.DETAILED_RESULTS, auction.tso, detail),
    ]
    return [
        Outgoing(recipient, AuctionResults(**headers.of(code, recipient, now), **body, **part))
        for code, recipient, part in parts
    ]


def cancellations(
    auction: Auction, shippers: Collection[Participant], now: datetime
) -> list[Outgoing]:
    """For shippers who are no longer invited."""
    headers, code = Headers(auction, shippers), DocumentCode.AGGREGATED_RESULTS
    return [
        Outgoing(
            shipper, AuctionResults(**headers.of(code, shipper, now), **_body(auction, None, now))
        )
        for shipper in by_id(shippers)
    ]


def _body(auction: Auction, result: Result | None, now: datetime) -> dict[str, Any]:
    price = result.price if result else ZERO
    pricing: dict[str, Any] = {
        "price_unit": auction.price_unit,
        "currency": auction.currency,
        "exchange_rate": auction.exchange_rate,
    }
    side = TsoSide(
        party=auction.tso.identifier,
        availability=_OFFERED[auction.availability],
        # A buy-back has no reserve price, so all of the clearing price is premium.
        premium=price if auction.rules.lists_bid_prices else None,
        **pricing,
    )
    return {
        **pricing,
        "contract_reference": auction.contract_reference,
        "reference_code": ReferenceCode.REVERSE_AUCTION,
        "status": status_of(result.bought) if result else Status.CANCELLED,
        "span": span_of(auction.period),
        "period": auction.period,
        "point": auction.point.identifier,
        "unit": auction.unit,
        "offered_quantity": auction.quantity,
        "large_step": auction.large_step,
        "small_step": auction.small_step,
        "clearing_price": price,
        "auction_period": _period_held(auction, now),
        "to_tso" if auction.direction == Direction.ENTRY else "from_tso": side,
    }


def _period_held(auction: Auction, now: datetime) -> Interval:
    """Up to the close, in whole minutes. One cancelled before its start has only that minute."""
    closed_at = min(now, auction.bids_due_at)
    end = closed_at.replace(second=0, microsecond=0)
    if end < closed_at or end <= auction.starts_at:
        end += _MINUTE
    return Interval(min(auction.starts_at, end - _MINUTE), end)
