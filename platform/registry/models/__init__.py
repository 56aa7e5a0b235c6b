from django.apps import apps

from registry.models.audit import AuditEntry
from registry.models.market import ExchangeRate, Participant, Point, TsoSettings
from registry.models.people import ApiToken, Membership, OperatorContact, SecurityPolicy, User
from registry.models.uploads import PickedColumn

__all__ = [
    "ApiToken",
    "AuditEntry",
    "ExchangeRate",
    "Membership",
    "OperatorContact",
    "Participant",
    "PickedColumn",
    "Point",
    "SecurityPolicy",
    "TsoSettings",
    "User",
]


def __getattr__(name: str) -> type:
    """The book's models, under their released import paths."""
    if name in ("CeilingEntry", "Holding", "SoldBack"):
        return apps.get_model("positions", name, require_ready=False)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
