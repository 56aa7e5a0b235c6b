"""ACKNOW both ways: the platform's answers, and participants' answers to what it sent."""

import uuid
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from django.conf import settings

from edigas.codes import DocumentCode, Reason, Role
from edigas.documents.acknowledgement import (
    ACKNOWLEDGEMENT_CODES,
    MAX_TEXT,
    Acknowledgement,
    StatedReason,
)
from edigas.faults import Fault, Refusal, quoted
from edigas.reading import Heading
from edigas.values import Identifier, xml_safe
from edigas.writing import write
from exchange import alerts, outbox
from exchange.handlers import from_platform
from exchange.models import Message
from registry.db.sql import insert
from registry.models import Participant


def answer(message: Message, heading: Heading, reasons: Sequence[Fault]) -> Message:
    """Archive and return the ACKNOW for a message that has come in."""
    is_unreadable = message.state == Message.State.UNREADABLE
    document = Acknowledgement(
        identification=uuid.uuid4().hex,
        version=1,
        code=DocumentCode.TECHNICAL_ACKNOWLEDGEMENT
        if is_unreadable
        else DocumentCode.ACKNOWLEDGEMENT,
        created_at=message.created_at,
        **from_platform(message.participant),
        received_identification=heading.identification,
        received_version=heading.version,
        received_code=heading.code,
        received_created_at=heading.created_at,
        reasons=tuple(
            StatedReason(code=each.reason, text=xml_safe(str(each))[:MAX_TEXT]) for each in reasons
        ),
    )
    archived = Message.carrying(
        document,
        write(document),
        way=Message.Way.ANSWER,
        participant=message.participant,
        state=Message.State.DELIVERED,
        created_at=message.created_at,
        answers=message,
    )
    return insert(archived)


def positive_acknowledgement_of(sent: Message, *, now: datetime) -> Acknowledgement:
    """What the recipient of a message says when it acknowledges on screen."""
    return Acknowledgement(
        identification=uuid.uuid4().hex,
        version=1,
        code=DocumentCode.ACKNOWLEDGEMENT,
        created_at=now,
        issuer=sent.participant.identifier,
        issuer_role=sent.participant.role,
        recipient=Identifier(sent.issuer),
        recipient_role=Role.PLATFORM if sent.issuer == settings.PLATFORM_EIC else Role.TSO,
        received_identification=sent.identification,
        received_version=sent.version,
        received_code=sent.document_code,
        reasons=(StatedReason(code=Reason.ACCEPTED),),
    )


def acknowledged_message(document: Acknowledgement, sender: Participant) -> Message:
    """The one message in the sender's own mailbox that its ACKNOW names."""
    candidates = (
        Message.objects.mailbox_of(sender)
        .filter(identification=document.received_identification or "")
        .exclude(document_code__in=ACKNOWLEDGEMENT_CODES)
        .defer("content")
    )
    if document.received_version is not None:
        candidates = candidates.filter(version=document.received_version)
    if document.received_code:
        candidates = candidates.filter(document_code=document.received_code)
    if document.recipient.code != settings.PLATFORM_EIC:
        candidates = candidates.filter(issuer=document.recipient.code)
    match list(candidates[:2]):
        case [only]:
            return only
        case []:
            problem = "matches no document sent to you. Check it, its version and the recipient."
        case _:
            problem = (
                "matches several documents. Give its code and version, and its issuer as recipient."
            )
    message = f"{quoted(document.received_identification or '')} {problem}"
    raise Refusal.of(document.fault("received_identification", Reason.SEMANTIC, message))


def apply(document: Acknowledgement, *, received: Message, sent: Message, now: datetime) -> None:
    """Mark the sent message, and pass the ACKNOW on if a TSO issued that message."""
    sent.state = Message.State.ACKNOWLEDGED if document.is_positive else Message.State.REJECTED
    sent.remark = "" if document.is_positive else document.explanation
    sent.save(update_fields=["state", "remark"])
    if not document.is_positive:
        subject = f"{received.participant} refused: {sent}"
        alerts.raise_about(sent, subject=subject, body=document.explanation, now=now)
    if tso := Participant.objects.filter(eic=sent.issuer).first():
        if document.recipient.code == tso.eic:
            forwarded = outbox.Outgoing(tso, document, received.xml)
        else:
            readdressed = replace(document, recipient=tso.identifier, recipient_role=Role.TSO)
            forwarded = outbox.Outgoing(tso, readdressed)
        outbox.send([forwarded], now=now)
