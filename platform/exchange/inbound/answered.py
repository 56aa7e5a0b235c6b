"""Which of the documents sent to a participant its ACKNOW answers."""

import re

from django.conf import settings
from django.db.models import Q, QuerySet

from edigas.codes import Reason
from edigas.documents.acknowledgement import ACKNOWLEDGEMENT_CODES, Acknowledgement
from edigas.faults import Refusal, quoted
from exchange.models import Message, Transmission
from registry.models import Participant

_MESSAGE_ID = re.compile(r"(?:.*/mailbox/)?(\d{1,18})(?:/document/?)?", re.ASCII)
_FILE_NAME = re.compile(r"((\w{3})-([^_]*).*-(\d{1,3}))(?:\.xml)?(?:\.gz)?", re.ASCII)


def message_answered_by(document: Acknowledgement, sender: Participant) -> Message | None:
    """None for a technical one that cannot say: its sender could not read enough to do better."""
    candidates = _candidates(document, sender)
    if document.received_identification:
        attribute = "received_identification"
        found = list(candidates.filter(identification=document.received_identification)[:2])
    else:
        attribute = "payload_name" if document.payload_name else "received_identification"
        found = _named(candidates, document.payload_name or "")
    if len(found) == 1:
        return found[0]
    if document.is_technical and not document.received_identification:
        return None
    problem = (
        "matches several documents. Give its code and version, and its issuer as recipient."
        if found
        else "matches no document sent to you. Check it, its version and the recipient."
    )
    message = f"{quoted(getattr(document, attribute) or '')} {problem}"
    raise Refusal.of(document.fault(attribute, Reason.SEMANTIC, message))


def _candidates(document: Acknowledgement, sender: Participant) -> QuerySet[Message]:
    candidates = Message.objects.mailbox_of(sender).exclude(document_code__in=ACKNOWLEDGEMENT_CODES)
    if document.received_version is not None:
        candidates = candidates.filter(version=document.received_version)
    if document.received_code:
        candidates = candidates.filter(document_code=document.received_code)
    if document.recipient.code != settings.PLATFORM_EIC:
        candidates = candidates.filter(issuer=document.recipient.code)
    return candidates.defer("content")


def _named(candidates: QuerySet[Message], payload: str) -> list[Message]:
    """By any name under which a document travels: file name, ids, digest, identification."""
    name = re.split(r"[/\\]", payload.removeprefix("cid:"))[-1]
    if file := _FILE_NAME.fullmatch(name):
        # A file name has "_" for each character that a file system might not take.
        stem, code, beginning, version = file.groups()
        alike = candidates.filter(
            document_code=code, version=version, identification__startswith=beginning
        )
        if found := [each for each in alike if each.file_name == f"{stem}.xml"]:
            return found
    named = Q(digest=payload.removeprefix("sha256:").lower())
    named |= Q(identification__in=(payload, name.removesuffix(".xml")))
    named |= Q(pk__in=Transmission.objects.filter(ebms_id=payload).values("message"))
    if number := _MESSAGE_ID.fullmatch(payload.removesuffix(".xml")):
        named |= Q(pk=number[1])
    return list(candidates.filter(named)[:2])
