"""REVAUC in 5.1, which has no direction and no start price."""

from edigas.codes import Role
from edigas.description import Element, Implied, lay_out_5_1
from edigas.documents.request import AuctionRequest, InvitedShipper, RequestedCapacity
from edigas.v5.common import AMOUNT, CONTEXT, header, price

lay_out_5_1(InvitedShipper, party="identification")
lay_out_5_1(
    RequestedCapacity,
    point="identification",
    bookable_point="bookablePointIdentification",
    availability="availability.type",
    unit="quantity_MeasureUnit.code",
    price_unit="price_MeasureUnit.code",
    currency="currency.code",
    exchange_rate="currency.exchangeRate",
    period="period.timeInterval",
    direction=Implied(),
    quantity=Element("period.quantity.amount", AMOUNT),
    start_price=Implied(is_essential=True),
    cap=price("period.tsoCap"),
    invited="NetworkUser_MarketParticipant",
)
lay_out_5_1(
    AuctionRequest,
    **header(Role.TSO, Role.PLATFORM),
    contract_reference="contractReference",
    reference_code="contractType",
    context=CONTEXT,
    auction_period="auction_Period.timeInterval",
    mechanism="reverseAuction_Transaction.type",
    publish_at="publication_DateTime.dateTime",
    capacity="ConnectionPoint",
)
