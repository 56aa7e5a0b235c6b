"""The web server and the time of receipt: a bid that came in time counts, however long it waits."""

from exchange.reception.busy_locks import around_busy_locks
from exchange.reception.processes import may_hold_bids, register_deadlines
from exchange.reception.tickets import note_auction, note_participant, received_at, step_aside
from exchange.reception.turns import in_turn, require_turn

__all__ = [
    "around_busy_locks",
    "in_turn",
    "may_hold_bids",
    "note_auction",
    "note_participant",
    "received_at",
    "register_deadlines",
    "require_turn",
    "step_aside",
]
