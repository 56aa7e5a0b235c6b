"""wsu:Timestamp, by which a sender limits how long its message is good for."""

from collections.abc import Container
from dataclasses import dataclass
from datetime import datetime, timedelta

from ebms.envelopes import Envelope, addresses_of
from ebms.trees import moment, optional

_CLOCK_DIFFERENCE = timedelta(minutes=5)


@dataclass(frozen=True)
class Expiry:
    at: datetime
    is_signed: bool

    def has_passed(self, now: datetime) -> bool:
        return now - _CLOCK_DIFFERENCE > self.at


def expiry_of(envelope: Envelope, signed: Container[str]) -> Expiry | None:
    stamp = optional(envelope.security, "wsu:Timestamp")
    if stamp is None or (end := optional(stamp, "wsu:Expires")) is None:
        return None
    return Expiry(moment(end), any(each in signed for each in addresses_of(stamp)))
