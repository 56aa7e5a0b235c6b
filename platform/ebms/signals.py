"""The answer to a user message: a signed receipt, or an error."""

from copy import deepcopy
from datetime import datetime

from ebms import mime
from ebms.envelopes import Envelope
from ebms.failures import ErrorCode, Failure, Rejection, excerpt
from ebms.headers import message_info
from ebms.keys import Keys, require_valid
from ebms.messages import Received, message_id_in
from ebms.mime import Packet
from ebms.namespaces import NAMESPACES, eb, ebbp, soap
from ebms.security import signatures
from ebms.trees import Element, allow_only, children, one, parse

_IN_ENGLISH = {"{http://www.w3.org/XML/1998/namespace}lang": "en"}

# Each code's category in the standard, and all that a stranger is told.
_PUBLIC = {
    ErrorCode.VALUE_NOT_RECOGNIZED: ("Content", "A header value is not one of the profile's."),
    ErrorCode.VALUE_INCONSISTENT: ("Content", "The header does not follow the ENTSOG profile."),
    ErrorCode.OTHER: ("Content", "The message was not taken."),
    ErrorCode.MIME_INCONSISTENCY: ("Unpackaging", "The MIME packaging or size is not accepted."),
    ErrorCode.INVALID_HEADER: ("Unpackaging", "The SOAP envelope is not of the accepted shape."),
    ErrorCode.PROCESSING_MODE_MISMATCH: ("Processing", "No agreement matches the message."),
    ErrorCode.FAILED_AUTHENTICATION: ("Processing", "The signature was not accepted."),
    ErrorCode.FAILED_DECRYPTION: ("Processing", "The message could not be decrypted."),
    ErrorCode.POLICY_NONCOMPLIANCE: (
        "Processing",
        "Sign and encrypt as the ENTSOG AS4 profile 3.6 prescribes, and check your clock.",
    ),
    ErrorCode.MISSING_RECEIPT: ("Communication", "No receipt came."),
    ErrorCode.INVALID_RECEIPT: ("Communication", "The receipt was not accepted."),
    ErrorCode.DECOMPRESSION_FAILURE: ("Communication", "The payload is not gzip of up to 20 MB."),
}


def receipt(message: Received, keys: Keys, *, message_id: str, now: datetime) -> Packet:
    proof = ebbp.NonRepudiationInformation()
    for reference in map(deepcopy, signatures.references(Envelope.of(parse(message.envelope)))):
        reference.tail = None
        proof.append(ebbp.MessagePartNRInformation(reference))
    info = message_info(message_id, now, refers_to=message.header.message_id)
    return _packet(eb.SignalMessage(info, eb.Receipt(proof)), keys)


def error(
    failure: Failure,
    *,
    message_id: str,
    now: datetime,
    refers_to: str = "",
    keys: Keys | None = None,
) -> Packet:
    """Give the keys only once the sender is proved: the error is then signed, and says why."""
    category, public_reason = _PUBLIC[failure.code]
    reason = excerpt(failure.detail, 1000) if keys else public_reason
    entry = eb.Error(
        eb.Description(reason, _IN_ENGLISH),
        errorCode=failure.code.value,
        severity="failure",
        shortDescription=failure.code.short_description,
        category=category,
        origin="security" if failure.code.startswith("EBMS:01") else "ebMS",
    )
    if refers_to:
        entry.set("refToMessageInError", refers_to)
    fault = soap.Fault(
        soap.Code(soap.Value("soap:Sender")), soap.Reason(soap.Text(reason, _IN_ENGLISH))
    )
    return _packet(eb.SignalMessage(message_info(message_id, now, refers_to), entry), keys, fault)


def check_receipt(answer: Packet, *, sent: Packet, keys: Keys, now: datetime) -> list[str]:
    """Returns only if the partner has signed for exactly what was sent: with its warnings, if any.

    A wsu:Timestamp is not heeded, since the answer to a retry may be the receipt that was stored.
    """
    original = Envelope.of(parse(mime.split(sent)[0]))
    sent_id = message_id_in(original.root)
    envelope, signals = _read_signals(answer)
    receipts = [each for each in signals if children(each, "eb:Receipt")]
    errors = [(each, entry) for each in signals for entry in children(each, "eb:Error")]
    for signal, entry in errors:
        # Beside a receipt, an error may be news of an earlier message.
        is_aside = receipts and _subjects(signal) and sent_id not in _subjects(signal)
        if entry.get("severity", "").strip().lower() != "warning" and not is_aside:
            raise _rejection(entry, is_signed=_is_proved(envelope, signal, sent_id, keys, now))
    warnings = [str(_rejection(entry, is_signed=False)) for _, entry in errors]
    if warnings and not receipts:
        raise Failure(ErrorCode.MISSING_RECEIPT, f"The answer is only a warning: {warnings[0]}")
    try:
        signal = (receipts or signals)[0]
        _prove(envelope, signal, sent_id, keys, now)
        proof = one(signal, "eb:Receipt", "ebbp:NonRepudiationInformation")
        parts = children(proof, "ebbp:MessagePartNRInformation")
        echoed = {signatures.address_and_digest(one(part, "ds:Reference")) for part in parts}
    except Failure as failure:
        raise Failure(
            ErrorCode.INVALID_RECEIPT, f"The receipt is refused. {failure.detail}"
        ) from None
    if echoed != set(map(signatures.address_and_digest, signatures.references(original))):
        raise Failure(ErrorCode.INVALID_RECEIPT, "The receipt is for other content than was sent.")
    return warnings


def _packet(signal: Element, keys: Keys | None, fault: Element | None = None) -> Packet:
    envelope = Envelope.around(signal, fault=fault, secure=keys is not None)
    if keys:
        signatures.sign(envelope, {}, keys)
    return Packet(mime.ENVELOPE_TYPE, envelope.to_bytes())


def _read_signals(answer: Packet) -> tuple[Envelope, list[Element]]:
    if not answer.body:
        raise Failure(ErrorCode.MISSING_RECEIPT, "The answer is empty.")
    try:
        root = parse(mime.split(answer)[0])
    except Failure as failure:
        raise Failure(
            ErrorCode.MISSING_RECEIPT, f"The answer is not AS4. {failure.detail}"
        ) from None
    if root.find("soap:Header/eb:Messaging/eb:SignalMessage", NAMESPACES) is None:
        fault = root.findtext("soap:Body/soap:Fault/soap:Reason/soap:Text", None, NAMESPACES)
        found = f"a SOAP fault: {excerpt(fault)}" if fault else "neither a receipt nor an error."
        raise Failure(ErrorCode.MISSING_RECEIPT, f"The answer is {found}")
    try:
        envelope = Envelope.of(root)
        allow_only(envelope.messaging, "eb:SignalMessage")
        return envelope, list(envelope.messaging)
    except Failure as failure:
        raise Failure(
            ErrorCode.INVALID_RECEIPT, f"The answer is refused. {failure.detail}"
        ) from None


def _prove(envelope: Envelope, signal: Element, sent_id: str, keys: Keys, now: datetime) -> None:
    """That the partner signed it, and about this message: an old answer can be replayed."""
    signatures.verify(envelope, keys.partner_signing)
    require_valid(keys.partner_signing, "The partner's signing", now)
    if _subjects(signal) != {sent_id}:
        raise Failure(ErrorCode.INVALID_RECEIPT, "It answers another message.")


def _subjects(signal: Element) -> set[str]:
    """The MessageIds that a signal says it is about."""
    named = signal.iterfind("eb:MessageInfo/eb:RefToMessageId", NAMESPACES)
    blamed = (each.get("refToMessageInError", "") for each in children(signal, "eb:Error"))
    return {*("".join(each.itertext()).strip() for each in named), *blamed} - {""}


def _is_proved(
    envelope: Envelope, signal: Element, sent_id: str, keys: Keys, now: datetime
) -> bool:
    try:
        _prove(envelope, signal, sent_id, keys, now)
    except Failure:
        return False
    return True


def _rejection(entry: Element, *, is_signed: bool) -> Rejection:
    words = [
        entry.get("shortDescription"),
        entry.findtext("eb:Description", None, NAMESPACES),
        entry.findtext("eb:ErrorDetail", None, NAMESPACES),
    ]
    detail = ": ".join(excerpt(each, 300) for each in words if each) or "No reason is given."
    return Rejection(excerpt(entry.get("errorCode"), 20), detail, is_signed=is_signed)
