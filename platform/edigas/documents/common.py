"""The header and the value types that the documents share."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Annotated, ClassVar

from lxml import etree

from edigas import codes
from edigas.codes import EURO, Availability, Direction, DocumentCode, Indicator, Reason, Role, Unit
from edigas.description import Element, Node, Slot
from edigas.faults import Fault
from edigas.intervals import Interval
from edigas.values import (
    Amount,
    DateTime,
    Identified,
    Identifier,
    Integer,
    OneOf,
    Text,
    TimeInterval,
    ValueType,
)

MAX_VERSION = 999

REFERENCE = Text(35)
VERSION = Integer(maximum=MAX_VERSION)
PARTY = Identified(16)
POINT = Identified(35)
ACCOUNT = Identified(35)
AREA = Identified(16)
AMOUNT = Amount()
RATE = Amount(max_decimals=24)
DATE_TIME = DateTime()
INTERVAL = TimeInterval()
ACCOUNT_KIND = OneOf(*codes.ACCOUNT_KINDS)
ANY_ROLE = OneOf(*codes.ALL_ROLES)
AVAILABILITY = OneOf(*Availability)
CURRENCY = OneOf(*codes.CURRENCIES)
DIRECTION = OneOf(*Direction)
INDICATOR = OneOf(*Indicator)
UNIT = OneOf(*Unit)

Issuer = Annotated[Identifier, Element("issuer_MarketParticipant.identification", PARTY)]
Recipient = Annotated[Identifier, Element("recipient_MarketParticipant.identification", PARTY)]
ISSUER_ROLE = "issuer_MarketParticipant.marketRole.roleCode"
RECIPIENT_ROLE = "recipient_MarketParticipant.marketRole.roleCode"


def edigas_namespace(name: str) -> str:
    return f"urn:easee-gas.eu:edigas:{name}:6:1"


def left_out(_value: object) -> None:
    """For an element that can be done without, where a version has no code for its value."""


@dataclass(frozen=True, kw_only=True)
class Document(Node):
    short_name: ClassVar[str]
    root: ClassVar[str]
    namespace: ClassVar[str]

    # The elements of `source` for `edigas.spelling` to look at: times, `Void` elements, and values
    # with space or a plus sign around them. The reader notes them, which spares a second walk.
    suspects: Sequence[tuple[etree._Element, Slot]] = field(default=(), compare=False, repr=False)

    def __post_init__(self) -> None:
        # The ground rules' times have no fraction of a second.
        for attribute in ("created_at", "received_created_at"):
            if (moment := getattr(self, attribute, None)) and moment.microsecond:
                object.__setattr__(self, attribute, moment.replace(microsecond=0))

    def decision_table_faults(self) -> Iterator[Fault]:
        """Breaches for which the document cannot be acted on, or says something untrue."""
        yield from ()

    def decision_table_warnings(self) -> Iterator[Fault]:
        """Breaches that leave its meaning clear."""
        yield from ()


@dataclass(frozen=True, kw_only=True)
class BusinessDocument(Document):
    """A document of the capacity processes. They share this header."""

    # Who may send each document code, and to whom.
    routes: ClassVar[Mapping[DocumentCode, tuple[Role, tuple[Role, ...]]]]
    narrowed: ClassVar[Mapping[str, ValueType]]

    identification: Annotated[str, Element("identification", REFERENCE)]
    version: Annotated[int, Element("version", VERSION)]
    code: Annotated[DocumentCode, Element("documentCode")]
    created_at: Annotated[datetime, Element("creationDateTime", DATE_TIME)]
    validity: Annotated[Interval, Element("validityPeriod", INTERVAL)]
    issuer: Issuer
    issuer_role: Annotated[Role | None, Element(ISSUER_ROLE)]
    recipient: Recipient
    recipient_role: Annotated[Role | None, Element(RECIPIENT_ROLE)]

    def __init_subclass__(cls) -> None:
        """Each schema admits only the document codes and roles of its own routes."""
        roles = OneOf(*(role for issuer, to in cls.routes.values() for role in (issuer, *to)))
        cls.narrowed = {"code": OneOf(*cls.routes), "issuer_role": roles, "recipient_role": roles}

    def decision_table_faults(self) -> Iterator[Fault]:
        issuer, recipients = self.routes[self.code]
        for attribute, allowed in (("issuer_role", (issuer,)), ("recipient_role", recipients)):
            role = getattr(self, attribute)
            if role is not None and role not in allowed:
                given = self.spelling(attribute, role)
                roles = " or ".join(f"{self.spelling(attribute, r)} ({r.label})" for r in allowed)
                message = f"{given} is the wrong role for document {self.code}; use {roles}."
                yield self.fault(attribute, Reason.SEMANTIC, message)
        yield from version_faults(self, self.version)


def version_faults(document: Document, version: int) -> Iterator[Fault]:
    if version < 1:
        yield document.fault("version", Reason.SEMANTIC, f"{version} is too low; start at 1.")


def missing(node: Node, because: str, *attributes: str) -> Iterator[Fault]:
    for attribute in attributes:
        if getattr(node, attribute) is None:
            yield node.fault(attribute, Reason.SEMANTIC, f"Add this element: {because}.")


def unwanted(node: Node, because: str, *attributes: str) -> Iterator[Fault]:
    for attribute in attributes:
        if getattr(node, attribute) not in (None, ()):
            yield node.fault(attribute, Reason.SEMANTIC, f"Remove this element: {because}.")


def outside(node: Node, attribute: str, validity: Interval) -> Iterator[Fault]:
    period = getattr(node, attribute)
    if not validity.is_empty and not validity.covers(period):
        message = f"{period} lies outside the validity period {validity}; correct one of them."
        yield node.fault(attribute, Reason.BAD_PERIOD, message)


def uncovered(document: BusinessDocument, periods: Iterable[Interval]) -> Iterator[Fault]:
    """Together, a document's periods cover its validity period."""
    for gap in document.validity.gaps_left_by(periods):
        message = f"Nothing is stated for {gap}; cover the whole validity period, or shorten it."
        yield document.fault("validity", Reason.BAD_PERIOD, message)


def missing_rate(node: Node, currency: str | None) -> Iterator[Fault]:
    if currency not in (None, EURO):
        yield from missing(node, "a currency other than EUR needs it", "exchange_rate")


def needless_rate(node: Node, currency: str | None) -> Iterator[Fault]:
    if currency in (None, EURO):
        yield from unwanted(node, "only a currency other than EUR has one", "exchange_rate")


def kinds_without_accounts(node: Node) -> Iterator[Fault]:
    for account in ("from_account", "to_account"):
        if getattr(node, account) is None:
            yield from unwanted(node, "no such account is named", f"{account}_kind")
