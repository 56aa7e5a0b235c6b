"""Who may send a document, and which of its versions count."""

import re
import secrets
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from django.conf import settings

from edigas.codes import Reason
from edigas.documents.common import BusinessDocument
from edigas.documents.curtailment import CapacityCurtailment
from edigas.faults import Fault, Refusal, quoted
from edigas.reading import AnyDocument, read
from exchange.inbound.handlers import HANDLERS
from exchange.models import Message
from registry.models import Participant

CHANGED_MEANWHILE = (
    "Nothing was sent, because this was sent or changed after you opened the page. "
    "Check how it stands now, and send it again if you still mean to."
)


def new_identification(prefix: str, now: datetime) -> str:
    return f"{prefix}-{now:%Y%m%d}-{secrets.token_hex(5).upper()}"


def is_generated(identification: str) -> bool:
    return bool(re.fullmatch(r"[A-Z]+-\d{8}-[0-9A-F]{10}", identification))


def next_version(sender: Participant, code: str, identification: str) -> int:
    return Message.objects.latest_version(sender, code, identification) + 1


def turn_of(document: AnyDocument, sender: Participant) -> str:
    """The key under which documents are taken one at a time.

    That is each sender's documents of a kind, but no curtailment waits for another.
    """
    if isinstance(document, CapacityCurtailment):
        return turn_of_document(sender.pk, document.code, document.identification)
    return f"{sender.pk}:{document.short_name}"


def turn_of_document(sender_id: int, code: str, identification: str) -> str:
    return f"{sender_id}:{code}:{identification}"


def require_issuer(document: AnyDocument, sender: Participant) -> None:
    if document.issuer.code != sender.eic:
        message = (
            f"The issuer is {quoted(document.issuer)}, but you are signed in as {sender.eic}. "
            "Send only your own documents."
        )
        raise Refusal.of(document.fault("issuer", Reason.WRONG_SENDER, message))
    if isinstance(document, BusinessDocument):
        role, _ = document.routes[document.code]
        if role != sender.role:
            spelt = document.spelling("issuer_role", role)
            message = (
                f"A document {document.code} is issued by a {role.label} ({spelt}), and "
                f"{sender.eic} is registered as a {sender.role.label}."
            )
            raise Refusal.of(document.fault("code", Reason.WRONG_SENDER, message))


def recipient_faults(document: BusinessDocument) -> Iterator[Fault]:
    if document.recipient.code != settings.PLATFORM_EIC:
        message = f"{quoted(document.recipient)} is not this platform; use {settings.PLATFORM_EIC}."
        yield document.fault("recipient", Reason.UNKNOWN_PARTY, message)


def repeated_message(
    document: BusinessDocument, sender: Participant, *, from_form: bool
) -> Message | None:
    """The accepted message that this document repeats, or None if its version is new."""
    expected = next_version(sender, document.code, document.identification)
    if expected == 1 or document.version >= expected:
        return None
    latest = Message.objects.accepted_from(sender, document.code, document.identification)[0]
    assert latest.version is not None
    if document.version < latest.version:
        reason, problem = Reason.SUPERSEDED, "is already accepted"
    else:
        complete = HANDLERS[document.code].complete
        document, earlier = complete(document, sender), complete(read(latest.xml), sender)
        # A form that is sent twice stamps a new creation time on the same content.
        if document == (replace(earlier, created_at=document.created_at) if from_form else earlier):
            return latest
        reason, problem = Reason.SEMANTIC, "was accepted with other content"
    if from_form:
        raise Refusal(reason, CHANGED_MEANWHILE)
    message = (
        f"Version {latest.version} of {quoted(document.identification)} {problem}. "
        f"To change it, send version {latest.version + 1}."
    )
    raise Refusal.of(document.fault("version", reason, message))
