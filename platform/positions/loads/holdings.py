"""Holdings from a file."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import fields
from datetime import datetime
from functools import cache, partial
from typing import Any

from django.utils import timezone

from database.locks import Lock, lock_all
from edigas.codes import Availability, Unit
from edigas.faults import Fault, quoted, refuse_any
from edigas.intervals import Interval
from notation import cells
from notation.dates import parse_instant
from notation.numbers import parse_number
from positions import changes, keeping, sales
from positions.keeping import Difference
from positions.loads import common, differences
from positions.loads.replacement import Loaded, Replacement
from positions.loads.scope import Scope, ScopeForm
from positions.models import Holding, Load, SoldBack
from registry import validation
from registry.actors import Actor
from registry.imports import Kind
from registry.imports.report import Report
from registry.models import Participant, Point
from spreadsheets import progress
from spreadsheets.reading import Column, Row, Rows


def _not_ahead(contracted_at: datetime) -> datetime:
    if contracted_at > timezone.now():
        raise ValueError("This is in the future. Give the time of contracting.")
    return contracted_at


_new = partial(Column, required=False, is_new=True, is_spelling_checked=False)
COLUMNS = (
    common.TSO,
    common.POINT,
    Column("shipper", validation.party_code),
    common.ACCOUNT,
    common.DIRECTION,
    Column("availability", cells.one_of(*Availability)),
    *common.PERIOD,
    Column("quantity", parse_number, measured_in="unit"),
    Column("unit", cells.one_of(*Unit)),
    _new("contract", cells.text_up_to(200)),
    _new("contracted_at", parse_instant, check=_not_ahead),
)


def load_holdings(rows: Rows, actor: Actor, *, now: datetime | None = None, **asked: Any) -> Report:
    scope, own = Scope(**asked), common.OwnPoints(actor)
    shippers = Participant.objects.shippers().by_eic()
    refuse_any(f for row in rows for f in (*own.faults(row), *_faults(row, shippers, scope)))
    loaded = list(_loaded(rows, own, shippers))
    point_ids = sorted({each.point_id for each in loaded})
    now = common.take_turn([own.by_id[pk] for pk in point_ids], now)
    scope.check(now)
    points = Point.objects.select_related("tso").in_bulk(point_ids)
    by_point: dict[int, list[Loaded]] = {pk: [] for pk in point_ids}
    for each in loaded:
        by_point[each.point_id].append(each)

    progress.begin("Looking up the holdings before", rows=len(rows))
    replacements = [Replacement(points[pk], own, scope, now) for pk, own in by_point.items()]
    replaced = [each for one in replacements for each in one.relist()]
    refuse_any(_account_faults(rows, loaded, points))
    listed = [each for one in replacements for each in one.listed]
    keeping.store(Holding, progress.counted(listed, "Storing rows"))
    reloads = [each.rebook() for each in replacements]
    report = _report(rows, replaced, listed, points, scope, actor, now)

    # Only loads write bookings, so nobody else has had to wait so far.
    lock_all(Lock.POINT, point_ids)
    _follow_up(reloads, report, now)
    return report


def _follow_up(reloads: Sequence[sales.Reloaded], report: Report, now: datetime) -> None:
    """Settle which sales are still deducted, and tell the processes what has changed."""
    point_ids = [each.point_id for each in reloads]
    deducted = SoldBack.objects.deducted().filter(point__in=point_ids)
    before = set(deducted.select_related("point", "shipper"))
    changed = [e for each in reloads for e in each.difference.changed + sales.settle(each, now=now)]
    after = list(deducted.select_related("point", "shipper").order_by("id"))
    report.removed += sorted(map(differences.of_sale, before.difference(after)))
    report.still_deducted = {sale.reference: differences.of_sale(sale) for sale in after}
    Point.objects.filter(pk__in=point_ids).update(holdings_loaded_at=now)
    change = changes.Change(changes.Occasion.HOLDINGS, changes.hours_of(changed), now)
    report.warnings += changes.announce(change)


def _report(
    rows: Rows,
    replaced: Sequence[Loaded],
    listed: Sequence[Loaded],
    points: Mapping[int, Point],
    scope: Scope,
    actor: Actor,
    now: datetime,
) -> Report:
    before, after = Counter(replaced), Counter(progress.counted(listed, "Listing the changes"))
    names = differences.Names(points, Participant.objects.in_bulk())
    added, removed = list((after - before).elements()), list((before - after).elements())
    report = common.record(
        Load.Kind.HOLDINGS,
        rows,
        points.values(),
        Difference(added, removed, unchanged=len(listed) - len(added)),
        scope=str(scope),
        describe=partial(differences.of_holding, names),
        actor=actor,
        now=now,
    )
    report.totals = differences.totals(replaced, listed, names)
    report.warnings += common.removal_warnings(removed)
    if not scope.update:
        report.warnings += differences.emptied_warnings(replaced, listed, names)
    report.warnings += _rank_warnings(points.values())
    return report


def _rank_warnings(points: Collection[Point]) -> Iterator[str]:
    interruptible = Holding.objects.filter(
        point__in=points, availability=Availability.INTERRUPTIBLE
    )
    dated, undated = (
        set(interruptible.filter(contracted_at__isnull=is_empty).values_list("point", "direction"))
        for is_empty in (False, True)
    )
    mixed = {point_id for point_id, _ in dated & undated}
    for point in (each for each in points if each.pk in mixed):
        yield (
            f"At {point}, only some interruptible contracts have a contracted_at. "
            "Those without one are interrupted first."
        )


def _loaded(
    rows: Rows, points: common.OwnPoints, shippers: Mapping[str, Participant]
) -> Iterator[Loaded]:
    period: Callable[[datetime, datetime], Interval] = cache(Interval)
    for row in progress.counted(rows, "Matching rows to points and shippers"):
        yield Loaded(
            period(row["start"], row["end"]),
            points.of(row).pk,
            row["direction"],
            shippers[row["shipper"]].pk,
            row["account"].code,
            row["availability"],
            row["quantity"],
            row["contract"] or "",
            row["contracted_at"],
            row["unit"],
        )


def _faults(row: Row, shippers: Collection[str], scope: Scope) -> Iterator[Fault]:
    if row["shipper"] not in shippers:
        yield row.fault("shipper", f"{row['shipper']} is no registered shipper.")
    if scope.update and not row["contract"]:
        yield row.fault("contract", "In an update, every row needs its contract.")
    yield from common.negative_faults(row, "quantity")


def _account_faults(
    rows: Rows, loaded: Sequence[Loaded], points: Mapping[int, Point]
) -> Iterator[Fault]:
    """An account decides who is told of a curtailment, so it has one owner per TSO."""
    kept = Holding.objects.filter(point__tso__in={each.tso_id for each in points.values()})
    owners = {
        (tso_id, account): owner
        for tso_id, account, owner in kept.values_list(
            "point__tso", "account", "shipper"
        ).distinct()
    }
    for row, each in zip(rows, loaded, strict=True):
        key = points[each.point_id].tso_id, each.account
        if owners.setdefault(key, each.shipper_id) != each.shipper_id:
            yield row.fault("account", f"{quoted(each.account)} belongs to another shipper.")


KIND = Kind(
    COLUMNS,
    load_holdings,
    listing="positions:holdings",
    explanation="The file replaces all holdings at the points that it names, from now on. A bare "
    "date is the start of that gas day, and the end is not included.",
    is_for_tsos=True,
    last_load=common.last_load,
    options=("now", *(each.name for each in fields(Scope))),
    form=ScopeForm,
)
