"""Registry files. Each is loaded whole or not at all."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial

from django.db import transaction

from edigas.codes import Reason
from edigas.faults import Refusal
from registry.actors import Actor
from registry.imports import holdings, market
from registry.imports.report import Report
from spreadsheets.reading import Column, Rows, read_rows
from ui.uploads import some_of


@dataclass(frozen=True)
class Kind:
    columns: Sequence[Column]
    load: Callable[[Rows, Actor], Report]
    # Optional columns under whose headings the files of an earlier release may hold anything.
    added: Sequence[str] = ()

    def read(self, read_as: Callable[[Sequence[Column]], Rows]) -> tuple[Rows, list[str]]:
        """The rows, and warnings. A fault in an added column costs only the added columns."""
        try:
            return read_as(self.columns), []
        except Refusal as refusal:
            if not self.added:
                raise
            try:
                rows = read_as([each for each in self.columns if each.name not in self.added])
            except Refusal:
                raise refusal from None
            left_out = f"The columns {', '.join(self.added)} are not loaded."
            return rows, [f"{left_out} {some_of(refusal.faults, separator=' ')}"]


KINDS = {
    "participants": Kind(market.PARTICIPANT_COLUMNS, market.load_participants),
    "points": Kind(market.POINT_COLUMNS, market.load_points, market.ADDED_POINT_COLUMNS),
    "holdings": Kind(holdings.COLUMNS, holdings.load_holdings),
}


def import_file(
    *,
    kind: str,
    content: bytes,
    actor: Actor,
    encoding: str | None = None,
    dry_run: bool = False,
    includes_sales_until: datetime | None = None,
) -> Report:
    load = KINDS[kind].load
    if includes_sales_until:
        if kind != "holdings":
            raise Refusal(Reason.SEMANTIC, f"Only holdings include sales; {kind} do not.")
        load = partial(holdings.load_holdings, includes_sales_until=includes_sales_until)
    rows, warnings = KINDS[kind].read(partial(read_rows, content, encoding=encoding))
    with transaction.atomic():
        report = load(rows, actor)
        transaction.set_rollback(dry_run)
    report.warnings[:0] = warnings
    return report
