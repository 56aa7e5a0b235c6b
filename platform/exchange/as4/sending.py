"""Packing a document or a ping, and judging the partner's answer."""

import asyncio
from datetime import datetime
from urllib.parse import urlsplit

from django.conf import settings
from django.utils import timezone

import ebms
from exchange.as4 import keyring
from exchange.models import Agreement, Message, Route, Transmission
from exchange.models.as4 import Way
from exchange.transports import http
from exchange.transports.outcomes import Handover, TransportError
from registry import audit
from registry.actors import Actor

# The partner will say the same again. Other codes may stand for passing trouble on its side.
_FINAL_ERRORS = set(ebms.ErrorCode) - {ebms.ErrorCode.OTHER}
_ADVICE = {
    ebms.ErrorCode.PROCESSING_MODE_MISMATCH: (
        "Check that the partner has this AgreementRef, with the same parties, service and roles"
    ),
    ebms.ErrorCode.FAILED_AUTHENTICATION: (
        "Check that the partner has the platform's certificate of this agreement, "
        "and that none of the agreement's has expired"
    ),
    ebms.ErrorCode.FAILED_DECRYPTION: (
        "Check that the partner holds the private key of its certificate in this agreement"
    ),
    ebms.ErrorCode.POLICY_NONCOMPLIANCE: "Check that the partner uses the ENTSOG profile 3.6",
    ebms.ErrorCode.MISSING_RECEIPT: "Check that this address is the partner's AS4 endpoint",
    ebms.ErrorCode.INVALID_RECEIPT: (
        "Check that the partner signs its receipts, with its certificate in this agreement"
    ),
}
_NETWORK_ADVICE = "Check the address, both firewalls, and that the partner's system is running"
_TLS_ADVICE = (
    "Check the partner's TLS: a private authority needs PLATFORM_PUSH_CA_FILE, "
    "and a client certificate PLATFORM_PUSH_CERTIFICATE or the agreement's TLS key"
)


def new_message_id() -> str:
    return ebms.new_message_id(urlsplit(settings.PLATFORM_URL).hostname or "platform")


def keys_of(agreement: Agreement, now: datetime) -> ebms.Keys:
    try:
        keys = keyring.keys_of(agreement)
        keys.require_valid(now)
    except keyring.MissingKey as error:
        raise TransportError(str(error), needs_operator=True) from None
    except ebms.Failure as failure:
        raise TransportError(failure.detail.rstrip("."), needs_operator=True) from None
    return keys


def pack(
    message: Message, agreement: Agreement, route: Route, *, to: str, now: datetime
) -> Transmission:
    header = ebms.Header(
        message_id=new_message_id(),
        timestamp=now,
        sender=ebms.Party(settings.PLATFORM_EIC, route.sender_role),
        receiver=ebms.Party(to, route.receiver_role),
        agreement=agreement.reference,
        service=route.service,
    )
    return _packed(header, ebms.Payload(message.xml, message.document_code), agreement, message)


async def post(transmission: Transmission, keys: ebms.Keys) -> Handover:
    """Only a verified receipt is a handover, whatever the HTTP status."""
    sent, agreement = transmission.as_packet, transmission.agreement
    headers, certificate = {"Content-Type": sent.content_type}, keyring.tls_file(agreement.tls_key)
    try:
        answer = await http.post(agreement.endpoint, sent.body, headers, certificate=certificate)
    except TransportError as error:
        raise _unanswered(error) from None
    reply = ebms.Packet(answer.headers.get("Content-Type", ""), answer.body)
    try:
        # That thread ends with the event loop, and with it lxml's memory of the answer's names.
        warnings = await asyncio.to_thread(
            ebms.check_receipt, reply, sent=sent, keys=keys, now=timezone.now()
        )
    except ebms.Failure as failure:
        raise _explained(failure, answer, reply) from None
    aside = "".join(f", and the warning {each.rstrip('.')}" for each in warnings[:3])
    return Handover(f"{answer}, with a verified receipt{aside}", reply.to_bytes())


def ping(agreement: Agreement, *, actor: Actor, now: datetime) -> Handover:
    """Raises TransportError with the reason. Call it outside a transaction."""
    audit.record(actor, "Pinged an AS4 partner", agreement)
    if agreement.is_retired or not settings.PLATFORM_AS4_KEYS:
        raise TransportError("The agreement is retired" if agreement.is_retired else "AS4 is off")
    header = ebms.Header.ping(
        message_id=new_message_id(),
        timestamp=now,
        sender=settings.PLATFORM_EIC,
        receiver=agreement.party_id,
        agreement=agreement.reference,
    )
    transmission = _packed(header, ebms.PING_PAYLOAD, agreement, None)
    try:
        handover = asyncio.run(post(transmission, keys_of(agreement, now)))
    except TransportError as error:
        transmission.remark = str(error)
        raise
    else:
        transmission.state, transmission.answer = Transmission.State.RECEIPTED, handover.reply
        transmission.remark = handover.outcome
        return handover
    finally:
        transmission.save()


def _packed(
    header: ebms.Header, payload: ebms.Payload, agreement: Agreement, message: Message | None
) -> Transmission:
    now = header.timestamp
    return Transmission.of(
        header,
        agreement,
        way=Way.OUT,
        message=message,
        created_at=now,
        packet=ebms.pack(header, payload, keys_of(agreement, now), now=now).to_bytes(),
        signed_payload=payload.compressed,
    )


def _unanswered(error: TransportError) -> TransportError:
    if error.needs_operator:  # It names the setting already.
        return error
    advice = _TLS_ADVICE if "SSL" in str(error) else _NETWORK_ADVICE
    return TransportError(f"{str(error).rstrip('.')}. {advice}")


def _explained(failure: ebms.Failure, answer: http.Answer, reply: ebms.Packet) -> TransportError:
    is_final, said = False, str(failure)
    if isinstance(failure, ebms.Rejection):
        is_final = failure.is_signed and failure.partner_code in _FINAL_ERRORS
        said = f"the partner's {'signed' if failure.is_signed else 'unsigned'} error {failure}"
    elif failure.code == ebms.ErrorCode.MISSING_RECEIPT and answer.first_words:
        said = f"{failure.code} The answer is not AS4, but “{answer.first_words}”"
    # A proxy's error page, or an application that is busy, passes by itself.
    may_pass = failure.code == ebms.ErrorCode.OTHER or (
        failure.code == ebms.ErrorCode.MISSING_RECEIPT and answer.may_pass
    )
    advice = "" if may_pass else _ADVICE.get(failure.code, "")
    return TransportError(
        f"{answer}, {said[:300].rstrip('.')}. {advice}".removesuffix(". "),
        is_permanent=is_final,
        needs_operator=not may_pass,
        retry_after=answer.retry_after,
        reply=reply.to_bytes() if is_final else b"",
    )
