"""eb:UserMessage: who sends what to whom, under which agreement."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Self
from uuid import uuid4

from ebms.failures import ErrorCode, Failure
from ebms.namespaces import EBMS, eb
from ebms.trees import Element, children, malformed, moment, name_of, one, optional, reused, text

DEFAULT_SERVICE = "http://docs.oasis-open.org/ebxml-msg/as4/200902/service"
DEFAULT_ACTION = "http://docs.oasis-open.org/ebxml-msg/as4/200902/action"
INITIATOR = EBMS + "initiator"
RESPONDER = EBMS + "responder"
PARTY_ID_TYPE = "http://www.entsoe.eu/eic-codes/eic-party-codes-x"
SERVICE_TYPE = "http://edigas.org/service"

# The profile has "entsoe", which phase4 takes for a slip of the pen.
_PARTY_ID_TYPES = (PARTY_ID_TYPE, PARTY_ID_TYPE.replace("entsoe.eu", "entsog.eu"))
_PING_SERVICE = EBMS + "service"
_PING_ACTION = EBMS + "test"
_DEFAULT_CHANNEL = EBMS + "defaultMPC"
_MAX_VALUE_LENGTH = 255


@dataclass(frozen=True)
class Party:
    id: str
    role: str


@dataclass(frozen=True, kw_only=True)
class Header:
    message_id: str
    timestamp: datetime
    sender: Party
    receiver: Party
    agreement: str
    service: str = DEFAULT_SERVICE
    action: str = DEFAULT_ACTION

    @classmethod
    def ping(
        cls, *, message_id: str, timestamp: datetime, sender: str, receiver: str, agreement: str
    ) -> Self:
        return cls(
            message_id=message_id,
            timestamp=timestamp,
            sender=Party(sender, INITIATOR),
            receiver=Party(receiver, RESPONDER),
            agreement=agreement,
            service=_PING_SERVICE,
            action=_PING_ACTION,
        )

    @property
    def is_ping(self) -> bool:
        return (self.service, self.action) == (_PING_SERVICE, _PING_ACTION)


def new_message_id(host: str) -> str:
    return f"{uuid4()}@{host}"


def write_header(header: Header, payload_info: Element) -> Element:
    return eb.UserMessage(
        message_info(header.message_id, header.timestamp),
        _write_parties(header.sender, header.receiver),
        _write_collaboration(header.agreement, header.service, header.action),
        payload_info,
    )


def message_info(message_id: str, timestamp: datetime, refers_to: str = "") -> Element:
    moment = timestamp.astimezone(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
    info = eb.MessageInfo(eb.Timestamp(moment), eb.MessageId(message_id))
    if refers_to:
        info.append(eb.RefToMessageId(refers_to))
    return info


def read_header(message: Element) -> Header:
    info, parties = one(message, "eb:MessageInfo"), one(message, "eb:PartyInfo")
    collaboration = one(message, "eb:CollaborationInfo")
    agreement = optional(collaboration, "eb:AgreementRef")
    if agreement is None:
        raise Failure(ErrorCode.PROCESSING_MODE_MISMATCH, "The message has no AgreementRef.")
    return Header(
        message_id=value(one(info, "eb:MessageId")),
        timestamp=moment(one(info, "eb:Timestamp")),
        sender=_read_party(one(parties, "eb:From")),
        receiver=_read_party(one(parties, "eb:To")),
        agreement=value(agreement),
        service=value(one(collaboration, "eb:Service")),
        action=value(one(collaboration, "eb:Action")),
    )


def require_profile(message: Element, header: Header) -> None:
    """What ENTSOG asks of a header, beyond what ebMS does."""
    if message.get("mpc", _DEFAULT_CHANNEL).strip() != _DEFAULT_CHANNEL:
        raise Failure(ErrorCode.VALUE_NOT_RECOGNIZED, "Only the default mpc is in use.")
    for side in ("eb:From", "eb:To"):
        _require_type(_party_id(one(message, "eb:PartyInfo", side)), *_PARTY_ID_TYPES)
    if ":" not in header.service:
        _require_type(one(message, "eb:CollaborationInfo", "eb:Service"), SERVICE_TYPE)
    if header.action == _PING_ACTION and not header.is_ping:
        raise Failure(ErrorCode.VALUE_INCONSISTENT, "The test action needs the test service.")


def value(element: Element) -> str:
    found = text(element)
    if not 0 < len(found) <= _MAX_VALUE_LENGTH or not found.isprintable():
        raise malformed(
            f"{name_of(element)} must be one line of 1 to {_MAX_VALUE_LENGTH} characters."
        )
    return found


@reused
def _write_collaboration(agreement: str, service: str, action: str) -> Element:
    # A service needs a type unless it is a URI.
    service_type = {} if ":" in service else {"type": SERVICE_TYPE}
    return eb.CollaborationInfo(
        eb.AgreementRef(agreement),
        eb.Service(service, service_type),
        eb.Action(action),
        eb.ConversationId(),
    )


@reused
def _write_parties(sender: Party, receiver: Party) -> Element:
    return eb.PartyInfo(eb.From(*_write_party(sender)), eb.To(*_write_party(receiver)))


def _write_party(party: Party) -> tuple[Element, Element]:
    return eb.PartyId(party.id, type=PARTY_ID_TYPE), eb.Role(party.role)


def _read_party(party: Element) -> Party:
    return Party(value(_party_id(party)), value(one(party, "eb:Role")))


def _party_id(party: Element) -> Element:
    """A party may go by names of other types beside its one EIC."""
    codes = [each for each in children(party, "eb:PartyId") if _type_of(each) in _PARTY_ID_TYPES]
    return codes[0] if len(codes) == 1 else one(party, "eb:PartyId")


def _require_type(element: Element, expected: str, *also_taken: str) -> None:
    if _type_of(element) not in (expected, *also_taken):
        raise Failure(
            ErrorCode.VALUE_INCONSISTENT, f"The type of {name_of(element)} must be {expected}."
        )


def _type_of(element: Element) -> str:
    return element.get("type", "").strip()
