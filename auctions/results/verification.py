"""Working a result out again from the archived documents."""

from collections.abc import Iterator
from decimal import Decimal

from auctions.bidding.documents import terms_of
from auctions.clearing import clock
from auctions.clearing.values import Offer, Result
from auctions.headers import series_name
from auctions.models import Allocation, Auction, Bid
from edigas.codes import DocumentCode, Reason
from edigas.documents.bid import AuctionBid
from edigas.documents.request import AuctionRequest
from edigas.documents.results import AuctionResults
from edigas.faults import Refusal
from edigas.reading import read_as
from edigas.values import plain
from exchange.models import Message
from exchange.models.archive import digest_of
from registry.quantities import ZERO

Documents = dict[Bid, AuctionBid]  # In the order in which they were taken.


def differences(auction: Auction) -> list[str]:
    if not auction.has_result:
        raise Refusal(Reason.SEMANTIC, f"{auction} is {auction.state} and has no result to verify.")
    bids = list(auction.bids.select_related("message"))
    altered = [
        m for m in (auction.request, *(b.message for b in bids)) if digest_of(m.xml) != m.digest
    ]
    if altered:
        return [f"Message {each.pk} no longer matches its checksum." for each in altered]

    found = [*_request_differences(auction), *_unrecorded_bids(auction)]
    documents = {
        bid: read_as(AuctionBid, bid.message.xml) for bid in sorted(bids, key=lambda bid: bid.pk)
    }
    held = _replay_rounds(auction, documents, found) if auction.rules.has_rounds else []
    # No document says what was held at the close, so that is taken as recorded.
    allocations = Allocation.objects.filter(bid__auction=auction)
    covered = {each.bid_id: each.covered for each in allocations if each.covered is not None}
    result = auction.rules.clear(_live_offers(auction, documents, held), held, covered)
    return [
        *found,
        *_result_differences(auction, result, bids),
        *_notice_differences(auction, result),
    ]


def _differs(name: str, recorded: Decimal | None, worked_out: Decimal | None) -> Iterator[str]:
    if recorded != worked_out:
        shown = ("nothing" if each is None else plain(each) for each in (recorded, worked_out))
        yield "{}: recorded {}, but the documents give {}.".format(name, *shown)


def _request_differences(auction: Auction) -> Iterator[str]:
    asked = read_as(AuctionRequest, auction.request.xml).capacity
    if asked.quantity:  # Otherwise it is the version that ended a first-come auction early.
        yield from _differs("Quantity wanted", auction.quantity, asked.quantity)
        yield from _differs("Start price", auction.start_price, asked.start_price)
        yield from _differs("Cap", auction.cap, asked.cap)


def _unrecorded_bids(auction: Auction) -> Iterator[str]:
    accepted = Message.objects.filter(
        document_code=DocumentCode.BID,
        state=Message.State.ACCEPTED,
        created_at__range=(auction.opens_at, auction.ends_at),
        bid=None,
    )
    for message in accepted:
        yield f"Message {message.pk}, a bid accepted while this auction was open, is in no auction."


def _live_offers(
    auction: Auction, documents: Documents, held: list[clock.Round], *, price: Decimal | None = None
) -> list[Offer]:
    """The latest version of each bid, read from its XML. With `price`, as of the next round."""
    prices = [*(each.price for each in held), price]
    latest: dict[tuple[int, str], Bid] = {}
    for stored, document in documents.items():
        if price is None or stored.round_number <= len(prices):
            round_price = prices[min(stored.round_number, len(prices)) - 1]
            terms = terms_of(document, auction, round_price)
            sender, received_at = stored.message.participant_id, stored.message.created_at
            latest[sender, terms["identification"]] = Bid(
                pk=stored.pk, shipper_id=sender, received_at=received_at, **terms
            )
    in_order = sorted(latest.values(), key=lambda bid: (bid.received_at, bid.pk))
    return [bid.offer for bid in in_order if bid.status == Bid.Status.LIVE]


def _replay_rounds(auction: Auction, documents: Documents, found: list[str]) -> list[clock.Round]:
    terms, held = auction.clock_terms, list[clock.Round]()
    for stored in auction.rounds.all():
        price = clock.next_price(terms, held)
        found += _differs(f"Price of round {stored.number}", stored.price, price)
        if price is None:
            break
        offers = _live_offers(auction, documents, held, price=price)
        held.append(clock.hold_round(terms, held, price, offers))
        found += _differs(f"Supply in round {stored.number}", stored.supply, held[-1].supply)
    return held


def _result_differences(auction: Auction, result: Result, bids: list[Bid]) -> Iterator[str]:
    yield from _differs("Clearing price", auction.clearing_price, result.price)
    yield from _differs("Quantity bought", auction.bought, result.bought)
    recorded = dict(Allocation.objects.filter(bid__auction=auction).values_list("bid", "quantity"))
    for bid in bids:
        award = result.awards.get(bid.pk)
        yield from _differs(
            f"Booking {bid.booking_reference}",
            recorded.get(bid.pk),
            award.quantity if award else None,
        )


def _notice_differences(auction: Auction, result: Result) -> Iterator[str]:
    sent = Message.objects.mailbox_of(auction.tso).filter(
        document_code=DocumentCode.DETAILED_RESULTS,
        identification=series_name(auction, auction.tso),
    )
    if (message := sent.order_by("version").last()) is None:
        yield "The detailed results sent to the TSO are not in the archive."
        return
    told = read_as(AuctionResults, message.xml)
    yield from _differs("Clearing price sent to the TSO", told.clearing_price, result.price)
    yield from _differs("Quantity sent to the TSO", told.allocated_quantity or ZERO, result.bought)
