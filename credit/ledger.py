"""The only writer of limits, so that no figure changes without its ledger entry."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from credit.models import FIGURES, LedgerEntry, Limit
from exchange import due_work

REVIEW = "credit.review"
_BATCH = 2000


def entry_for(limit: Limit, kind: LedgerEntry.Kind, *, now: datetime, **cause: Any) -> LedgerEntry:
    """The entry that records this limit as the caller has just changed it."""
    figures = {name: getattr(limit, name) for name in FIGURES}
    return LedgerEntry(limit=limit, kind=kind, at=now, **figures, **cause)


def post(entries: Sequence[LedgerEntry], *, now: datetime) -> None:
    """Store one TSO's entries together with their limits. Call it under that TSO's credit lock."""
    if not entries:
        return
    limits = list({id(entry.limit): entry.limit for entry in entries}.values())
    Limit.objects.bulk_create(
        limits,
        batch_size=_BATCH,
        update_conflicts=True,
        unique_fields=["id"],
        update_fields=[*FIGURES, "document"],
    )
    LedgerEntry.objects.bulk_create(entries, batch_size=_BATCH)
    due_work.schedule(REVIEW, limits[0].tso_id, due_at=now)
