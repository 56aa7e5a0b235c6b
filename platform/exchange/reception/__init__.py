"""The web server and the time of receipt: a bid that came in time counts, however long it waits."""

from exchange.reception.processes import may_hold_bids, register_deadlines
from exchange.reception.tickets import received_at, step_aside
from exchange.reception.turns import in_turn, require_turn

__all__ = [
    "in_turn",
    "may_hold_bids",
    "received_at",
    "register_deadlines",
    "require_turn",
    "step_aside",
]
