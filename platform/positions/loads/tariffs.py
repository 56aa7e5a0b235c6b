"""Tariffs from a file. They replace the TSO's tariffs at the points and times that it names."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal

from django.template.defaultfilters import pluralize

from edigas.codes import Availability, Unit
from edigas.faults import quoted, refuse_any
from notation import cells
from notation.numbers import parse_number
from positions import keeping
from positions.compensation import Rate
from positions.loads import common
from positions.models import Load, Tariff
from positions.timeline import united
from registry.actors import Actor
from registry.imports import Kind
from registry.imports.report import Report
from registry.models import Point
from spreadsheets.reading import Column, Row, Rows
from ui import formats


def _by(text: str) -> str:
    if (word := cells.squashed(text)) not in Tariff.By.values:
        raise ValueError(f"{quoted(text)} is not known; write day or hour.")
    return word


COLUMNS = (
    common.TSO,
    common.POINT,
    common.DIRECTION,
    Column("availability", cells.one_of(*Availability)),
    *common.PERIOD,
    Column("price", parse_number, measured_in="currency"),
    Column("unit", cells.one_of(*Unit)),
    Column("currency", cells.currency),
    Column("factor", parse_number, required=False),
    Column("by", _by, required=False, is_spelling_checked=False),
)


def load_tariffs(rows: Rows, actor: Actor, *, now: datetime | None = None) -> Report:
    own = common.OwnPoints(actor)
    refuse_any(
        fault
        for row in rows
        for fault in (*own.faults(row), *common.negative_faults(row, "price", "factor"))
    )
    refuse_any(
        common.overlap_faults(
            rows, lambda row: (own.of(row).pk, row["direction"], row["availability"])
        )
    )
    points, rates = {own.of(row) for row in rows}, [_rate(row, own.of(row)) for row in rows]
    now = common.take_turn(points, now)
    periods = defaultdict(list)
    for each in rates:
        periods[each.point_id].append(each.period)
    named = {point_id: united(times) for point_id, times in periods.items()}
    difference = keeping.rewrite(
        Tariff.objects.filter(point__in=points),
        Rate,
        rates,
        within=lambda each: named[each.point_id],
        now=now,
    )
    report = Report(
        reading=rows.reading,
        scope="The file replaces all tariffs at the points and times that it names.",
        unchanged=difference.unchanged,
    )
    if removed := len(difference.removed):
        report.warnings.append(
            f"{removed} row{pluralize(removed, ' is,s are')} removed or replaced."
        )
    if any(each.period.start < now for each in difference.removed):
        report.warnings.append("This corrects the compensation for gas days gone by.")
    common.record(
        Load.Kind.TARIFFS,
        points,
        report,
        added=difference.added,
        removed=difference.removed,
        describe=lambda each: _describe(each, own.by_id),
        actor=actor,
        now=now,
    )
    return report


def _rate(row: Row, point: Point) -> Rate:
    return Rate(
        common.period_of(row),
        point.pk,
        row["direction"],
        row["availability"],
        row["price"],
        row["unit"],
        row["currency"],
        Decimal(1) if row["factor"] is None else row["factor"],
        row["by"] or Tariff.By.DAY.value,
    )


def _describe(each: Rate, points: Mapping[int, Point]) -> str:
    return (
        f"{points[each.point_id]}, {each.availability.label.lower()} {each.direction.label.lower()}"
        f": {formats.number(each.factor)} × {formats.money(each.price, each.currency)} per "
        f"{each.unit.label}, by {each.by}, {formats.period(each.period)}"
    )


KIND = Kind(
    COLUMNS,
    load_tariffs,
    listing="positions:tariffs",
    explanation="The file replaces all tariffs at the points and times that it names. A price is "
    "for one unit of capacity for one gas day.",
    is_for_tsos=True,
    last_load=common.last_load,
    options=("now",),
)
