"""ACKNOW both ways: the platform's answers, and participants' answers to what it sent."""

import uuid
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from django.conf import settings
from django.db.models import Exists, OuterRef, QuerySet

from database.sql import insert
from edigas.codes import DocumentCode, EdigasVersion, Reason, Role
from edigas.documents.acknowledgement import (
    MAX_TEXT,
    Acknowledgement,
    StatedReason,
)
from edigas.faults import Fault, quoted
from edigas.reading import Heading, extras_in, heading_of, read_as
from edigas.values import Identifier, xml_safe
from exchange.inbound.handlers import from_platform
from exchange.models import Message
from exchange.outbound import alerts, outbox
from exchange.outbound.relaying import relayed
from exchange.outbound.rendering import rendered

# For each code of document that goes out in a TSO's name: how to find what the TSO sent in.
ORIGINALS: dict[str, Callable[[Message], Message]] = {}


def _refused_and_not_replaced() -> QuerySet[Message]:
    identity = ("participant", "way", "issuer", "document_code", "identification")
    versions = Message.objects.filter(**{name: OuterRef(name) for name in identity})
    later = versions.filter(version__gt=OuterRef("version"))
    return Message.objects.filter(~Exists(later), state=Message.State.REJECTED)


REFUSED = alerts.Trouble("document refused", _refused_and_not_replaced)


def register_originals(original_of: Callable[[Message], Message], *codes: DocumentCode) -> None:
    ORIGINALS.update(dict.fromkeys(codes, original_of))


def answer(
    message: Message, heading: Heading, reasons: Sequence[Fault], *, payload_name: str = ""
) -> Message:
    """Archive and return the ACKNOW for a message that has come in."""
    # Bytes that came without a name are named by what their sender can work out too.
    payload = xml_safe(payload_name)[:MAX_TEXT].strip() or f"sha256:{message.digest}"
    is_unreadable = message.state == Message.State.UNREADABLE
    document = Acknowledgement(
        identification=uuid.uuid4().hex,
        version=1,
        code=DocumentCode.TECHNICAL_ACKNOWLEDGEMENT
        if is_unreadable
        else DocumentCode.ACKNOWLEDGEMENT,
        created_at=message.created_at,
        **from_platform(message.participant),
        **_naming(heading),
        payload_name=None if heading.identification else payload,
        reasons=tuple(
            StatedReason(code=each.reason, text=xml_safe(str(each))[:MAX_TEXT].strip())
            for each in reasons
        ),
    )
    return _archived(document, heading.edigas_version, message)


def answer_again(first: Message, repeat: Message, version: EdigasVersion | None) -> Message:
    """A repeat gets the first answer, if need be in the other version of Edig@s."""
    given = first.acknowledgements.get()
    document = read_as(Acknowledgement, given.xml)
    return given if document.edigas_version == version else _archived(document, version, repeat)


def _archived(
    document: Acknowledgement, asked_in: EdigasVersion | None, message: Message
) -> Message:
    """In the version of the question or, if nothing tells that, in the one its sender chose."""
    archived = rendered(
        document,
        asked_in or message.participant.edigas_version,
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
        **_naming(heading_of(sent.xml)),
        reasons=(StatedReason(code=Reason.ACCEPTED),),
    )


def apply(
    document: Acknowledgement, *, received: Message, sent: Message | None, now: datetime
) -> None:
    """Mark the sent message, and pass the ACKNOW on if a TSO issued that message."""
    if sent is None:
        _raise_unmatched(document, received, now)
        return
    sent.state = Message.State.ACKNOWLEDGED if document.is_positive else Message.State.REJECTED
    sent.remark = document.remark
    sent.save(update_fields=["state", "remark"])
    if not document.is_positive:
        subject = f"{received.participant} refused: {sent}"
        body, cause = document.explanation, REFUSED.of(sent)
        alerts.raise_about(sent, subject=subject, body=body, cause=cause, now=now)
    if original_of := ORIGINALS.get(sent.document_code):
        outbox.send([_passed_on(document, received, original_of(sent))], now=now)


def _passed_on(document: Acknowledgement, received: Message, original: Message) -> outbox.Outgoing:
    """The TSO knows its own document, not the one that the platform made of it."""
    tso = original.participant
    readdressed = replace(
        document,
        recipient=tso.identifier,
        recipient_role=Role.TSO,
        **_naming(heading_of(original.xml)),
        payload_name=None,
    )
    if readdressed == document:
        return relayed(received, to=tso)
    return outbox.Outgoing(tso, readdressed, left_out=extras_in(document))


def _raise_unmatched(document: Acknowledgement, received: Message, now: datetime) -> None:
    payload = quoted(document.payload_name) if document.payload_name else "a document"
    alerts.raise_alert(
        to=[alerts.OPERATORS],
        subject=f"{received.participant} could not read {payload}",
        body=f"The platform cannot tell which document it was; ask them. {document.explanation}",
        path=received.get_absolute_url(),
        cause=alerts.NEWS,
        now=now,
    )


def _naming(heading: Heading) -> dict[str, Any]:
    return {
        "received_identification": heading.identification or None,
        "received_version": heading.version,
        "received_code": heading.code,
        "received_created_at": heading.created_at,
    }
