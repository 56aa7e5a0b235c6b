"""ACKNOW: the answer to any other document."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated

from edigas import codes
from edigas.codes import DocumentCode, EdigasVersion, Reason, Role
from edigas.description import Element, Node
from edigas.documents.common import (
    ANY_ROLE,
    DATE_TIME,
    INTERVAL,
    ISSUER_ROLE,
    POINT,
    RECIPIENT_ROLE,
    REFERENCE,
    VERSION,
    Document,
    Issuer,
    Recipient,
    edigas_namespace,
    left_out,
    missing,
    unwanted,
)
from edigas.faults import Fault
from edigas.intervals import Interval
from edigas.values import Identified, Identifier, OneOf, Text

MAX_TEXT = 512
OTHER_PROBLEM = "68G"
ACKNOWLEDGEMENT_CODES = (DocumentCode.ACKNOWLEDGEMENT, DocumentCode.TECHNICAL_ACKNOWLEDGEMENT)

_ANY_DOCUMENT = OneOf(*codes.ALL_DOCUMENT_CODES)
# Each of the reasons that only 5.1 has is a refusal.
_REASON = Element(
    "reasonCode",
    OneOf(*codes.ALL_REASONS),
    instead=lambda code: OTHER_PROBLEM if code in codes.REASONS_5_1 else code,
)


def _nearest_role(code: str) -> str:
    """Of the roles that only 5.1 has, one runs a facility and the others use the grid."""
    if code not in codes.ROLES_5_1:
        return code
    return Role.TSO if code == "ZSZ" else Role.SHIPPER


@dataclass(frozen=True, kw_only=True)
class StatedReason(Node):
    code: Annotated[str | None, _REASON] = None
    text: Annotated[str | None, Element("text", Text(MAX_TEXT))] = None

    def __str__(self) -> str:
        words = self.text or codes.ACCEPTING_REASONS.get(self.code or "")
        return " ".join(filter(None, (self.code, words)))


def _accept(reasons: Iterable[StatedReason]) -> bool:
    verdicts = {each.code for each in reasons if each.code} - set(codes.REMARK_REASONS)
    return bool(verdicts) and verdicts <= codes.ACCEPTING_REASONS.keys()


@dataclass(frozen=True, kw_only=True)
class RejectedPoint(Node):
    point: Annotated[Identifier, Element("identification", POINT)]
    reasons: Annotated[tuple[StatedReason, ...], Element("Reason")] = ()


@dataclass(frozen=True, kw_only=True)
class Acknowledgement(Document):
    short_name = "ACKNOW"
    root = "Acknowledgement_Document"
    namespace = edigas_namespace("General:AcknowledgementDocument")

    identification: Annotated[str, Element("identification", REFERENCE)]
    version: Annotated[int | None, Element("version", VERSION)] = None
    code: Annotated[str, Element("documentCode", _ANY_DOCUMENT)]
    created_at: Annotated[datetime, Element("creationDateTime", DATE_TIME)]
    validity: Annotated[Interval | None, Element("validityPeriod", INTERVAL)] = None
    context: Annotated[Identifier | None, Element("applicationContext", Identified(16))] = None
    issuer: Issuer
    issuer_role: Annotated[str, Element(ISSUER_ROLE, ANY_ROLE, instead=_nearest_role)]
    recipient: Recipient
    # None only if it was read from 5.1, which lets it be left out.
    recipient_role: Annotated[str | None, Element(RECIPIENT_ROLE, ANY_ROLE, instead=_nearest_role)]
    received_identification: Annotated[
        str | None, Element("receiving_Document.identification", REFERENCE)
    ] = None
    received_version: Annotated[int | None, Element("receiving_Document.version", VERSION)] = None
    received_code: Annotated[
        str | None, Element("receiving_Document.documentCode", _ANY_DOCUMENT, instead=left_out)
    ] = None
    received_created_at: Annotated[
        datetime | None, Element("receiving_Document.creationDateTime", DATE_TIME)
    ] = None
    payload_name: Annotated[
        str | None, Element("receiving_Document.payloadName", Text(MAX_TEXT))
    ] = None
    rejected_points: Annotated[tuple[RejectedPoint, ...], Element("Rejection_ConnectionPoint")] = ()
    reasons: Annotated[tuple[StatedReason, ...], Element("Reason")]

    @property
    def is_positive(self) -> bool:
        """A point may be listed only to say with what reservation it is accepted."""
        return (
            self.code == DocumentCode.ACKNOWLEDGEMENT
            and _accept(self.reasons)
            and all(_accept(point.reasons) for point in self.rejected_points)
        )

    @property
    def is_technical(self) -> bool:
        """Whether it says that a document could not be read. 5.1 has no code of its own for it."""
        if self.edigas_version is EdigasVersion.V5_1:
            return not self.is_positive and not self.received_identification
        return self.code == DocumentCode.TECHNICAL_ACKNOWLEDGEMENT

    @property
    def remark(self) -> str:
        """The explanation, unless all that it says is "accepted"."""
        is_bare = not self.rejected_points and all(
            not each.text and codes.ACCEPTING_REASONS.get(each.code or "") == ""
            for each in self.reasons
        )
        return "" if self.is_positive and is_bare else self.explanation

    @property
    def explanation(self) -> str:
        at_points = (
            f"{rejected.point}: {', '.join(map(str, rejected.reasons)) or 'rejected'}"
            for rejected in self.rejected_points
        )
        return "; ".join([*map(str, self.reasons), *at_points])

    def decision_table_faults(self) -> Iterator[Fault]:
        if self.code not in ACKNOWLEDGEMENT_CODES:
            message = f"{self.code} is not an acknowledgement; use 294 or AMU."
            yield self.fault("code", Reason.SEMANTIC, message)

    def decision_table_warnings(self) -> Iterator[Fault]:
        if self.edigas_version is EdigasVersion.V5_1:
            return  # Its guide has none of these rules, or its schema defeats them.
        if self.version not in (None, 1):
            message = "An acknowledgement is always version 1; give each a new identification."
            yield self.fault("version", Reason.SEMANTIC, message)
        yield from unwanted(self, "it is deprecated", "context")
        if not self.received_identification:
            yield from missing(self, "no identification names what is answered", "payload_name")
        else:
            yield from unwanted(self, "the identification names what is answered", "payload_name")
            if self.code == DocumentCode.ACKNOWLEDGEMENT:
                heading = "received_version", "received_code", "received_created_at"
                yield from missing(self, "a document that could be read is named in full", *heading)
        for reasons in (self.reasons, *(point.reasons for point in self.rejected_points)):
            for reason in reasons:
                yield from missing(reason, "every reason has a code", "code")
