"""REVAUC: a TSO asks for a reverse auction."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Annotated

from edigas.codes import (
    Availability,
    CodingScheme,
    Direction,
    DocumentCode,
    EdigasVersion,
    Mechanism,
    Reason,
    ReferenceCode,
    Role,
    Unit,
)
from edigas.description import Element, Node
from edigas.documents.common import (
    AMOUNT,
    AVAILABILITY,
    CURRENCY,
    DATE_TIME,
    DIRECTION,
    INTERVAL,
    PARTY,
    POINT,
    RATE,
    REFERENCE,
    UNIT,
    BusinessDocument,
    edigas_namespace,
    missing,
    needless_rate,
    outside,
    uncovered,
    unwanted,
)
from edigas.faults import Fault
from edigas.intervals import Interval
from edigas.values import Identifier, OneOf

AuctionMechanism = Annotated[
    Mechanism, Element("reverseAuction_Transaction.transactionCode", OneOf(*Mechanism))
]
BuyBackReference = Annotated[
    ReferenceCode, Element("contract_Reference.referenceCode", OneOf(ReferenceCode.BUY_BACK))
]


@dataclass(frozen=True, kw_only=True)
class InvitedShipper(Node):
    party: Annotated[Identifier, Element("identification", PARTY)]


@dataclass(frozen=True, kw_only=True)
class RequestedCapacity(Node):
    point: Annotated[Identifier, Element("identification", POINT)]
    bookable_point: Annotated[Identifier | None, Element("bookablePointIdentification", POINT)] = (
        None
    )
    availability: Annotated[Availability, Element("availability.availabilityCode", AVAILABILITY)]
    unit: Annotated[Unit, Element("quantity_MeasureUnit.unitOfMeasureCode", UNIT)]
    price_unit: Annotated[Unit | None, Element("price_MeasureUnit.unitOfMeasureCode", UNIT)] = None
    currency: Annotated[str | None, Element("currency.currencyCode", CURRENCY)] = None
    exchange_rate: Annotated[Decimal | None, Element("currency.exchangeRate", RATE)] = None
    invited: Annotated[
        tuple[InvitedShipper, ...], Element("CapacityResponsibleParty_MarketParticipant")
    ] = ()
    period: Annotated[Interval, Element("period.timeInterval", INTERVAL)]
    # None only if it was read from 5.1, which has no such element.
    direction: Annotated[Direction | None, Element("period.direction.gasDirectionCode", DIRECTION)]
    quantity: Annotated[Decimal, Element("period.quantity.amount", AMOUNT)]
    start_price: Annotated[
        Decimal | None, Element("period.ascendingClock_Price.amount", AMOUNT)
    ] = None
    # The guide's decision table calls it "tsoCap"; the schema decides.
    cap: Annotated[Decimal | None, Element("period.soCap_Price.amount", AMOUNT)] = None


@dataclass(frozen=True, kw_only=True)
class AuctionRequest(BusinessDocument):
    short_name = "REVAUC"
    root = "ReverseAuctionRequest_Document"
    namespace = edigas_namespace("CapacityAllocationReverseAuction:ReverseAuctionRequestDocument")
    routes = {DocumentCode.AUCTION_REQUEST: (Role.TSO, (Role.PLATFORM,))}

    contract_reference: Annotated[str, Element("contract_Reference.identification", REFERENCE)]
    reference_code: BuyBackReference = ReferenceCode.BUY_BACK
    auction_period: Annotated[Interval, Element("auction_Period.timeInterval", INTERVAL)]
    mechanism: AuctionMechanism
    publish_at: Annotated[datetime, Element("publication_DateTime.dateTime", DATE_TIME)]
    capacity: Annotated[RequestedCapacity, Element("ConnectionPoint")]

    def decision_table_faults(self) -> Iterator[Fault]:
        yield from super().decision_table_faults()
        capacity, is_5_1 = self.capacity, self.edigas_version is EdigasVersion.V5_1
        if self.mechanism is Mechanism.ASCENDING_CLOCK and is_5_1:
            message = (
                "An ascending clock needs a start price, which Edig@s 5.1 cannot state. "
                "Send the request in 6.1, or use the form."
            )
            yield self.fault("mechanism", Reason.SEMANTIC, message)
        elif self.mechanism is Mechanism.ASCENDING_CLOCK:
            because = "an ascending clock auction needs it"
            yield from missing(capacity, because, "price_unit", "currency", "start_price")
        elif capacity.cap is not None:
            yield from missing(capacity, "a price cap needs it", "price_unit", "currency")
        bookable = capacity.bookable_point
        if bookable and bookable.scheme is not CodingScheme.TSO and not is_5_1:
            message = 'A bookable point is the TSO\'s own code; use codingScheme="ZSO".'
            yield capacity.fault("bookable_point", Reason.SEMANTIC, message)
        # The guide leaves open which of the two periods the validity period stands for.
        if not self.validity.covers(self.auction_period):
            yield from outside(capacity, "period", self.validity)

    def decision_table_warnings(self) -> Iterator[Fault]:
        capacity = self.capacity
        yield from uncovered(self, (self.auction_period, capacity.period))
        yield from needless_rate(capacity, capacity.currency)
        if self.mechanism is Mechanism.UNIFORM_PRICE:
            yield from unwanted(capacity, "uniform price has no start price", "start_price")
