"""ebMS3 messages in the ENTSOG AS4 profile 3.6: bytes and keys in, typed values out.

To send, `pack` and then `check_receipt`. To receive, `read`, find the agreement that the message
claims, `open` it with that agreement's keys, `require_fresh` unless it is a duplicate, and answer
with `receipt` or `error`. Needs no Django, and does no input or output.

lxml keeps each name that a thread has parsed until that thread ends. So `read` and `open` a
stranger's message in one short-lived thread: the same for both, or a PrefixList is not honoured.
"""

from ebms.failures import ErrorCode, Failure, Rejection
from ebms.headers import (
    DEFAULT_ACTION,
    DEFAULT_SERVICE,
    INITIATOR,
    PARTY_ID_TYPE,
    RESPONDER,
    SERVICE_TYPE,
    Header,
    Party,
    new_message_id,
)
from ebms.keys import (
    Certificate,
    KeyPair,
    KeyReference,
    Keys,
    fingerprint,
    may_encipher_keys,
    may_sign,
    read_certificate,
)
from ebms.messages import Arrival, Received, Unfit, pack, read
from ebms.mime import MAX_PACKET_BYTES, Packet
from ebms.payloads import PING_PAYLOAD, Payload
from ebms.signals import check_receipt, error, receipt

__all__ = [
    "DEFAULT_ACTION",
    "DEFAULT_SERVICE",
    "INITIATOR",
    "MAX_PACKET_BYTES",
    "PARTY_ID_TYPE",
    "PING_PAYLOAD",
    "RESPONDER",
    "SERVICE_TYPE",
    "Arrival",
    "Certificate",
    "ErrorCode",
    "Failure",
    "Header",
    "KeyPair",
    "KeyReference",
    "Keys",
    "Packet",
    "Party",
    "Payload",
    "Received",
    "Rejection",
    "Unfit",
    "check_receipt",
    "error",
    "fingerprint",
    "may_encipher_keys",
    "may_sign",
    "new_message_id",
    "pack",
    "read",
    "read_certificate",
    "receipt",
]
