"""A notice beside what its recipient held before."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from curtailment.models import Notice
from curtailment.restoring import points_of, restored
from edigas.codes import Direction, Unit
from edigas.documents.curtailment import CapacityPeriod, CurtailedPoint
from edigas.intervals import Interval, hull
from registry.models import Point
from ui import charts


@dataclass(frozen=True)
class Row:
    stated: CapacityPeriod
    period: Interval
    before: Decimal | None


@dataclass(frozen=True)
class Comparison:
    point: Point
    account: str | None
    availability: str | None
    direction: Direction
    unit: Unit
    rows: list[Row]

    @property
    def title(self) -> str:
        name = f"account {self.account}" if self.account else f"{self.availability} total"
        return f"{self.point}, {self.direction.label.lower()}, {name}"

    @property
    def chart(self) -> charts.Chart:
        before = [(row.period, row.before) for row in self.rows if row.before is not None]
        after = [(row.period, row.stated.quantity) for row in self.rows]
        return charts.step_chart(
            title=self.title,
            x_label="Market time (CET/CEST)",
            y_label=self.unit.label,
            lines=[
                charts.Line("Before", charts.over_time(before), "reference"),
                charts.Line("After", charts.over_time(after)),
            ],
            x_ticks=charts.time_ticks(hull(row.period for row in self.rows)),
        )


def compare(notice: Notice) -> list[Comparison]:
    document, points = notice.read_document(), points_of(notice.curtailment.tso)
    found: list[Comparison] = []
    for block in document.points:
        point = points[block.point.code]
        full = (
            restored(replace(document, points=(block,)), points)[0] if point.has_holdings else None
        )
        found += _compare_block(point, block, full)
    return found


def _compare_block(
    point: Point, block: CurtailedPoint, full: CurtailedPoint | None
) -> Iterator[Comparison]:
    for index, account in enumerate(block.accounts):
        before = full.accounts[index].periods if full else ()
        for direction, rows in _rows(account.periods, before):
            yield Comparison(point, account.account.code, None, direction, block.unit, rows)
    for index, total in enumerate(block.totals):
        before = full.totals[index].periods if full else ()
        for direction, rows in _rows(total.periods, before):
            yield Comparison(
                point, None, total.availability.label.lower(), direction, block.unit, rows
            )


def _rows(
    stated: Sequence[CapacityPeriod], full: Sequence[CapacityPeriod]
) -> Iterator[tuple[Direction, list[Row]]]:
    for direction in Direction:
        before = [each for each in full if each.direction is direction]
        rows = [
            Row(each, piece, next((b.quantity for b in before if piece.start in b.period), None))
            for each in sorted(stated, key=lambda each: each.period)
            if each.direction is direction
            for piece in each.period.split_by(b.period for b in before)
        ]
        if rows:
            yield direction, rows
