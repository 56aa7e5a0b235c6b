"""Registry files. Each is loaded whole or not at all."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from django.db import transaction

from edigas.codes import Reason
from edigas.faults import Refusal
from registry.actors import Actor
from registry.imports import market
from registry.imports.report import Report
from registry.uploads.forms import SpreadsheetForm
from registry.uploads.reading import AS_USUAL, Choices, read_for
from spreadsheets.reading import Column, Rows
from ui.uploads import some_of


@dataclass(frozen=True)
class Kind:
    columns: Sequence[Column]
    # Takes the rows, the actor and any of `options` by name.
    load: Callable[..., Report]
    # The page that lists what is loaded, by its name.
    listing: str
    explanation: str = "Rows are added or updated, never removed."
    is_for_tsos: bool = False
    options: Collection[str] = ()
    # It asks for the options.
    form: type[SpreadsheetForm] = SpreadsheetForm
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


# Other apps add theirs when they start. Each kind gets a page, and a choice in `import_registry`.
KINDS = {
    "participants": Kind(
        market.PARTICIPANT_COLUMNS, market.load_participants, "registry:participants"
    ),
    "points": Kind(
        market.POINT_COLUMNS,
        market.load_points,
        "registry:points",
        added=market.ADDED_POINT_COLUMNS,
    ),
}


def import_file(
    *,
    kind: str,
    content: bytes,
    actor: Actor,
    choices: Choices = AS_USUAL,
    dry_run: bool = False,
    **options: Any,
) -> Report:
    given = {name: value for name, value in options.items() if value}
    if unknown := [name.replace("_", " ") for name in given if name not in KINDS[kind].options]:
        raise Refusal(Reason.SEMANTIC, f"A load of {kind} does not take: {', '.join(unknown)}.")
    rows, warnings = KINDS[kind].read(partial(read_for, actor, content, choices=choices))
    with transaction.atomic():
        report = KINDS[kind].load(rows, actor, **given)
        transaction.set_rollback(dry_run)
    report.warnings[:0] = warnings
    return report
