"""UMM, the urgent market message: an outage or other news that the whole market must hear."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Annotated

from edigas.codes import Direction, DocumentCode, EventCause, EventStatus, EventType, Reason, Unit
from edigas.description import Element, Node
from edigas.documents.common import (
    ANY_ROLE,
    AREA,
    DATE_TIME,
    DIRECTION,
    INTERVAL,
    ISSUER_ROLE,
    PARTY,
    RECIPIENT_ROLE,
    REFERENCE,
    VERSION,
    Document,
    Issuer,
    Recipient,
    edigas_namespace,
    missing,
    unwanted,
    version_faults,
)
from edigas.faults import Fault
from edigas.intervals import Interval
from edigas.values import Amount, Identified, Identifier, OneOf, Text, plain

# The writer refuses a finer quantity rather than round it.
QUANTITY = Amount(max_digits=17, max_decimals=3)

_CODE = OneOf(DocumentCode.UNAVAILABILITY, DocumentCode.MARKET_INFORMATION)
_UNIT = OneOf(*Unit, "HM2", "GWH", "GM1", "GM2")
_WORDS = Text(sys.maxsize)
# The rows of the decision table that only an outage has: what it says, and what explains it.
_FACTS = (
    "available_quantity",
    "unavailable_quantity",
    "technical_quantity",
    "cause",
    "event_type",
    "asset_name",
)
_DETAILS = ("direction", "reason", "resource", "asset")


@dataclass(frozen=True, kw_only=True)
class BalancingZone(Node):
    zone: Annotated[Identifier, Element("identification", AREA)]


@dataclass(frozen=True, kw_only=True)
class DisclosingParty(Node):
    """Whose duty it is to publish the event, whoever passes the message on."""

    party: Annotated[Identifier, Element("identification", PARTY)]
    name: Annotated[str, Element("marketParticipant_Name.text", _WORDS)]


@dataclass(frozen=True, kw_only=True)
class UrgentMarketMessage(Document):
    short_name = "UMM"
    root = "UrgentMarketMessage_Document"
    namespace = edigas_namespace("RemitAndTransparency:UmmDocument")

    identification: Annotated[str, Element("identification", REFERENCE)]
    version: Annotated[int, Element("version", VERSION)]
    code: Annotated[DocumentCode, Element("documentCode", _CODE)]
    issuer: Issuer
    issuer_role: Annotated[str, Element(ISSUER_ROLE, ANY_ROLE)]
    recipient: Recipient
    recipient_role: Annotated[str, Element(RECIPIENT_ROLE, ANY_ROLE)]
    created_at: Annotated[datetime, Element("creationDateTime", DATE_TIME)]
    status: Annotated[EventStatus, Element("event_Status.statusCode", OneOf(*EventStatus))]
    # The decision table has no unit for other market information; the schema decides.
    unit: Annotated[str, Element("measureUnit.unitOfMeasureCode", _UNIT)]
    period: Annotated[Interval, Element("startStop_Period.timeInterval", INTERVAL)]
    available_quantity: Annotated[
        Decimal | None, Element("available_Quantity.amount", QUANTITY)
    ] = None
    unavailable_quantity: Annotated[
        Decimal | None, Element("unavailable_Quantity.amount", QUANTITY)
    ] = None
    technical_quantity: Annotated[
        Decimal | None, Element("technicalCapacity_Quantity.amount", QUANTITY)
    ] = None
    direction: Annotated[Direction | None, Element("direction.gasDirectionCode", DIRECTION)] = None
    cause: Annotated[
        EventCause | None, Element("unavailability_Reason.reasonCode", OneOf(*EventCause))
    ] = None
    reason: Annotated[
        str | None, Element("unavailabilityReason_ComplementaryText.text", _WORDS)
    ] = None
    remarks: Annotated[str | None, Element("remarks_ComplementaryText.text", _WORDS)] = None
    event_type: Annotated[
        EventType | None, Element("eventType_ResourceObject.resourceTypeCode", OneOf(*EventType))
    ] = None
    resource: Annotated[
        Identifier | None,
        Element("eventType_ResourceObject.identification", Identified(16, min_length=16)),
    ] = None
    asset_name: Annotated[str | None, Element("affected_Asset.asset_Name.text", _WORDS)] = None
    asset: Annotated[
        Identifier | None, Element("affected_Asset.identification", Identified(16))
    ] = None
    zones: Annotated[tuple[BalancingZone, ...], Element("BalancingZoneArea_Area")] = ()
    parties: Annotated[tuple[DisclosingParty, ...], Element("MarketParticipant")]

    @property
    def is_outage(self) -> bool:
        return self.code == DocumentCode.UNAVAILABILITY

    def decision_table_faults(self) -> Iterator[Fault]:
        yield from version_faults(self, self.version)
        if not self.is_outage:
            yield from missing(self, "it holds the information", "remarks")
            return
        yield from missing(self, "an unavailability (AOF) needs it", *_FACTS)
        if not self.zones:
            message = "Add this element: an unavailability (AOF) names its balancing zone."
            yield self.fault("zones", Reason.SEMANTIC, message)
        lost, technical = self.unavailable_quantity, self.technical_quantity
        if lost is not None and technical is not None and lost > technical:
            message = f"{plain(lost)} is above the technical capacity of {plain(technical)}."
            yield self.fault("unavailable_quantity", Reason.WRONG_QUANTITY, message)

    def decision_table_warnings(self) -> Iterator[Fault]:
        if self.is_outage:
            yield from missing(self, "the decision table has it", *_DETAILS, "remarks")
        else:
            because = "only an unavailability (AOF) has it"
            yield from unwanted(self, because, *_FACTS, *_DETAILS, "zones")
        yield from _blank(self, "reason", "remarks", "asset_name")
        for party in self.parties:
            yield from _blank(party, "name")


def _blank(node: Node, *attributes: str) -> Iterator[Fault]:
    for attribute in attributes:
        if getattr(node, attribute) == "":
            yield node.fault(attribute, Reason.SEMANTIC, "This element is empty; fill it in.")
