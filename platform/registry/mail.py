"""E-mail to people. Nothing is sent during a request, so a mail server's trouble never shows."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Protocol

from django.conf import settings

from registry.models import Participant


@dataclass(frozen=True, kw_only=True)
class Mail:
    to: str
    subject: str  # Without the platform's prefix.
    body: str
    # For an invitation: the company to tell if it bounces.
    inviter: Participant | None = None


class Outbox(Protocol):
    def __call__(self, mails: Sequence[Mail], *, now: datetime, urgent: bool) -> None: ...


_outbox: Outbox


def register(outbox: Outbox) -> None:
    """The outbox is in a higher layer, and plugs in here."""
    global _outbox
    _outbox = outbox


def queue(*mails: Mail, now: datetime, urgent: bool = False) -> bool:
    """Store them in the caller's transaction, for a worker to send. False if mail is not set up."""
    if settings.PLATFORM_SENDS_MAIL and mails:
        _outbox(mails, now=now, urgent=urgent)
    return bool(settings.PLATFORM_SENDS_MAIL)
