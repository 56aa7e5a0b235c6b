"""What a curtailment does to each point's total, as the book has it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

from curtailment.models import Curtailment
from edigas.codes import Direction, Unit
from edigas.intervals import Interval
from positions import book
from positions.ceilings import Ceiling
from positions.parts import Held
from positions.places import Place
from positions.standings import Standing
from positions.timeline import from_now_on, joined, overlap
from registry.models import Point
from registry.quantities import in_unit, total

_STRETCHES_AHEAD = 4
_MOST_AHEAD = timedelta(days=7)


@dataclass(frozen=True)
class Effect:
    point: Point
    direction: Direction
    period: Interval
    unit: Unit
    # The total that the TSO gave, if it gave one.
    ordered: Decimal | None
    # Without this curtailment, and with it. By nominations, no more than is asked for.
    before: Held
    after: Held
    # In all or, where no holdings say, the sum of the accounts named.
    left: Decimal

    @property
    def cut(self) -> Held:
        return self.before.above(self.after)


def of(curtailment: Curtailment, period: Interval, unit: Unit | None = None) -> list[Effect]:
    """In the curtailment's own unit, unless another is asked for."""
    return _during(curtailment, book.hours_under(curtailment.pk, period), unit)


def now_and_next(curtailment: Curtailment, now: datetime) -> list[Effect]:
    """It reads no more of the book for a year's curtailment than for a week's."""
    first = book.hours_under(curtailment.pk, from_now_on(now), most=_STRETCHES_AHEAD)
    near = {
        place: overlap(hours, Interval(hours.start, hours.start + _MOST_AHEAD))
        for place, hours in first.items()
    }
    return sorted(_during(curtailment, near, None), key=lambda each: each.period.start)


def _during(
    curtailment: Curtailment, hours: dict[Place, Interval], unit: Unit | None
) -> list[Effect]:
    points = Point.objects.in_bulk({place.point_id for place in hours})
    return [
        Effect(points[place.point_id], place.direction, period, *figures)
        for place, window in hours.items()
        for period, figures in joined(_at(place, window, curtailment.pk, unit))
    ]


def _at(
    place: Place, window: Interval, source: int, unit: Unit | None
) -> Iterator[tuple[Interval, tuple[Unit, Decimal | None, Held, Held, Decimal]]]:
    for period, standing in book.positions(*place, window):
        for ceiling in standing.ceilings:
            rule = ceiling.rule
            if ceiling.source == source and (rule.totals or rule.stated.keys() - rule.idle):
                yield period, _figures(ceiling, standing, unit or rule.unit)


def _figures(
    ceiling: Ceiling, standing: Standing, unit: Unit
) -> tuple[Unit, Decimal | None, Held, Held, Decimal]:
    rule = ceiling.rule
    before = standing.wanted(standing.usable_without(ceiling.source), ceiling)
    after = standing.wanted(standing.usable, ceiling)
    ordered = in_unit(total(rule.totals.values()), unit) if rule.totals else None
    left = after.sum.total if standing.owners else total(rule.stated.values())
    return unit, ordered, before.sum.in_unit(unit), after.sum.in_unit(unit), in_unit(left, unit)
