"""AUCBID in 5.1, whose indicators can only say yes."""

from edigas.codes import Role
from edigas.description import Element, lay_out_5_1
from edigas.documents.bid import AuctionBid, Conversion, ConversionAccount, Upgrade, UpgradeAccount
from edigas.documents.common import left_out
from edigas.v5.common import ACCOUNTS, CONTEXT, YES, header, price, quantity

lay_out_5_1(UpgradeAccount, account="internalAccount", quantity=quantity("upgrade"))
lay_out_5_1(
    Upgrade,
    identification="identification",
    tso="holdingTso_MarketParticipant.identification",
    quantity=quantity("requestedUpgrade"),
    accounts="UpgradeInternal_Account",
)
lay_out_5_1(ConversionAccount, account="internalAccount", quantity=quantity("conversion"))
lay_out_5_1(
    Conversion,
    identification="identification",
    tso="holdingTso_MarketParticipant.identification",
    quantity=quantity("requestedConversion"),
    accounts="ConversionInternal_Account",
)
lay_out_5_1(
    AuctionBid,
    **header(Role.SHIPPER, Role.PLATFORM),
    contract_reference="contractReference",
    reference_code="contractType",
    context=CONTEXT,
    bidder_reference="bidder_Reference.identification",
    counterparty="counter_MarketParticipant.identification",
    unit="quantity_MeasureUnit.code",
    quantity=quantity("bid"),
    minimum_quantity=quantity("min"),
    upgrade_quantity=quantity("totalRequestedUpgrade"),
    conversion_quantity=quantity("totalRequestedConversion"),
    price_unit="price_MeasureUnit.code",
    currency="currency.code",
    price=price("bid"),
    status="status.code",
    **ACCOUNTS,
    roll_over=Element("rollOver_Indication.indicator", YES, instead=left_out),
    # A bid that declines the terms would be a binding one without this.
    terms_accepted=Element("termsAndConditionsAccepted_Indication.indicator", YES),
    upgrades="UpgradeReference_Document",
    conversions="ConversionReference_Document",
)
