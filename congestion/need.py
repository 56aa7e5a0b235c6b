"""How much a point is over its new total."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from congestion.models import Congestion
from curtailment.planning import sharing
from curtailment.planning.steps import Step
from curtailment.positions import Baseline
from database.fields import overlapping
from edigas.codes import Reason, Unit
from edigas.faults import Refusal
from edigas.intervals import Interval
from registry.holdings.cuts import Held
from registry.holdings.timeline import in_force
from registry.models import CeilingEntry
from registry.quantities import ZERO, in_unit, per_day


@dataclass(frozen=True)
class Stretch:
    """The point's sums while nothing changes, in kWh/d."""

    held: Held
    usable: Decimal
    # A standing curtailment has the very same total, and keeps the point to it.
    is_cut_already: bool


@dataclass(frozen=True)
class Need:
    """Each figure is the most at any time in the period.

    It goes by what is held, since that is what a buy-back lowers, and since another curtailment
    may be lifted while this total still holds.
    """

    # The cut as it would be if nothing more were bought back.
    steps: list[Step]
    stretches: list[Stretch]
    kwh_per_day: Decimal
    unit: Unit

    @classmethod
    def of(cls, congestion: Congestion, period: Interval | None = None) -> "Need":
        point, unit = congestion.point, congestion.unit
        if not point.has_holdings:
            raise Refusal(
                Reason.SEMANTIC,
                f"No holdings are loaded for {point}, so nothing says how much is over. Load "
                "them, or curtail its total.",
            )
        restriction = sharing.Restriction(
            point, congestion.direction, period or congestion.period, congestion.capacity
        )
        baseline, new_total = Baseline(point.tso), per_day(congestion.capacity, unit)
        steps = sharing.plan([restriction], unit, baseline)
        return cls(steps, list(_stretches(restriction, new_total, baseline)), new_total, unit)

    @property
    def held(self) -> Decimal:
        return in_unit(max(each.held.total for each in self.stretches), self.unit)

    @property
    def usable(self) -> Decimal:
        return in_unit(max(each.usable for each in self.stretches), self.unit)

    @property
    def firm(self) -> Decimal:
        return in_unit(max(each.held.firm for each in self.stretches), self.unit)

    @property
    def interruptible(self) -> Decimal:
        return in_unit(max(each.held.interruptible for each in self.stretches), self.unit)

    @property
    def firm_over(self) -> Decimal:
        return self._rounded_up(max(self._over(each.held.firm) for each in self.stretches))

    @property
    def interruptible_over(self) -> Decimal:
        held = (each.held for each in self.stretches)
        return self._rounded_up(max(self._over(h.total) - self._over(h.firm) for h in held))

    @property
    def is_over(self) -> bool:
        return bool(self.firm_over or self.interruptible_over)

    @property
    def needs_a_cut(self) -> bool:
        """Fresh shares of a curtailment to the same total do all that a second one would."""
        return any(
            self._over(each.held.total) for each in self.stretches if not each.is_cut_already
        )

    @property
    def digest(self) -> str:
        return hashlib.sha256(repr(self).encode()).hexdigest()

    def _over(self, kwh_per_day: Decimal) -> Decimal:
        return max(ZERO, kwh_per_day - self.kwh_per_day)

    def _rounded_up(self, kwh_per_day: Decimal) -> Decimal:
        """So that buying this much is enough."""
        return abs(in_unit(-kwh_per_day, self.unit))


def _stretches(
    restriction: sharing.Restriction, new_total: Decimal, baseline: Baseline
) -> Iterator[Stretch]:
    point, direction, period = restriction.point, restriction.direction, restriction.period
    positions = baseline.under_others(point, direction, period)
    totals = CeilingEntry.objects.filter(
        overlapping(period), point=point, direction=direction, account="", shipper=None
    )
    for (_, standing), ceilings in zip(
        positions, in_force(positions.periods, totals.ceilings()), strict=True
    ):
        ordered: dict[int, Decimal] = defaultdict(Decimal)
        for each in ceilings:
            ordered[each.source] += each.kwh_per_day
        usable = standing.sum_of(standing.usable).total
        is_cut_already = new_total in ordered.values() and usable <= new_total
        yield Stretch(standing.sum_of(standing.held), usable, is_cut_already)
