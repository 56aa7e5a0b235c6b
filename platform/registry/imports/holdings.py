"""Holdings from a file. They replace a TSO's holdings at the points that the file names."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime

from django.utils import timezone

from database.locks import Lock, lock
from edigas.codes import Availability, Direction, Unit
from edigas.faults import Fault, quoted, refuse_any
from notation import cells
from notation.dates import parse_moment
from notation.numbers import parse_number
from registry import audit, validation
from registry.actors import Actor
from registry.holdings import bookings
from registry.imports import differences
from registry.imports.report import Report
from registry.models import Holding, Participant, Point, SoldBack
from spreadsheets import progress
from spreadsheets.reading import Column, Row, Rows
from ui import formats

COLUMNS = (
    Column("tso", validation.party_code),
    Column("point", validation.own_or_eic_code),
    Column("shipper", validation.party_code),
    Column("account", validation.own_or_eic_code),
    Column("direction", cells.one_of(*Direction)),
    Column("availability", cells.one_of(*Availability)),
    Column("start", parse_moment),
    Column("end", parse_moment),
    Column("quantity", parse_number, measured_in="unit"),
    Column("unit", cells.one_of(*Unit)),
)
_COPIED = ("direction", "availability", "start", "end", "quantity", "unit")


def load_holdings(rows: Rows, actor: Actor, includes_sales_until: datetime | None = None) -> Report:
    own_points = Point.objects.select_related("tso")
    if not actor.is_operator:
        own_points = own_points.filter(tso=actor.party)
    points = {(point.tso.eic, point.code): point for point in own_points}
    shippers = Participant.objects.shippers().by_eic()
    refuse_any(fault for row in rows for fault in _row_faults(row, points, shippers))
    loaded = [
        Holding(
            point=points[row["tso"], row["point"].code],
            shipper=shippers[row["shipper"]],
            account=row["account"].code,
            **{name: row[name] for name in _COPIED},
        )
        for row in progress.counted(rows, "Matching rows to points and shippers")
    ]
    named = {holding.point for holding in loaded}
    for tso_id in sorted({point.tso_id for point in named}):
        lock(Lock.HOLDINGS, tso_id)
    refuse_any(_account_faults(rows, loaded, named))

    progress.begin("Looking up the holdings before", rows=len(rows))
    earlier = _holdings_at(named)
    sales = SoldBack.objects.deducted().filter(point__in=named).select_related().order_by("id")
    deducted = set(sales.all())
    bookings.replace(
        named,
        earlier=earlier,
        loaded=loaded,
        includes_sales_until=includes_sales_until,
        now=timezone.now(),
    )
    before = Counter(map(_describe, earlier))
    after = Counter(map(_describe, progress.counted(loaded, "Listing the changes")))
    report = Report(
        reading=rows.reading,
        warnings=list(differences.warnings(earlier, loaded, removed=(before - after).total())),
        totals=differences.totals(earlier, loaded),
        added=list((after - before).elements()),
        removed=[*(before - after).elements(), *sorted(map(_describe, deducted - set(sales)))],
        unchanged=(before & after).total(),
        still_deducted={sale.reference: _describe(sale) for sale in sales},
    )
    codes = ", ".join(sorted(point.code for point in named))
    audit.record(actor, "Loaded holdings", f"{codes}: {report}")
    return report


def _holdings_at(points: set[Point]) -> list[Holding]:
    """Sharing their points and shippers, which a join would build again for every row."""
    by_id, shippers = {point.pk: point for point in points}, Participant.objects.in_bulk()
    holdings = list(Holding.objects.filter(point__in=points))
    for each in holdings:
        each.point, each.shipper = by_id[each.point_id], shippers[each.shipper_id]
    return holdings


def _row_faults(
    row: Row, points: dict[tuple[str, str], Point], shippers: dict[str, Participant]
) -> Iterator[Fault]:
    if (row["tso"], row["point"].code) not in points:
        message = f"{quoted(row['point'])} is no point of {row['tso']} that you can load."
        yield row.fault("point", message)
    if row["shipper"] not in shippers:
        yield row.fault("shipper", f"{row['shipper']} is no registered shipper.")
    if row["end"] <= row["start"]:
        yield row.fault("end", "The end must be after the start; it is not itself included.")
    if row["quantity"] < 0:
        yield row.fault("quantity", "A quantity is never negative.")


def _account_faults(rows: list[Row], loaded: list[Holding], named: set[Point]) -> Iterator[Fault]:
    """An account decides who is told of a curtailment, so it has one owner per TSO."""
    kept = Holding.objects.filter(point__tso__in={p.tso_id for p in named}).exclude(point__in=named)
    owners = {
        (tso_id, account): shipper_id
        for tso_id, account, shipper_id in kept.values_list("point__tso", "account", "shipper")
    }
    for row, holding in zip(rows, loaded, strict=True):
        owner = owners.setdefault((holding.point.tso_id, holding.account), holding.shipper_id)
        if owner != holding.shipper_id:
            yield row.fault("account", f"{quoted(holding.account)} belongs to another shipper.")


def _describe(each: Holding | SoldBack) -> str:
    name = each.account if isinstance(each, Holding) else f"deduction for sale {each.reference}"
    return (
        f"{each.point}, {each.shipper}, {name}: {formats.with_unit(each.quantity, each.unit)} "
        f"{each.availability.label.lower()} {each.direction.label.lower()}, "
        f"{formats.period(each.period)}"
    )
