"""The only writer of limits, so that no figure changes without its ledger entry."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from operator import attrgetter

from credit.models import FIGURES, LedgerEntry, Limit
from exchange import due_work
from registry.db.bulk import save_all

REVIEW = "credit.review"
figures_of = attrgetter(*FIGURES)


class Posting:
    """Changes to one TSO's limits, made under its credit lock."""

    def __init__(self, now: datetime) -> None:
        self.now = now
        self.entries: list[tuple[Limit, LedgerEntry]] = []

    def add(
        self,
        limit: Limit,
        kind: LedgerEntry.Kind,
        *,
        message_id: int | None = None,
        use_id: int | None = None,
        moved: Decimal | None = None,
    ) -> None:
        """Record the limit as the caller has just changed it."""
        figures = dict(zip(FIGURES, figures_of(limit), strict=True))
        entry = LedgerEntry(
            limit_id=limit.pk,
            kind=kind.value,
            at=self.now,
            message_id=message_id,
            use_id=use_id,
            moved=moved,
            **figures,
        )
        self.entries.append((limit, entry))

    @property
    def limits(self) -> Sequence[Limit]:
        return list({id(limit): limit for limit, _ in self.entries}.values())

    def save(self) -> None:
        if not self.entries:
            return
        save_all(self.limits, update_fields=[*FIGURES, "document"])
        for limit, entry in self.entries:
            entry.limit_id = limit.pk
        save_all([entry for _, entry in self.entries])
        due_work.schedule(REVIEW, self.entries[0][0].tso_id, due_at=self.now)
