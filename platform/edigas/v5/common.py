"""The header and the value types that the 5.1 documents share."""

from typing import Any

from edigas.codes import Indicator, Role
from edigas.description import Element, Extra, Implied
from edigas.documents.common import PARTY, REFERENCE
from edigas.values import Amount, Identified, OneOf, Recoded

AMOUNT = Amount(max_digits=17)
YES = OneOf(Indicator.YES)
SHIPPER = "ZSH"

CONTEXT = Extra("applicationContext", Identified(16))
CONTRACT_TYPE = Extra(
    "contractType",
    OneOf("ACW", "CT", "Z11", "Z14", "Z17", "Z18", "ZSC", "ZSD", "ZSE", "ZSF", "ZSG"),
)
CONTRACT = Extra("contractReference", REFERENCE)

ISSUER_ROLE = "issuer_MarketParticipant.marketRole.code"
RECIPIENT_ROLE = "recipient_MarketParticipant.marketRole.code"

ACCOUNTS: dict[str, Any] = {
    "from_account": "nomination_Account.internalAccount",
    "from_account_kind": Implied(),
    "from_account_tso": Extra("nomination_Account.internalAccountTso", PARTY),
    "to_account": "nomination_Account.externalAccount",
    "to_account_kind": Implied(),
    "to_account_tso": Extra("nomination_Account.externalAccountTso", PARTY),
}


def header(*roles: Role) -> dict[str, Any]:
    role = Recoded({SHIPPER if each is Role.SHIPPER else each.value: each for each in roles})
    return {
        "identification": "identification",
        "version": "version",
        "code": "type",
        "created_at": "creationDateTime",
        "validity": "validityPeriod",
        "issuer": "issuer_MarketParticipant.identification",
        "issuer_role": Element(ISSUER_ROLE, role),
        "recipient": "recipient_MarketParticipant.identification",
        "recipient_role": Element(RECIPIENT_ROLE, role),
    }


def quantity(name: str) -> Element:
    return Element(f"{name}_Quantity.amount", AMOUNT)


def price(name: str) -> Element:
    return Element(f"{name}_Price.amount", AMOUNT)
