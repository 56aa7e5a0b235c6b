"""The released name of `exchange.inbound.intake`."""

from exchange.inbound.intake import AlreadyTaken, Carrier, Receipt, receive, rehearsal, submit

__all__ = ["AlreadyTaken", "Carrier", "Receipt", "receive", "rehearsal", "submit"]
