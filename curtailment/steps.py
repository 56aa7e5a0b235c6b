"""A curtailment as it is about to be, one stretch of time at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from curtailment import shares
from curtailment.orders import Term
from edigas.codes import Cause, Direction, Unit
from edigas.intervals import Interval
from positions.ceilings import Ceiling
from positions.parts import ByAccount, Held, Parts
from positions.places import Place
from positions.standings import Standing
from registry.models import Point
from registry.quantities import in_unit, total


class Figure(NamedTuple):
    """One account in one step, in the order's unit."""

    account: str
    shipper_id: int
    # Without this curtailment.
    before: Held
    after: Decimal


@dataclass(frozen=True)
class Step:
    """At one point and in one direction, a time in which neither order nor holdings change."""

    point: Point
    direction: Direction
    period: Interval
    source: int
    terms: Sequence[Term]
    # As the book has it so far.
    standing: Standing
    outcome: shares.Outcome

    @property
    def place(self) -> Place:
        return Place(self.point.pk, self.direction)

    @property
    def is_fresh(self) -> bool:
        return self.source in self.outcome.fresh

    @property
    def ceiling(self) -> Ceiling | None:
        return self.outcome.fresh.get(self.source)

    @property
    def usable(self) -> Parts:
        return self.outcome.usable

    @property
    def unit(self) -> Unit:
        overall = (each for each in self.terms if each.subject is None)
        return next(overall, self.terms[0]).unit

    @property
    def capacity(self) -> Decimal | None:
        """The total of firm and interruptible together, where the order has one."""
        return next((t.quantity for t in self.terms if t.subject is None and t.binds), None)

    @property
    def cause(self) -> Cause | None:
        return next((each.cause for each in self.terms if each.cause), None)

    @property
    def told(self) -> ByAccount:
        """In kWh/d."""
        return {**self.ceiling.shares, **self.ceiling.told_less} if self.ceiling else {}

    @cached_property
    def demand(self) -> Parts | None:
        """What is shared by nominations. None where it goes by what is held."""
        if self.ceiling is None or self.ceiling.demands is None:
            return None
        return self.standing.demand(self.found, self.ceiling.demands)

    @property
    def found(self) -> Parts:
        """What the earlier curtailments leave."""
        return self.outcome.found.get(self.source, self.standing.held)

    @cached_property
    def without(self) -> Parts:
        return self.standing.usable_without(self.source)

    @cached_property
    def figures(self) -> list[Figure]:
        unit, without, after = self.unit, self.without, self.usable.totals
        return [
            Figure(account, owner, without.of(account).in_unit(unit), in_unit(after[account], unit))
            for account, owner in self.standing.owners.items()
        ]

    @property
    def before(self) -> Held:
        return self.without.sum.in_unit(self.unit)

    @property
    def flow(self) -> Parts:
        """What counts against the total: by nominations, no more than is asked for."""
        return self.usable.capped(self.demand.totals) if self.demand else self.usable

    @property
    def after(self) -> Decimal:
        return total(in_unit(each, self.unit) for each in self.flow.totals.values())

    @property
    def cut(self) -> Held:
        wanted = self.without.capped(self.demand.totals) if self.demand else self.without
        return wanted.sum.above(self.flow.sum).in_unit(self.unit)
