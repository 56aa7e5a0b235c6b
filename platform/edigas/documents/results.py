"""AUCRES: the results of an auction, for one bidder, for the market or for the TSO."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import Annotated

from edigas.codes import (
    CodingScheme,
    DocumentCode,
    EdigasVersion,
    Indicator,
    PeriodSpan,
    Reason,
    ReferenceCode,
    Role,
    Status,
    Unit,
)
from edigas.description import Element, Node
from edigas.documents.common import (
    AMOUNT,
    CURRENCY,
    INTERVAL,
    POINT,
    RATE,
    REFERENCE,
    UNIT,
    BusinessDocument,
    edigas_namespace,
    kinds_without_accounts,
    missing,
    missing_rate,
    needless_rate,
    outside,
    uncovered,
    unwanted,
)
from edigas.documents.result_parts import (
    RESULT_STATUS,
    BiddingRound,
    BidResult,
    TsoSide,
    bundled_element,
    quantity_element,
)
from edigas.faults import Fault, quoted
from edigas.intervals import Interval
from edigas.values import Identifier, OneOf, plain

_ONLY_DETAILED = "only detailed results carry it"
_ONLY_UNIFORM = "only a uniform-price auction has it"
_UNSUCCESSFUL = "the auction was not successful"


@dataclass(frozen=True, kw_only=True)
class AuctionResults(BusinessDocument):
    short_name = "AUCRES"
    root = "AuctionResults_Document"
    namespace = edigas_namespace("CapacityAllocationAuction:AuctionResultsDocument")
    routes = {
        DocumentCode.OWN_RESULTS: (Role.PLATFORM, (Role.SHIPPER,)),
        DocumentCode.AGGREGATED_RESULTS: (Role.PLATFORM, (Role.SHIPPER, Role.TSO)),
        DocumentCode.DETAILED_RESULTS: (Role.PLATFORM, (Role.TSO,)),
    }

    contract_reference: Annotated[str, Element("contract_Reference.identification", REFERENCE)]
    reference_code: Annotated[
        ReferenceCode,
        Element(
            "contract_Reference.referenceCode",
            OneOf(ReferenceCode.AUCTION, ReferenceCode.REVERSE_AUCTION),
        ),
    ]
    status: Annotated[Status, Element("status.statusCode", RESULT_STATUS)]
    span: Annotated[PeriodSpan, Element("product_PeriodSpan.periodSpanCode", OneOf(*PeriodSpan))]
    period: Annotated[Interval, Element("productTimeInterval_.timeInterval", INTERVAL)]
    point: Annotated[Identifier, Element("connectionPoint.identification", POINT)]
    bookable_point: Annotated[
        Identifier | None, Element("connectionPoint.bookablePointIdentification", POINT)
    ] = None
    unit: Annotated[Unit, Element("quantity_MeasureUnit.unitOfMeasureCode", UNIT)]
    price_unit: Annotated[Unit, Element("price_MeasureUnit.unitOfMeasureCode", UNIT)]
    currency: Annotated[str, Element("currency.currencyCode", CURRENCY)]
    exchange_rate: Annotated[Decimal | None, Element("currency.exchangeRate", RATE)] = None
    offered_quantity: Annotated[Decimal, quantity_element("totalCapacityOffered")]
    offered_bundled: Annotated[Indicator | None, bundled_element("totalCapacityOffered")] = None
    allocated_quantity: Annotated[Decimal | None, quantity_element("totalAllocated")] = None
    allocated_bundled: Annotated[Indicator | None, bundled_element("totalAllocated")] = None
    large_step: Annotated[Decimal | None, Element("largeStep_Price.amount", AMOUNT)] = None
    small_step: Annotated[Decimal | None, Element("smallStep_Price.amount", AMOUNT)] = None
    clearing_price: Annotated[Decimal, Element("clearing_Price.amount", AMOUNT)]
    auction_period: Annotated[Interval, Element("auctionHeld_Period.timeInterval", INTERVAL)]
    tso_contract_reference: Annotated[
        str | None, Element("soContract_Reference.identification", REFERENCE)
    ] = None
    to_tso: Annotated[TsoSide | None, Element("ToSo_MarketParticipant")] = None
    from_tso: Annotated[TsoSide | None, Element("FromSo_MarketParticipant")] = None
    rounds: Annotated[tuple[BiddingRound, ...], Element("BiddingRound_Sequence")] = ()

    @property
    def bids(self) -> list[BidResult]:
        return [bid for each in self.rounds for bid in each.bids]

    @property
    def sides(self) -> list[TsoSide]:
        return [side for side in (self.to_tso, self.from_tso) if side]

    @property
    def is_clock(self) -> bool:
        """No element names the mechanism, but only an ascending clock has steps."""
        return self.large_step is not None or self.small_step is not None

    def decision_table_faults(self) -> Iterator[Fault]:
        yield from super().decision_table_faults()
        yield from _faults(self)

    def decision_table_warnings(self) -> Iterator[Fault]:
        return _warnings(self)


def _faults(results: AuctionResults) -> Iterator[Fault]:
    if results.code is DocumentCode.DETAILED_RESULTS:
        yield from missing(results, "detailed results need it", "tso_contract_reference")
    else:
        yield from unwanted(results, _ONLY_DETAILED, "bookable_point", "tso_contract_reference")
    if results.status is Status.CANCELLED:
        yield from unwanted(results, "a cancelled auction has no rounds", "rounds")
    if results.code is DocumentCode.AGGREGATED_RESULTS:
        for bidding_round in results.rounds:
            yield from unwanted(bidding_round, "aggregated results hold no bids", "bids")
    for bid in results.bids:
        if bid.allocated_quantity and bid.status is not Status.ALLOCATED:
            yield from unwanted(bid, "the bid is not allocated (64G)", "allocated_quantity")
    yield from _total_faults(results)


def _total_faults(results: AuctionResults) -> Iterator[Fault]:
    stated = results.allocated_quantity
    if stated and results.status is not Status.ALLOCATED:
        yield from unwanted(results, _UNSUCCESSFUL, "allocated_quantity")
        return
    # A bid that stands through several rounds may be listed in each, but is allocated once.
    won = {
        (bid.bidder, bid.identification, bid.version): bid.allocated_quantity
        for bid in results.bids
        if bid.status is Status.ALLOCATED
    }
    if stated is None or not results.bids or None in won.values():
        return
    with localcontext(prec=2 * AMOUNT.max_digits):
        listed = sum(filter(None, won.values()), Decimal(0))
    if stated != listed:
        whose = "the bidder's own" if results.code is DocumentCode.OWN_RESULTS else "all"
        message = f"{plain(stated)} is not what {whose} bids got; that is {plain(listed)}."
        yield results.fault("allocated_quantity", Reason.WRONG_QUANTITY, message)


def _warnings(results: AuctionResults) -> Iterator[Fault]:
    if results.code is DocumentCode.DETAILED_RESULTS:
        yield from missing(results, "detailed results name the bookable point", "bookable_point")
    elif results.code is DocumentCode.AGGREGATED_RESULTS and results.recipient_role is Role.TSO:
        message = "Aggregated results are for shippers (ZUV); a TSO gets detailed ones (ANT)."
        yield results.fault("recipient_role", Reason.SEMANTIC, message)
    yield from _outcome_warnings(results)
    yield from _period_warnings(results)
    yield from _price_warnings(results)
    yield from _round_warnings(results)
    for bid in results.bids:
        yield from _bid_warnings(bid, results)
        yield from _account_warnings(bid)


def _outcome_warnings(results: AuctionResults) -> Iterator[Fault]:
    if results.status is Status.REJECTED:
        message = "An auction's result is 63G, 64G or 65G; only a bid is rejected."
        yield results.fault("status", Reason.SEMANTIC, message)
    if results.status is Status.ALLOCATED:
        yield from missing(results, "the auction was successful", "allocated_quantity")
    elif results.allocated_quantity == 0:
        yield from unwanted(results, _UNSUCCESSFUL, "allocated_quantity")
    yield from _unindicated(results, allocated_quantity="allocated_bundled")
    if results.offered_bundled is Indicator.YES:
        yield from missing(results, "bundled capacity has two TSOs", "to_tso", "from_tso")
    elif not results.sides:
        yield from missing(results, "ToSo marks entry capacity, or else FromSo exit", "to_tso")


def _period_warnings(results: AuctionResults) -> Iterator[Fault]:
    held = results.auction_period
    yield from uncovered(results, (results.period, held))
    if not results.validity.covers(held):
        yield from outside(results, "period", results.validity)
    # A period ends on a whole minute, so it takes in all of the one in which the auction closed.
    if held.end - results.created_at > timedelta(minutes=1):
        message = f"{held} runs on after this result; end it at the close."
        yield results.fault("auction_period", Reason.BAD_PERIOD, message)


def _price_warnings(results: AuctionResults) -> Iterator[Fault]:
    priced: list[AuctionResults | TsoSide] = [results, *results.sides]
    for each in priced:
        yield from missing_rate(each, each.currency)
        yield from needless_rate(each, each.currency)
    if results.is_clock:
        yield from missing(results, "a clock has both steps", "large_step", "small_step")
        for side in results.sides:
            yield from unwanted(side, _ONLY_UNIFORM, "premium")
    elif any(bid.price is not None for bid in results.bids):
        for side in results.sides:
            yield from missing(side, "only uniform price lists bid prices, and needs it", "premium")
    large, small = results.large_step, results.small_step
    if large and small and Fraction(large) % Fraction(small):
        message = f"{plain(large)} is no whole number of small steps of {plain(small)}."
        yield results.fault("large_step", Reason.SEMANTIC, message)


def _round_warnings(results: AuctionResults) -> Iterator[Fault]:
    for each in results.rounds:
        yield from missing(each, "every round says whether it is bundled", "total_bundled")
        if results.code is not DocumentCode.DETAILED_RESULTS:
            yield from unwanted(each, _ONLY_DETAILED, "total_quantity")
        elif _is_unsuccessful(each, results):
            yield from missing(each, "an unsuccessful round says what was bid", "total_quantity")
        if results.is_clock:
            yield from missing(each, "a clock's round has a price", "price")
        else:
            yield from unwanted(each, "only a clock has it, and this has no steps", "price")


def _is_unsuccessful(bidding_round: BiddingRound, results: AuctionResults) -> bool:
    statuses = {bid.status for bid in bidding_round.bids} or {results.status}
    return Status.ALLOCATED not in statuses


def _bid_warnings(bid: BidResult, results: AuctionResults) -> Iterator[Fault]:
    if results.code is DocumentCode.OWN_RESULTS and bid.bidder.code != results.recipient.code:
        message = f"{quoted(bid.bidder)} is not the recipient; list only its own bids."
        yield bid.fault("bidder", Reason.SEMANTIC, message)
    if results.edigas_version is EdigasVersion.V6_1:
        yield from _warnings_new_in_6_1(bid)
    yield from _unindicated(
        bid,
        quantity="bundled",
        minimum_quantity="minimum_bundled",
        allocated_quantity="allocated_bundled",
        upgrade_quantity="upgrade_bundled",
        conversion_quantity="conversion_bundled",
    )
    if results.is_clock:
        yield from unwanted(bid, _ONLY_UNIFORM, "price", "minimum_quantity")
    elif bid.price is None and all(side.premium is None for side in results.sides):
        yield from unwanted(bid, f"{_ONLY_UNIFORM}, and this has no premium", "minimum_quantity")
    if bid.status is Status.ALLOCATED:
        yield from missing(bid, "the bid is allocated (64G)", "allocated_quantity")
    elif bid.allocated_quantity == 0:
        yield from unwanted(bid, "the bid got nothing", "allocated_quantity")
    if bid.status is Status.CANCELLED:
        message = "A bid's result is 64G, 65G or 71G; only an auction is cancelled."
        yield bid.fault("status", Reason.SEMANTIC, message)


def _warnings_new_in_6_1(bid: BidResult) -> Iterator[Fault]:
    yield from missing(bid, "every bid has one", "booking_reference")
    for attribute in ("from_account", "to_account"):
        if (account := getattr(bid, attribute)) and account.scheme is not CodingScheme.EIC:
            message = 'Results name an account by its EIC, with codingScheme="305".'
            yield bid.fault(attribute, Reason.SEMANTIC, message)


def _account_warnings(bid: BidResult) -> Iterator[Fault]:
    yield from kinds_without_accounts(bid)
    for parts in (bid.upgrades, bid.conversions):
        for part in parts:
            if not part.accounts:
                yield from missing(part, "no account states the quantity", "quantity")
            for each in (part, *part.accounts):
                yield from _unindicated(each, quantity="bundled")


def _unindicated(node: Node, **indications: str) -> Iterator[Fault]:
    """Each quantity that is given says, in the field named for it, whether it is bundled."""
    for quantity, indication in indications.items():
        if getattr(node, quantity) is not None:
            yield from missing(node, "a quantity says whether it is bundled", indication)
        else:
            yield from unwanted(node, "its quantity is not given", indication)
