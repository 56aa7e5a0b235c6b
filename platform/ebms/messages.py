"""User messages: compressed, signed and encrypted on the way out, and the reverse coming in."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime

from ebms import mime, payloads
from ebms.envelopes import Envelope, new_id
from ebms.failures import ErrorCode, Failure
from ebms.headers import Header, read_header, require_profile, value, write_header
from ebms.keys import Certificate, Keys
from ebms.mime import Packet
from ebms.payloads import PartInfo, Payload
from ebms.security import attachments, encryption, signatures, timestamps
from ebms.trees import Element, allow_only, one, parse


def pack(header: Header, payload: Payload, keys: Keys, *, now: datetime) -> Packet:
    """No two results are alike, so keep one, and send those bytes again on a retry."""
    keys.require_valid(now)
    address = f"cid:{new_id()}@payload"
    envelope = Envelope.around(write_header(header, payloads.write_payload_info(address, payload)))
    contents = {address: payload.compressed}
    signatures.sign(envelope, contents, keys)
    encrypted = encryption.encrypt(envelope, contents, keys)
    return mime.join(envelope.to_bytes(), encrypted)


@dataclass(frozen=True, kw_only=True)
class Received:
    """A message that is proved to be the partner's."""

    header: Header
    payload: Payload | None = None  # Only a ping may have none.
    adjuncts: tuple[Payload, ...] = ()
    expiry: timestamps.Expiry | None = None
    # What the partner signed: evidence that needs no private key. A part that came without
    # compression is in its canonical form.
    envelope: bytes = field(repr=False)
    compressed: tuple[bytes, ...] = field(repr=False, default=())

    def require_fresh(self, now: datetime) -> None:
        """No part of `open`, since a late duplicate is still owed its first receipt."""
        if self.expiry and self.expiry.has_passed(now):
            code = ErrorCode.POLICY_NONCOMPLIANCE
            detail = f"Its wsu:Timestamp expired at {self.expiry.at:%Y-%m-%d %H:%M:%S} UTC."
            raise Unfit(code, detail, self) if self.expiry.is_signed else Failure(code, detail)


class Unfit(Failure):
    """The fault lies in what the partner signed, so nobody else can have caused it."""

    def __init__(self, code: ErrorCode, detail: str, received: Received) -> None:
        super().__init__(code, detail)
        self.received = received  # As far as it could be opened.


@dataclass(frozen=True)
class Arrival:
    """A message of the right shape, from anyone. What it claims serves to find the agreement."""

    claimed: Header
    _source: bytes = field(repr=False)
    _envelope: Envelope = field(repr=False)
    _parts: list[PartInfo] = field(repr=False)
    _attachments: dict[str, bytes] = field(repr=False)

    def is_signed_with(self, certificate: Certificate) -> bool:
        return signatures.is_signed_with(self._envelope, certificate, self._attachments)

    def open(self, keys: Keys, *, now: datetime) -> Received:
        unopened = Received(header=self.claimed, envelope=self._source)
        try:
            self._require_profile()
        except Failure as failure:
            if not self.is_signed_with(keys.partner_signing):
                raise
            keys.require_valid(now)
            raise Unfit(failure.code, failure.detail, unopened) from None
        digests = signatures.verify(self._envelope, keys.partner_signing, self._attachments)
        keys.require_valid(now)
        expiry = timestamps.expiry_of(self._envelope, digests)
        signed = self._signed_contents(keys, digests)
        opened = replace(unopened, expiry=expiry, compressed=tuple(signed.values()))
        try:
            unpacked = payloads.unpack(self._parts, signed)
        except Failure as failure:
            raise Unfit(failure.code, failure.detail, opened) from None
        return replace(opened, payload=next(iter(unpacked), None), adjuncts=tuple(unpacked[1:]))

    def _require_profile(self) -> None:
        require_profile(one(self._envelope.messaging, "eb:UserMessage"), self.claimed)
        body = self._envelope.body
        if len(body) or (body.text or "").strip():
            raise Failure(ErrorCode.POLICY_NONCOMPLIANCE, "The SOAP Body must be empty.")
        if not self._parts and not self.claimed.is_ping:
            raise Failure(ErrorCode.VALUE_INCONSISTENT, "The message has no payload.")
        if not all(part.address.startswith("cid:") for part in self._parts):
            raise Failure(ErrorCode.MIME_INCONSISTENCY, "Every payload must be an attachment.")

    def _signed_contents(self, keys: Keys, digests: dict[str, bytes]) -> dict[str, bytes]:
        contents = encryption.decrypt(self._envelope, self._attachments, keys.decryption)
        return {
            part.address: attachments.signed_form(
                contents[part.address], part, digests[part.address]
            )
            for part in self._parts
        }


def read(packet: Packet) -> Arrival:
    source, contents = mime.split(packet)
    root = parse(source)
    try:
        return _arrival(source, Envelope.of(root), contents)
    except Failure as failure:
        # Without it, the sender's product cannot tell which message an error is about.
        with suppress(Failure):
            failure.message_id = message_id_in(root)
        raise


def message_id_in(root: Element) -> str:
    message = one(root, "soap:Header", "eb:Messaging", "eb:UserMessage")
    return value(one(message, "eb:MessageInfo", "eb:MessageId"))


def _arrival(source: bytes, envelope: Envelope, contents: dict[str, bytes]) -> Arrival:
    allow_only(envelope.messaging, "eb:UserMessage")
    message = one(envelope.messaging, "eb:UserMessage")
    header, parts = read_header(message), payloads.read_payload_info(message)
    listed = [part.address for part in parts if part.address.startswith("cid:")]
    if sorted(listed) != sorted(contents):
        raise Failure(
            ErrorCode.MIME_INCONSISTENCY, "The attachments are not those that PayloadInfo lists."
        )
    return Arrival(header, source, envelope, parts, contents)
