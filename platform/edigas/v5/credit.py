"""CRELIM in 5.1."""

from edigas.codes import Role
from edigas.description import lay_out_5_1
from edigas.documents.credit import CreditLimits, ShipperLimits, StatedLimit
from edigas.v5.common import CONTEXT, CONTRACT, CONTRACT_TYPE, header, price

lay_out_5_1(
    StatedLimit,
    identification="identification",
    framework="framework_Reference.identification",
    period="validity_Period.timeInterval",
    amount=price("limit"),
    used=price("usedLimit"),
    currency="currency.code",
    status="status.code",
)
lay_out_5_1(ShipperLimits, party="identification", limits="CreditLimit_Reference")
lay_out_5_1(
    CreditLimits,
    **header(Role.TSO, Role.PLATFORM, Role.SHIPPER),
    contract=CONTRACT,
    contract_type=CONTRACT_TYPE,
    context=CONTEXT,
    shippers="NetworkUser_MarketParticipant",
)
