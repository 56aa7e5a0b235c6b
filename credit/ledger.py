"""The only writer of limits, so that no figure changes without its ledger entry.

Call it under the credit lock of the one TSO whose limits change.
"""

from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from operator import attrgetter

from django.db import connection

from credit.models import FIGURES, LedgerEntry, Limit, Use
from database.bulk import save_all
from exchange.jobs import due_work

REVIEW, REVIEW_CHANGES = "credit.review", "credit.review_changes"
figures_of = attrgetter(*FIGURES)


def post_document(
    changed: Mapping[LedgerEntry.Kind, Sequence[Limit]], *, message_id: int, now: datetime
) -> None:
    """Save the limits that a document has changed, each of them once."""
    every_limit = [limit for limits in changed.values() for limit in limits]
    _review_soon(every_limit, now)
    _save(every_limit)
    # The database copies the figures: building thousands of entries here takes much longer.
    figures = ", ".join(map(connection.ops.quote_name, FIGURES))
    with connection.cursor() as cursor:
        for kind, limits in changed.items():
            if ids := ", ".join(f"{limit.pk:d}" for limit in limits):
                cursor.execute(
                    f"INSERT INTO credit_ledgerentry (limit_id, kind, at, message_id, {figures}) "
                    f"SELECT id, %s, %s, %s, {figures} FROM credit_limit "
                    f"WHERE id IN ({ids}) ORDER BY id",
                    [kind.value, connection.ops.adapt_datetimefield_value(now), message_id],
                )


class UsePosting:
    """Draws and releases, of which one limit may see several."""

    def __init__(self, now: datetime) -> None:
        self.now = now
        self.entries: list[LedgerEntry] = []

    def add(self, limit: Limit, use: Use, drawn: Decimal) -> None:
        """Change the limit's use. A release draws less than nothing."""
        if use.is_sealed:
            limit.sealed_use += drawn
        else:
            limit.platform_use += drawn
        kind = LedgerEntry.Kind.DRAWN if drawn > 0 else LedgerEntry.Kind.RELEASED
        self.entries.append(
            LedgerEntry(
                limit=limit,
                kind=kind.value,
                at=self.now,
                use=use,
                moved=abs(drawn),
                is_sealed=use.is_sealed,
                **dict(zip(FIGURES, figures_of(limit), strict=True)),
            )
        )

    def save(self) -> None:
        # Warnings reach the TSO, so sealed use must not even decide when they are looked for.
        _review_soon([entry.limit for entry in self.entries if not entry.is_sealed], self.now)
        _save(list({entry.limit for entry in self.entries}))
        save_all(self.entries)


def _review_soon(limits: Sequence[Limit], now: datetime) -> None:
    for limit in limits:
        limit.awaits_review = True
    if limits:
        due_work.schedule(REVIEW_CHANGES, limits[0].tso_id, due_at=now)


def _save(limits: Sequence[Limit]) -> None:
    save_all(limits, update_fields=[*FIGURES, "document", "awaits_review"])
