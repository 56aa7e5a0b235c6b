"""The parts of an AUCRES: its rounds, their bids, and the TSO on each side."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated

from edigas.codes import (
    FEE_KINDS,
    Indicator,
    OfferedAvailability,
    Status,
    Unit,
)
from edigas.description import Element, Node
from edigas.documents.bid import ConversionAccount, UpgradeAccount
from edigas.documents.common import (
    ACCOUNT,
    ACCOUNT_KIND,
    AMOUNT,
    CURRENCY,
    INDICATOR,
    PARTY,
    RATE,
    REFERENCE,
    UNIT,
    VERSION,
)
from edigas.values import Identifier, Integer, OneOf

RESULT_STATUS = OneOf(Status.CANCELLED, Status.ALLOCATED, Status.NOT_AWARDED, Status.REJECTED)
_Holder = Annotated[Identifier, Element("holdingTso_MarketParticipant.identification", PARTY)]


def bundled_element(quantity: str) -> Element:
    return Element(f"{quantity}_Quantity.bundled_Indication.indicatorCode", INDICATOR)


def quantity_element(quantity: str) -> Element:
    return Element(f"{quantity}_Quantity.amount", AMOUNT)


@dataclass(frozen=True, kw_only=True)
class UpgradedAccount(UpgradeAccount):
    bundled: Annotated[Indicator | None, bundled_element("upgrade")] = None


@dataclass(frozen=True, kw_only=True)
class UpgradeResult(Node):
    identification: Annotated[str, Element("identification", REFERENCE)]
    tso: _Holder
    # The official schema has a small "u" here.
    quantity: Annotated[Decimal | None, quantity_element("totalRequestedupgrade")] = None
    bundled: Annotated[Indicator | None, bundled_element("totalRequestedupgrade")] = None
    accounts: Annotated[tuple[UpgradedAccount, ...], Element("Upgrade_Account")] = ()


@dataclass(frozen=True, kw_only=True)
class ConvertedAccount(ConversionAccount):
    bundled: Annotated[Indicator | None, bundled_element("conversion")] = None


@dataclass(frozen=True, kw_only=True)
class ConversionResult(Node):
    identification: Annotated[str, Element("identification", REFERENCE)]
    tso: _Holder
    quantity: Annotated[Decimal | None, quantity_element("totalRequestedConversion")] = None
    bundled: Annotated[Indicator | None, bundled_element("totalRequestedConversion")] = None
    accounts: Annotated[tuple[ConvertedAccount, ...], Element("Conversion_Account")] = ()


@dataclass(frozen=True, kw_only=True)
class BidResult(Node):
    identification: Annotated[str, Element("identification", REFERENCE)]
    version: Annotated[int, Element("version", VERSION)]
    bidder: Annotated[Identifier, Element("bid_MarketParticipant.identification", PARTY)]
    bidder_reference: Annotated[str, Element("bidder_Reference.identification", REFERENCE)]
    counterparty: Annotated[
        Identifier | None, Element("counter_MarketParticipant.identification", PARTY)
    ] = None
    quantity: Annotated[Decimal, quantity_element("bid")]
    bundled: Annotated[Indicator | None, bundled_element("bid")] = None
    minimum_quantity: Annotated[Decimal | None, quantity_element("min")] = None
    minimum_bundled: Annotated[Indicator | None, bundled_element("min")] = None
    allocated_quantity: Annotated[Decimal | None, quantity_element("allocated")] = None
    allocated_bundled: Annotated[Indicator | None, bundled_element("allocated")] = None
    booking_reference: Annotated[
        str | None, Element("auctionBooking_Reference.identification", REFERENCE)
    ] = None
    price: Annotated[Decimal | None, Element("bid_Price.amount", AMOUNT)] = None
    upgrade_quantity: Annotated[Decimal | None, quantity_element("totalRequestedUpgrade")] = None
    upgrade_bundled: Annotated[Indicator | None, bundled_element("totalRequestedUpgrade")] = None
    conversion_quantity: Annotated[Decimal | None, quantity_element("totalRequestedConversion")] = (
        None
    )
    conversion_bundled: Annotated[Indicator | None, bundled_element("totalRequestedConversion")] = (
        None
    )
    from_account: Annotated[Identifier | None, Element("from_Account.identification", ACCOUNT)] = (
        None
    )
    from_account_kind: Annotated[str | None, Element("from_Account.accountCode", ACCOUNT_KIND)] = (
        None
    )
    to_account: Annotated[Identifier | None, Element("to_Account.identification", ACCOUNT)] = None
    to_account_kind: Annotated[str | None, Element("to_Account.accountCode", ACCOUNT_KIND)] = None
    status: Annotated[Status, Element("status.statusCode", RESULT_STATUS)]
    rolled_over: Annotated[
        Indicator | None, Element("bidRolledOver_Indication.indicatorCode", INDICATOR)
    ] = None
    upgrades: Annotated[tuple[UpgradeResult, ...], Element("UpgradeReference_Document")] = ()
    conversions: Annotated[
        tuple[ConversionResult, ...], Element("ConversionReference_Document")
    ] = ()


@dataclass(frozen=True, kw_only=True)
class BiddingRound(Node):
    position: Annotated[int, Element("position", Integer())]
    price: Annotated[Decimal | None, Element("biddingRound_Price.amount", AMOUNT)] = None
    total_quantity: Annotated[Decimal | None, quantity_element("totalCapacityBid")] = None
    total_bundled: Annotated[Indicator | None, bundled_element("totalCapacityBid")] = None
    bids: Annotated[tuple[BidResult, ...], Element("Bid_Document")] = ()


@dataclass(frozen=True, kw_only=True)
class Fee(Node):
    kind: Annotated[str, Element("priceCode", OneOf(*FEE_KINDS))]
    amount: Annotated[Decimal, Element("amount", AMOUNT)]


@dataclass(frozen=True, kw_only=True)
class TsoSide(Node):
    party: Annotated[Identifier, Element("identification", PARTY)]
    availability: Annotated[
        OfferedAvailability, Element("availability.availabilityCode", OneOf(*OfferedAvailability))
    ]
    price_unit: Annotated[Unit, Element("price_MeasureUnit.unitOfMeasureCode", UNIT)]
    currency: Annotated[str, Element("currency.currencyCode", CURRENCY)]
    exchange_rate: Annotated[Decimal | None, Element("currency.exchangeRate", RATE)] = None
    premium: Annotated[Decimal | None, Element("premium_Price.amount", AMOUNT)] = None
    reserve_price: Annotated[Decimal | None, Element("reserve_Price.amount", AMOUNT)] = None
    fees: Annotated[tuple[Fee, ...], Element("Cost_Price")] = ()
