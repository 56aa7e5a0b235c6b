"""Bids are taken side by side. One whose outcome may depend on an earlier one waits its turn."""

import time
from collections.abc import Callable
from datetime import timedelta
from typing import TypeVar

from database.advisory import PATIENCE_SECONDS
from edigas.codes import Reason
from edigas.faults import Refusal
from exchange.reception import marks, tickets
from exchange.reception.tickets import Ticket

T = TypeVar("T")

LONGEST_WAIT_SECONDS = 5
_POLL_SECONDS, _POLL_SECONDS_WHEN_HELD_UP = 0.005, 0.02
# A process that is further behind than this hangs, and must not slow the others for ever.
_HOPELESS = timedelta(seconds=30)


class _OutOfTurn(Exception):
    pass


def require_turn() -> None:
    """Within `in_turn`: if an earlier bid may still be waiting, undo this one and let it pass."""
    if (ticket := _ticket_that_may_wait()) and _is_early(ticket):
        raise _OutOfTurn


def in_turn(take: Callable[[], T]) -> T:
    """Call it outside any transaction, so that it holds no lock while it waits."""
    ticket = _ticket_that_may_wait()
    if ticket is None:
        return take()
    try:
        return take()
    except _OutOfTurn:
        pass
    except Refusal as refusal:
        # An earlier withdrawal may yet make room for this bid, but nothing makes it less late.
        if any(fault.reason == Reason.AFTER_DEADLINE for fault in refusal.faults):
            raise
    if not _has_its_turn_within(0 if ticket.is_held_up else PATIENCE_SECONDS, ticket):
        with ticket.standing_by():
            _has_its_turn_within(LONGEST_WAIT_SECONDS - PATIENCE_SECONDS, ticket)
    ticket.has_waited = True
    return take()


def _has_its_turn_within(seconds: float, ticket: Ticket) -> bool:
    give_up_at = time.monotonic() + seconds
    while _is_early(ticket):
        if time.monotonic() >= give_up_at:
            return False
        time.sleep(_POLL_SECONDS_WHEN_HELD_UP if ticket.is_held_up else _POLL_SECONDS)
    return True


def _ticket_that_may_wait() -> Ticket | None:
    ticket = tickets.current.get()
    return ticket if ticket and ticket.may_be_a_bid and not ticket.has_waited else None


def _is_early(ticket: Ticket) -> bool:
    return any(
        mark and ticket.received_at - _HOPELESS < mark < ticket.received_at
        for mark in marks.read_all(ticket.auction_id).values()
    )
