"""AUCRES in 5.1, which says once whether capacity is bundled, and not beside each quantity."""

from edigas.codes import Availability, Indicator, OfferedAvailability, Role, Status
from edigas.description import Element, Implied, Values, lay_out_5_1
from edigas.documents.common import left_out
from edigas.documents.result_parts import (
    BiddingRound,
    BidResult,
    ConversionResult,
    ConvertedAccount,
    Fee,
    TsoSide,
    UpgradedAccount,
    UpgradeResult,
)
from edigas.documents.results import AuctionResults
from edigas.v5.common import ACCOUNTS, AMOUNT, CONTEXT, YES, header, price, quantity
from edigas.values import OneOf, Recoded

# 6.1 marks an offer only if it is bundled.
_CAPACITY_TYPE = Recoded({"ZEO": Indicator.YES, "ZEP": None})
_AVAILABILITY = Recoded({each.value: OfferedAvailability[each.name] for each in Availability})
_STATUS = OneOf(Status.CANCELLED, Status.ALLOCATED, Status.NOT_AWARDED)


def _as_the_offer(_node: Values, results: Values) -> Indicator:
    return results.get("offered_bundled") or Indicator.NO


def _beside(attribute: str) -> Implied:
    """The indication of a quantity that may be left out."""
    return Implied(
        lambda node, results: None if node.get(attribute) is None else _as_the_offer(node, results)
    )


lay_out_5_1(
    UpgradedAccount,
    account="internalAccount",
    quantity=quantity("upgrade"),
    bundled=_beside("quantity"),
)
lay_out_5_1(
    UpgradeResult,
    identification="identification",
    tso="holdingTso_MarketParticipant.identification",
    quantity=quantity("requestedUpgrade"),
    bundled=_beside("quantity"),
    accounts="UpgradeInternal_Account",
)
lay_out_5_1(
    ConvertedAccount,
    account="internalAccount",
    quantity=quantity("conversion"),
    bundled=_beside("quantity"),
)
lay_out_5_1(
    ConversionResult,
    identification="identification",
    tso="holdingTso_MarketParticipant.identification",
    quantity=quantity("requestedConversion"),
    bundled=_beside("quantity"),
    accounts="ConversionInternal_Account",
)
lay_out_5_1(
    BidResult,
    identification="identification",
    version="version",
    bidder="bid_MarketParticipant.identification",
    bidder_reference="bidder_Reference.identification",
    counterparty="counter_MarketParticipant.identification",
    quantity=quantity("bid"),
    bundled=_beside("quantity"),
    minimum_quantity=quantity("min"),
    minimum_bundled=_beside("minimum_quantity"),
    allocated_quantity=quantity("allocated"),
    allocated_bundled=_beside("allocated_quantity"),
    booking_reference="auctionBooking_Reference.identification",
    price=price("bid"),
    upgrade_quantity=quantity("totalRequestedUpgrade"),
    upgrade_bundled=_beside("upgrade_quantity"),
    conversion_quantity=quantity("totalRequestedConversion"),
    conversion_bundled=_beside("conversion_quantity"),
    **ACCOUNTS,
    # The guide has 57G for a rejected bid, but the schema has no code for one.
    status=Element("status.code", _STATUS, instead=lambda _rejected: Status.NOT_AWARDED),
    rolled_over=Element("bidRolledOver_Indication.indicator", YES, instead=left_out),
    upgrades="UpgradeReference_Document",
    conversions="ConversionReference_Document",
)
lay_out_5_1(
    BiddingRound,
    position="sequence",
    price=price("biddingRound"),
    total_quantity=quantity("totalCapacityBid"),
    total_bundled=Implied(_as_the_offer),
    bids="Bid_Document",
)
lay_out_5_1(Fee, kind="type", amount=Element("amount", AMOUNT))
lay_out_5_1(
    TsoSide,
    party="identification",
    availability=Element("availability.type", _AVAILABILITY),
    price_unit="price_MeasureUnit.code",
    currency="currency.code",
    exchange_rate="currency.exchangeRate",
    premium=price("premium"),
    reserve_price=price("reserve"),
    fees="Cost_Price",
)
lay_out_5_1(
    AuctionResults,
    **header(Role.PLATFORM, Role.SHIPPER, Role.TSO),
    contract_reference="contractReference",
    reference_code="contractType",
    context=CONTEXT,
    status=Element("status.code", _STATUS),
    offered_bundled=Element("capacityType.code", _CAPACITY_TYPE, instead=left_out, required=True),
    span="product_TimeSeries.SpanPeriod",
    period="productTimeInterval_Period.timeInterval",
    point="connectionPoint.identification",
    bookable_point="connectionPoint.bookablePointIdentification",
    unit="quantity_MeasureUnit.code",
    price_unit="price_MeasureUnit.code",
    currency="currency.code",
    exchange_rate="currency.exchangeRate",
    offered_quantity=quantity("totalCapacityOffered"),
    allocated_quantity=quantity("totalAllocated"),
    allocated_bundled=_beside("allocated_quantity"),
    large_step=price("largeStep"),
    small_step=price("smallStep"),
    clearing_price=price("clearing"),
    to_tso="ToTso_MarketParticipant",
    from_tso="FromTso_MarketParticipant",
    auction_period="auctionHeld_Period.timeInterval",
    tso_contract_reference="tsoContract_Reference.identification",
    rounds="BiddingRound_Characteristic",
)
