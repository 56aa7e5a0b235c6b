"""Tariffs from a file. They replace the TSO's tariffs at the points and times that it names."""

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from functools import partial
from operator import attrgetter

from edigas.codes import Availability, Unit
from edigas.faults import quoted
from notation import cells
from notation.numbers import parse_number
from positions import keeping
from positions.compensation import Rate
from positions.loads import common
from positions.models import Load, Tariff
from registry.actors import Actor
from registry.imports import Kind
from registry.imports.report import Report
from registry.models import Point
from spreadsheets.reading import Column, Row, Rows
from ui import formats

_SCOPE = "The file replaces all tariffs at the points and times that it names."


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
    common.refuse_bad_rows(
        rows, own, amounts=["price", "factor"], once_for=["direction", "availability"]
    )
    points, rates = {own.of(row) for row in rows}, [_rate(row, own.of(row)) for row in rows]
    now = common.take_turn(points, now)
    within = common.times_named(rates, attrgetter("point_id"))
    stored = Tariff.objects.filter(point__in=points)
    difference = keeping.rewrite(stored, Rate, rates, within=within, now=now)
    report = common.record(
        Load.Kind.TARIFFS,
        rows,
        points,
        difference,
        scope=_SCOPE,
        describe=partial(_describe, own.by_id),
        actor=actor,
        now=now,
    )
    report.warnings += common.removal_warnings(difference.removed)
    if any(each.period.start < now for each in difference.removed):
        report.warnings.append("This corrects the compensation for gas days gone by.")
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


def _describe(points: Mapping[int, Point], each: Rate) -> str:
    return (
        f"{points[each.point_id]}, {each.availability.label.lower()} {each.direction.label.lower()}"
        f": {formats.number(each.factor)} × {formats.money(each.price, each.currency)} per "
        f"{each.unit.label}, by {each.by}, {formats.period(each.period)}"
    )


KIND = Kind(
    COLUMNS,
    load_tariffs,
    listing="positions:tariffs",
    explanation=f"{_SCOPE} A price is for one unit of capacity for one gas day.",
    is_for_tsos=True,
    last_load=common.last_load,
    options=("now",),
)
