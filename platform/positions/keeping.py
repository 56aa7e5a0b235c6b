"""Changing the book without losing what it said before."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Generic, TypeVar

from django.db.models import Model

from database.bulk import batches, save_all
from edigas.intervals import Interval
from positions.models import Kept, KeptQuerySet
from positions.timeline import overlap
from spreadsheets import progress

# A named tuple, as `AtPointQuerySet.rows` makes them.
R = TypeVar("R", bound=Any)


@dataclass
class Difference(Generic[R]):
    added: list[R] = field(default_factory=list)
    removed: list[R] = field(default_factory=list)
    unchanged: int = 0

    @property
    def changed(self) -> list[R]:
        return self.added + self.removed


def rewrite(
    stored: KeptQuerySet,
    kind: type[R],
    fresh: Iterable[R],
    *,
    within: Callable[[R], Sequence[Interval]],
    now: datetime,
) -> Difference[R]:
    """Put `fresh` in the place of the stored rows, in the times that `within` gives for each.

    A row that says the same as before is left alone, so a repeated load writes nothing.
    """
    wanted, difference = Counter(fresh), Difference[R]()
    closed, remainders = [], []
    for pk, row in stored.known().rows(kind).items():
        times = [each for each in within(row) if each.overlaps(row.period)]
        parts = [cut_to_fit(row, each) for each in times]
        same = [each for each in parts if wanted[each]]
        wanted.subtract(same)
        difference.unchanged += len(same)
        if len(same) == len(parts):
            continue
        gone = [each for each in parts if each not in same]
        difference.removed += gone
        closed.append(pk)
        kept = row.period.gaps_left_by(each.period for each in gone)
        remainders += [row._replace(period=each) for each in kept]
    difference.added = list(wanted.elements())
    for batch in batches(closed):
        stored.model.objects.filter(pk__in=batch).update(known_until=now)
    add(stored.model, [*remainders, *difference.added], now=now)
    return difference


def add(model: type[Kept], rows: Sequence[Any], *, now: datetime) -> None:
    progress.begin("Writing the book", rows=len(rows))
    store(model, rows, known_from=now)


def store(model: type[Model], rows: Iterable[Any], **shared: Any) -> None:
    """Insert named tuples. In batches, since model instances take far more memory."""
    for batch in batches(rows):
        save_all([_instance(model, row, shared) for row in batch])


def _instance(model: type[Model], row: Any, shared: dict[str, Any]) -> Model:
    values = dict(zip(row._fields[1:], row[1:], strict=True))
    return model(start=row.period.start, end=row.period.end, **values, **shared)


def cut_to_fit(row: R, window: Interval) -> R:
    fitting: R = (
        row if window.covers(row.period) else row._replace(period=overlap(row.period, window))
    )
    return fitting
