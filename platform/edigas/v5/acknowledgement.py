"""ACKNOW in 5.1, which has other code lists, no AMU, and no room for a payload's name."""

from dataclasses import replace

from edigas import codes
from edigas.codes import DocumentCode, Reason, Role
from edigas.description import Element, lay_out_5_1
from edigas.documents.acknowledgement import (
    MAX_TEXT,
    OTHER_PROBLEM,
    Acknowledgement,
    RejectedPoint,
    StatedReason,
)
from edigas.documents.common import left_out
from edigas.faults import Fault
from edigas.v5.common import CONTRACT, CONTRACT_TYPE, ISSUER_ROLE, RECIPIENT_ROLE, SHIPPER
from edigas.values import Eic, OneOf, Recoded, Void

MAX_PAYLOAD_NAME = 150

_WITH_REMARKS, _FOR_INFORMATION = "01H", "21G"
# In 5.1, 22G stands for planned work as 25G does. In 6.1 it is the opposite.
_REASON = Recoded({"22G": "25G", "70G": _WITH_REMARKS} | {c: c for c in codes.REASONS_5_1})
_ROLE = Recoded({SHIPPER: Role.SHIPPER} | {code: code for code in codes.ROLES_5_1})
_EIC = Eic(16)


def _nearest_reason(code: str | None) -> str:
    """One that accepts, informs or refuses just as this one does."""
    if code in codes.ACCEPTING_REASONS:
        return _WITH_REMARKS
    return _FOR_INFORMATION if code is None or code in codes.REMARK_REASONS else OTHER_PROBLEM


def _nearest_role(code: str) -> str:
    """6.1 splits both the shipper and the system operator into several roles."""
    return {"ZSH": Role.SHIPPER, "ZUW": Role.TSO}.get(code, code)


def adapted(document: Acknowledgement) -> tuple[Acknowledgement, list[Fault]]:
    """The same answer as 5.1 can give it, and what had to change."""
    changes, fitted = [], document
    if document.code == DocumentCode.TECHNICAL_ACKNOWLEDGEMENT:
        message = "Edig@s 5.1 has no AMU, so this is a 294 that refuses."
        changes.append(document.fault("code", Reason.SEMANTIC, message))
        fitted = replace(fitted, code=DocumentCode.ACKNOWLEDGEMENT)
        if fitted.is_positive:
            fitted = replace(fitted, reasons=(*fitted.reasons, StatedReason(code=OTHER_PROBLEM)))
    if document.payload_name and document.reasons:
        message = "The 5.1 schema lets it hold no text, so the first reason's text names it."
        changes.append(document.fault("payload_name", Reason.SEMANTIC, message))
        first, *others = fitted.reasons
        naming = f" Payload: {document.payload_name[:MAX_PAYLOAD_NAME]}"
        text = (first.text or "")[: MAX_TEXT - len(naming)] + naming
        reasons = (replace(first, text=text.strip()), *others)
        fitted = replace(fitted, payload_name=None, reasons=reasons)
    return fitted, changes


lay_out_5_1(
    StatedReason,
    code=Element("code", _REASON, instead=_nearest_reason, required=True),
    text="text",
)
lay_out_5_1(RejectedPoint, point="identification", reasons="Reason")
lay_out_5_1(
    Acknowledgement,
    identification="identification",
    version="version",
    code=Element("type", OneOf(DocumentCode.ACKNOWLEDGEMENT.value)),
    created_at="creationDateTime",
    validity="validityPeriod",
    contract=CONTRACT,
    contract_type=CONTRACT_TYPE,
    issuer=Element("issuer_MarketParticipant.identification", _EIC),
    issuer_role=Element(ISSUER_ROLE, _ROLE, instead=_nearest_role),
    recipient=Element("recipient_MarketParticipant.identification", _EIC),
    recipient_role=Element(RECIPIENT_ROLE, _ROLE, instead=left_out, required=False),
    context=Element("applicationContext", _EIC, instead=left_out),
    received_identification="receiving_Document.identification",
    received_version="receiving_Document.version",
    received_code=Element(
        "receiving_Document.type", OneOf(*codes.DOCUMENT_CODES_5_1), instead=left_out
    ),
    received_created_at="receiving_Document.creationDateTime",
    payload_name=Element("receiving_Document.payloadName", Void(MAX_TEXT)),
    reasons="Reason",
    rejected_points="Rejection_ConnectionPoint",
)
