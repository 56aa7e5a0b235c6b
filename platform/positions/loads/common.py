"""What the loads of holdings, nominations and tariffs have in common."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence, Sized
from datetime import datetime
from itertools import pairwise

from django.template.defaultfilters import pluralize
from django.utils import timezone

from database.locks import Lock, lock_all
from edigas.codes import Direction
from edigas.faults import Fault, quoted, refuse_any
from edigas.intervals import Interval
from notation import cells
from notation.dates import parse_moment
from positions.keeping import Difference, R
from positions.models import Load
from positions.timeline import united
from registry import audit, validation
from registry.actors import Actor
from registry.imports.report import Report
from registry.models import Point
from spreadsheets.reading import Column, Row, Rows
from ui import formats

TSO = Column("tso", validation.party_code)
POINT = Column("point", validation.own_or_eic_code)
ACCOUNT = Column("account", validation.own_or_eic_code)
DIRECTION = Column("direction", cells.one_of(*Direction))
PERIOD = Column("start", parse_moment), Column("end", parse_moment)
_CHANGES_KEPT = 100


class OwnPoints:
    """The points that an actor may load."""

    def __init__(self, actor: Actor) -> None:
        points = Point.objects.select_related("tso")
        own = points if actor.is_operator else points.filter(tso=actor.party)
        self.by_id = own.in_bulk()
        self._by_codes = {(point.tso.eic, point.code): point for point in self.by_id.values()}

    def of(self, row: Row) -> Point:
        return self._by_codes[row["tso"], row["point"].code]

    def faults(self, row: Row) -> Iterator[Fault]:
        """In its point and its period."""
        if (row["tso"], row["point"].code) not in self._by_codes:
            message = f"{quoted(row['point'])} is no point of {row['tso']} that you can load."
            yield row.fault("point", message)
        if row["end"] <= row["start"]:
            yield row.fault("end", "The end must be after the start; it is not itself included.")


def period_of(row: Row) -> Interval:
    return Interval(row["start"], row["end"])


def negative_faults(row: Row, *columns: str) -> Iterator[Fault]:
    for column in columns:
        if (row[column] or 0) < 0:
            yield row.fault(column, f"A {column} is never negative.")


def refuse_bad_rows(
    rows: Rows, own: OwnPoints, *, amounts: Sequence[str], once_for: Sequence[str]
) -> None:
    """No amount is negative, and rows with the same point and `once_for` columns do not overlap."""
    refuse_any(f for row in rows for f in (*own.faults(row), *negative_faults(row, *amounts)))
    refuse_any(_overlap_faults(rows, lambda row: (own.of(row), *(str(row[e]) for e in once_for))))


def _overlap_faults(rows: Iterable[Row], key: Callable[[Row], Hashable]) -> Iterator[Fault]:
    alike = defaultdict(list)
    for row in sorted(rows, key=lambda row: row["start"]):
        alike[key(row)].append(row)
    for own in alike.values():
        for earlier, later in pairwise(own):
            if later["start"] < earlier["end"]:
                yield later.fault(
                    "start", f"This overlaps row {earlier.number}. Give each hour once."
                )


def times_named(
    rows: Iterable[R], key: Callable[[R], Hashable]
) -> Callable[[R], Sequence[Interval]]:
    """For `keeping.rewrite`: a stored row is replaced in the times of the rows with its key."""
    periods = defaultdict(list)
    for each in rows:
        periods[key(each)].append(each.period)
    named = {each: united(own) for each, own in periods.items()}
    return lambda stored: named.get(key(stored), ())


def removal_warnings(removed: Sized) -> Iterator[str]:
    if removed:
        yield f"{len(removed)} row{pluralize(removed, ' is,s are')} removed or replaced."


def take_turn(points: Collection[Point], now: datetime | None) -> datetime:
    """Wait for these TSOs' other loads. Returns the time of this one, which follows theirs."""
    lock_all(Lock.LOADS, (point.tso_id for point in points))
    return now or timezone.now()


def last_load(kind: str, actor: Actor) -> str:
    """By whomever it was made, and by whatever way."""
    loads = Load.objects.visible_to(actor).filter(kind=kind).defer("changes")
    if (load := loads.first()) is None:
        return "none"
    # Not its id, which would tell of other TSOs' loads.
    return f"number {loads.count()}, by {load.loaded_by} on {formats.moment(load.loaded_at)}"


def record(
    kind: Load.Kind,
    rows: Rows,
    points: Collection[Point],
    difference: Difference[R],
    *,
    scope: str,
    describe: Callable[[R], str],
    actor: Actor,
    now: datetime,
) -> Report:
    """Report on a load, and keep each TSO's part of that and an audit entry."""
    report = Report(
        reading=rows.reading,
        scope=scope,
        added=list(map(describe, difference.added)),
        removed=list(map(describe, difference.removed)),
        unchanged=difference.unchanged,
    )
    sections = [
        ("Removed", difference.removed, report.removed),
        ("Added", difference.added, report.added),
    ]
    for tso in {point.tso for point in points}:
        own = {point.pk: point.name for point in points if point.tso == tso}
        lines = {
            name: [text for row, text in zip(changed, texts, strict=True) if row.point_id in own]
            for name, changed, texts in sections
        }
        Load.objects.create(
            tso=tso,
            kind=kind,
            loaded_at=now,
            loaded_by=actor.name,
            point_names=", ".join(sorted(own.values())),
            scope=scope,
            summary=f"{len(lines['Added'])} added, {len(lines['Removed'])} removed",
            changes=[f"{name}: {each}" for name in lines for each in lines[name][:_CHANGES_KEPT]],
        )
    codes = ", ".join(sorted(point.code for point in points))
    audit.record(actor, f"Loaded {kind}", f"{codes}: {report}")
    return report
