"""HTTP push: a signed POST of the document's bytes."""

import hmac
from http import HTTPStatus

from django.utils import timezone

from edigas.documents.acknowledgement import ACKNOWLEDGEMENT_CODES, Acknowledgement
from exchange.models import Delivery
from exchange.transports import http
from exchange.transports.outcomes import Handover, TransportError
from registry.models import Participant

# These blame the document. Any other answer may pass: a redirect, a rotated secret, a deployment.
_FINAL_ANSWERS = {
    HTTPStatus.BAD_REQUEST,
    HTTPStatus.GONE,
    HTTPStatus.REQUEST_ENTITY_TOO_LARGE,
    HTTPStatus.UNSUPPORTED_MEDIA_TYPE,
    HTTPStatus.UNPROCESSABLE_ENTITY,
}
# These ask for the document again, whatever their body says.
_COME_BACK_LATER = {HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.SERVICE_UNAVAILABLE}


async def send(delivery: Delivery) -> Handover:
    message, participant = delivery.message, delivery.participant
    assert message and participant
    headers = {"Edigas-Message-Id": str(message.pk), "Edigas-Document-Code": message.document_code}
    answer = await _post(participant, message.xml, headers)
    is_answerable = message.document_code not in ACKNOWLEDGEMENT_CODES
    if not (is_answerable and _holds_acknowledgement(answer)):
        return _judged(answer)
    if answer.is_too_large:
        problem = f"{answer}, with an ACKNOW of over 1 MB, which was not read"
        raise TransportError(problem, is_permanent=True)
    if answer.is_cut_off:
        raise TransportError(f"{answer}, but its ACKNOW was cut off")
    return _judged(answer, reply=answer.body)


async def send_test(participant: Participant) -> Handover:
    """An empty, signed POST, which no receiver can mistake for a document."""
    return _judged(await _post(participant, b"", {"Edigas-Test": "true"}))


def signature(secret: str, timestamp: str, body: bytes) -> str:
    return "sha256=" + hmac.digest(secret.encode(), f"{timestamp}.".encode() + body, "sha256").hex()


async def _post(participant: Participant, body: bytes, headers: dict[str, str]) -> http.Answer:
    timestamp = str(int(timezone.now().timestamp()))
    headers = {
        **headers,
        "Content-Type": "application/xml",
        "Edigas-Timestamp": timestamp,
        "Edigas-Signature": signature(participant.signing_secret, timestamp, body),
    }
    return await http.post(participant.endpoint, body, headers)


def _holds_acknowledgement(answer: http.Answer) -> bool:
    """By its look, since receivers mislabel content, and a faulty ACKNOW is to be archived too."""
    letters = answer.body.replace(b"\0", b"")  # UTF-16 has zeros between them.
    return answer.status not in _COME_BACK_LATER and Acknowledgement.root.encode() in letters


def _judged(answer: http.Answer, reply: bytes = b"") -> Handover:
    if answer.is_success:
        return Handover(str(answer), reply)
    words = "" if reply else answer.first_words
    raise TransportError(
        f"{answer}: “{words}”" if words else str(answer),
        is_permanent=answer.status in _FINAL_ANSWERS,
        retry_after=answer.retry_after,
        reply=reply,
    )
