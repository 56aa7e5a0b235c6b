"""Registry files. Each is loaded whole or not at all."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any

from django.db import transaction

from edigas.codes import Reason
from edigas.faults import Refusal
from registry.actors import Actor
from registry.imports import market
from registry.imports.report import Report
from registry.uploads.forms import SpreadsheetForm
from registry.uploads.reading import AS_USUAL, Choices, read_for
from spreadsheets.reading import Column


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
    # In words, the last load of this kind into what an actor may load. A kind for TSOs needs it.
    last_load: Callable[[str, Actor], str] | None = None


# Other apps add theirs when they start. Each kind gets a page, and a choice in `import_registry`.
KINDS = {
    "participants": Kind(
        market.PARTICIPANT_COLUMNS, market.load_participants, "registry:participants"
    ),
    "points": Kind(market.POINT_COLUMNS, market.load_points, "registry:points"),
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
    rows = read_for(actor, content, KINDS[kind].columns, choices)
    with transaction.atomic():
        report = KINDS[kind].load(rows, actor, **given)
        transaction.set_rollback(dry_run)
    return report
