from exchange.models.archive import Message
from exchange.models.as4 import Agreement, Route, Transmission
from exchange.models.outbox import Alert, Attempt, Delivery, Letter
from exchange.models.reception import WebProcess
from exchange.models.restores import Restore
from exchange.models.work import Heartbeat, Job, Outage

__all__ = [
    "Agreement",
    "Alert",
    "Attempt",
    "Delivery",
    "Heartbeat",
    "Job",
    "Letter",
    "Message",
    "Outage",
    "Restore",
    "Route",
    "Transmission",
    "WebProcess",
]
