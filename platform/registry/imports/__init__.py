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


@dataclass(frozen=True)
class Kind:
    columns: Sequence[Column]
    load: Callable[[Rows, Actor], Report]


KINDS = {
    "participants": Kind(market.PARTICIPANT_COLUMNS, market.load_participants),
    "points": Kind(market.POINT_COLUMNS, market.load_points),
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
    rows = read_rows(content, KINDS[kind].columns, encoding=encoding)
    with transaction.atomic():
        report = load(rows, actor)
        transaction.set_rollback(dry_run)
    return report
