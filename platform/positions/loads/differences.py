"""How loaded holdings differ from those they replace, with what hurts first."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from django.template.defaultfilters import pluralize

from edigas.codes import Direction, Unit
from edigas.intervals import hull
from positions.loads.replacement import Loaded
from positions.models import SoldBack
from registry.models import Participant, Point
from registry.quantities import in_unit, per_day
from ui import formats
from ui.uploads import Total, some_of

# A long file repeats a few periods many times.
period_in_words = lru_cache(maxsize=1024)(formats.period)


class Names(NamedTuple):
    """By their ids."""

    points: Mapping[int, Point]
    shippers: Mapping[int, Participant]


def of_holding(names: Names, each: Loaded) -> str:
    whose = f"{names.points[each.point_id]}, {names.shippers[each.shipper_id]}, {each.account}"
    if each.contract:
        whose += f", contract {each.contract}"
    if each.contracted_at:
        whose += f" of {formats.moment(each.contracted_at, seconds=True)}"
    return f"{whose}: {_capacity(each)}"


def of_sale(sale: SoldBack) -> str:
    return f"{sale.point}, {sale.shipper}, deduction for sale {sale.reference}: {_capacity(sale)}"


def _capacity(each: Loaded | SoldBack) -> str:
    return (
        f"{formats.with_unit(each.quantity, each.unit)} {each.availability.label.lower()} "
        f"{each.direction.label.lower()}, {period_in_words(each.period)}"
    )


def emptied_warnings(
    earlier: Sequence[Loaded], loaded: Sequence[Loaded], names: Names
) -> Iterator[str]:
    kept = {(each.point_id, each.shipper_id) for each in loaded}
    had = dict.fromkeys((each.point_id, each.shipper_id) for each in earlier)
    gone = [f"{names.shippers[s]} at {names.points[p]}" for p, s in had if (p, s) not in kept]
    if gone:
        yield f"Left with no holdings: {some_of(gone)}."


def totals(earlier: Sequence[Loaded], loaded: Sequence[Loaded], names: Names) -> list[Total]:
    """For each point and direction, the greatest fall first."""
    sides: dict[tuple[int, Direction], tuple[list[Loaded], list[Loaded]]]
    sides = defaultdict(lambda: ([], []))
    for side, holdings in enumerate((earlier, loaded)):
        for each in holdings:
            sides[each.point_id, each.direction][side].append(each)
    ranked = []
    for (point_id, direction), (before, after) in sides.items():
        unit, was, becomes = (after or before)[0].unit, _peak(before), _peak(after)
        words = _in_words(before, was, unit), _in_words(after, becomes, unit)
        where = f"{names.points[point_id]}, {direction.label.lower()}"
        ranked.append((becomes - was, Total(where, *words)))
    return [total for _, total in sorted(ranked, key=lambda pair: (pair[0], pair[1].what))]


def _peak(holdings: list[Loaded]) -> Decimal:
    """The most that is booked at any one time, in kWh/d."""
    steps: dict[datetime, Decimal] = defaultdict(Decimal)
    for each in holdings:
        quantity = per_day(each.quantity, each.unit)
        steps[each.period.start] += quantity
        steps[each.period.end] -= quantity
    return max(accumulate(steps[moment] for moment in sorted(steps)), default=Decimal())


def _in_words(holdings: list[Loaded], peak: Decimal, unit: Unit) -> str:
    if not holdings:
        return "nothing"
    span = hull(each.period for each in holdings)
    return (
        f"up to {formats.with_unit(in_unit(peak, unit), unit)} "
        f"({len(holdings)} row{pluralize(holdings)}, {formats.gas_days(span)})"
    )
