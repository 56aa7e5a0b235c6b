"""Reading a file with the columns that its sender's company has picked before."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from django.db import transaction
from django.db.models import QuerySet

from edigas.faults import Refusal
from registry.actors import Actor
from registry.models import PickedColumn
from spreadsheets.reading import Column, Rows, read_rows
from ui.uploads import some_of


@dataclass(frozen=True, kw_only=True)
class Choices:
    """What the sender says about how to read a file."""

    encoding: str | None = None
    # The column meant by each of the company's own headings. None: as it picked before.
    picked: Mapping[str, str] | None = None
    ends_are_last_days: bool = False


AS_USUAL = Choices()


def read_for(actor: Actor, content: bytes, columns: Sequence[Column], choices: Choices) -> Rows:
    """New columns are left out, with a warning, if the file can be read only without them."""
    read = partial(
        read_rows,
        content,
        encoding=choices.encoding,
        picked=remembered(actor, columns) if choices.picked is None else choices.picked,
        ends_are_last_days=choices.ends_are_last_days,
    )
    try:
        return read(columns)
    except Refusal as refusal:
        if not (new := ", ".join(column.name for column in columns if column.is_new)):
            raise
        try:
            rows = read([column for column in columns if not column.is_new])
        except Refusal:
            raise refusal from None
        causes = some_of(refusal.faults, separator=" ")
        rows.reading.warnings.insert(0, f"These columns are not loaded: {new}. {causes}")
        return rows


def remembered(actor: Actor, columns: Sequence[Column]) -> dict[str, str]:
    return dict(_picks_of(actor, columns).order_by("id").values_list("heading", "column"))


@transaction.atomic
def remember(
    actor: Actor, columns: Sequence[Column], picked: Mapping[str, str], *, among: Collection[str]
) -> None:
    """`among` are the headings of this file. What was picked for another export stays."""
    _picks_of(actor, columns).filter(heading__in=among).delete()
    PickedColumn.objects.bulk_create(
        PickedColumn(participant=actor.participant, kind=_kind(columns), heading=own, column=name)
        for own, name in picked.items()
        if own in among
    )


def _picks_of(actor: Actor, columns: Sequence[Column]) -> QuerySet[PickedColumn]:
    return PickedColumn.objects.filter(participant=actor.participant, kind=_kind(columns))


def _kind(columns: Sequence[Column]) -> str:
    return " ".join(sorted(column.name for column in columns if column.required))
