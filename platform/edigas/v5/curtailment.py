"""CAPCUR in 5.1, where it is called Capacity_Document."""

from edigas.codes import Role
from edigas.description import Element, Extra, lay_out_5_1
from edigas.documents.common import REFERENCE
from edigas.documents.curtailment import (
    AccountCapacity,
    CapacityCurtailment,
    CapacityPeriod,
    CurtailedPoint,
    TotalCapacity,
)
from edigas.v5.common import AMOUNT, CONTEXT, CONTRACT_TYPE, header

lay_out_5_1(
    CapacityPeriod,
    period="timeInterval",
    direction="direction.code",
    quantity=Element("quantity.amount", AMOUNT),
    cause="reasonForChange_Status.code",
)
lay_out_5_1(AccountCapacity, account="internalAccount", tso="internalAccountTso", periods="Period")
lay_out_5_1(TotalCapacity, availability="type", periods="Period")
lay_out_5_1(
    CurtailedPoint,
    point="identification",
    unit="quantity_MeasureUnit.code",
    totals="Availability",
    accounts="Account",
)
lay_out_5_1(
    CapacityCurtailment,
    **header(Role.TSO, Role.SHIPPER),
    # Only this schema has a capital here.
    contract=Extra("ContractReference", REFERENCE),
    contract_type=CONTRACT_TYPE,
    context=CONTEXT,
    points="ConnectionPoint",
)
