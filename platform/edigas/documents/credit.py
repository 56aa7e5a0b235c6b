"""CRELIM: a TSO states credit limits, or the platform reports their use."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated

from edigas.codes import DocumentCode, Reason, Role, Status
from edigas.description import Element, Node
from edigas.documents.common import (
    AMOUNT,
    CURRENCY,
    INTERVAL,
    PARTY,
    REFERENCE,
    BusinessDocument,
    edigas_namespace,
    missing,
    outside,
    uncovered,
)
from edigas.faults import Fault, quoted
from edigas.gas_days import lasts_a_gas_day
from edigas.intervals import Interval
from edigas.values import Identifier, OneOf

LIMIT_STATUSES = (Status.ACTIVE, Status.CHANGED, Status.CANCELLED)


@dataclass(frozen=True, kw_only=True)
class StatedLimit(Node):
    identification: Annotated[str, Element("identification", REFERENCE)]
    framework: Annotated[str, Element("framework_Reference.identification", REFERENCE)]
    status: Annotated[Status, Element("status.statusCode", OneOf(*LIMIT_STATUSES))]
    currency: Annotated[str, Element("currency.currencyCode", CURRENCY)]
    amount: Annotated[Decimal, Element("limit_Price.amount", AMOUNT)]
    used: Annotated[Decimal | None, Element("usedLimit_Price.amount", AMOUNT)] = None
    period: Annotated[Interval, Element("validity_Period.timeInterval", INTERVAL)]


@dataclass(frozen=True, kw_only=True)
class ShipperLimits(Node):
    party: Annotated[Identifier, Element("identification", PARTY)]
    limits: Annotated[tuple[StatedLimit, ...], Element("CreditLimit_Reference")]


@dataclass(frozen=True, kw_only=True)
class CreditLimits(BusinessDocument):
    short_name = "CRELIM"
    root = "CreditLimit_Document"
    namespace = edigas_namespace("CapacityAllocationInitialisation:CreditLimitDocument")
    routes = {
        DocumentCode.CREDIT_LIMITS: (Role.TSO, (Role.PLATFORM,)),
        DocumentCode.CREDIT_USE: (Role.PLATFORM, (Role.TSO,)),
    }

    shippers: Annotated[
        tuple[ShipperLimits, ...], Element("CapacityResponsibleParty_MarketParticipant")
    ]

    def decision_table_faults(self) -> Iterator[Fault]:
        yield from super().decision_table_faults()
        seen, is_usage_report = set(), self.code is DocumentCode.CREDIT_USE
        for shipper in self.shippers:
            for limit in shipper.limits:
                key = shipper.party.code, limit.identification
                if key in seen:
                    message = f"Limit {quoted(key[1])} of {key[0]} is listed twice; keep one."
                    yield limit.fault("identification", Reason.SEMANTIC, message)
                seen.add(key)
                if not (lasts_a_gas_day(limit.period) or limit.period.is_empty):
                    message = f"{limit.period} is shorter than a gas day; lengthen it."
                    yield limit.fault("period", Reason.BAD_PERIOD, message)
                if is_usage_report:
                    yield from _usage_faults(limit)

    def decision_table_warnings(self) -> Iterator[Fault]:
        limits = [limit for shipper in self.shippers for limit in shipper.limits]
        periods = {limit.period for limit in limits}
        if not all(map(self.validity.covers, periods)):
            for limit in limits:
                yield from outside(limit, "period", self.validity)
        yield from uncovered(self, periods)


def _usage_faults(limit: StatedLimit) -> Iterator[Fault]:
    yield from missing(limit, "a usage report states the use of each limit", "used")
    if limit.status is Status.CANCELLED:
        message = "A usage report lists no cancelled limits; remove this one."
        yield limit.fault("status", Reason.SEMANTIC, message)
