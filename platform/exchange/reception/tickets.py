"""What the server knows about the request that this thread is answering."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import datetime

from django.http import HttpRequest
from django.utils import timezone
from rest_framework.request import Request

# No header can become a key of this form, so no client can choose its own time.
ENVIRON_KEY = "platform.ticket"


@dataclass
class Ticket:
    received_at: datetime
    # For as long as it may be, closings and later first-come bids wait for this request.
    may_be_a_bid: bool = True
    has_waited: bool = False
    # Its thread has been replaced, because it had to wait for long.
    is_held_up: bool = False
    # Only this auction waits for a bid that is held up.
    auction_id: int | None = None
    participant_id: int | None = None
    # Within this block, the request has no claim to a thread or to a database connection.
    standing_by: Callable[[], AbstractContextManager[None]] = nullcontext


current: ContextVar[Ticket | None] = ContextVar("ticket", default=None)


def received_at(request: HttpRequest | Request) -> datetime:
    """When the request's last byte reached the server. Only `serve` can tell; else it is now."""
    ticket: Ticket | None = request.META.get(ENVIRON_KEY)
    return ticket.received_at if ticket else timezone.now()


def step_aside() -> None:
    """This request is no bid, so nothing needs to wait for it."""
    if ticket := current.get():
        ticket.may_be_a_bid = False


def note_auction(auction_id: int) -> None:
    if ticket := current.get():
        ticket.auction_id = auction_id


def note_participant(participant_id: int) -> None:
    """So that all its tokens and people get one share of the threads between them."""
    if ticket := current.get():
        ticket.participant_id = participant_id
