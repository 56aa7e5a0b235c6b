"""How much a point is over its new total."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import cached_property

from django.db.models import QuerySet

from auctions.models import Auction
from congestion.models import Congestion
from curtailment import operations
from curtailment.operations import Draft, Step
from database.fields import overlapping
from edigas.codes import Availability, Reason, Unit
from edigas.faults import Refusal
from edigas.intervals import Interval
from positions.parts import Held
from positions.timeline import stretches_of
from registry.models import Point
from registry.quantities import ZERO, in_unit, per_day, total


def require_holdings(point: Point) -> None:
    if not point.has_holdings:
        raise Refusal(
            Reason.SEMANTIC,
            f"No holdings are loaded for {point}, so nothing says how much is over. Load "
            "them, or curtail its total.",
        )


def buy_backs_beside(congestion: Congestion) -> QuerySet[Auction]:
    auctions = Auction.objects.unfinished().filter(
        overlapping(congestion.period),
        point=congestion.point_id,
        direction=congestion.direction,
        availability=Availability.FIRM,
    )
    return auctions.order_by("id")


def _claimed_in(step: Step) -> Held:
    standing = step.standing
    return (standing.demand(standing.held, {}) if step.demand else standing.held).sum


@dataclass(frozen=True)
class Need:
    """What is over a congestion's total. Each figure is the most at any time in the period.

    It goes by what is held, since that is what a buy-back lowers, and since another curtailment
    may be lifted while this total still holds. By nominations, it is the part of that asked for.
    """

    # The cut as it would be if nothing more were bought back.
    draft: Draft
    # The auctions that are buying firm capacity back there, in any of its hours.
    open_buy_backs: Sequence[Auction]
    kwh_per_day: Decimal
    unit: Unit

    @classmethod
    def of(cls, congestion: Congestion, now: datetime) -> "Need":
        require_holdings(congestion.point)
        unit = congestion.unit
        # First, so that an auction that closes meanwhile is not missed in both.
        open_buy_backs = list(buy_backs_beside(congestion))
        draft = operations.draft(congestion.instruction(), tso=congestion.tso, now=now)
        return cls(draft, open_buy_backs, per_day(congestion.capacity, unit), unit)

    @property
    def steps(self) -> list[Step]:
        return self.draft.ordered_steps

    @cached_property
    def _claims(self) -> list[tuple[Interval, Held]]:
        return [(step.period, _claimed_in(step)) for step in self.steps]

    @property
    def held(self) -> Decimal:
        return in_unit(max(each.standing.held.sum.total for each in self.steps), self.unit)

    @property
    def claimed(self) -> Decimal:
        return in_unit(max(each.total for _, each in self._claims), self.unit)

    @property
    def usable(self) -> Decimal:
        return max(each.before.total for each in self.steps)

    @property
    def is_under_other_cuts(self) -> bool:
        return any(each.standing.ceilings for each in self.steps)

    @property
    def firm(self) -> Decimal:
        return in_unit(max(each.standing.held.sum.firm for each in self.steps), self.unit)

    @property
    def interruptible(self) -> Decimal:
        return in_unit(max(each.interruptible for _, each in self._claims), self.unit)

    @property
    def firm_over(self) -> Decimal:
        return self._rounded_up(max(self._over(each.firm) for _, each in self._claims))

    @property
    def interruptible_over(self) -> Decimal:
        claims = (each for _, each in self._claims)
        return self._rounded_up(max(self._over(h.total) - self._over(h.firm) for h in claims))

    @property
    def to_buy(self) -> Decimal:
        """The firm capacity that is over, less what open buy-backs already want in those hours."""
        left = (
            self._over(claim.firm) - total(per_day(a.quantity - a.bought, a.unit) for a in buying)
            for period, claim in self._claims
            for _, buying in stretches_of(period, self.open_buy_backs)
        )
        return self._rounded_up(max(ZERO, *left))

    @property
    def is_over(self) -> bool:
        return bool(self.firm_over or self.interruptible_over)

    @property
    def needs_a_cut(self) -> bool:
        return not self.draft.is_quiet

    @property
    def figures(self) -> object:
        """All that the dispatcher's choice rests on."""
        steps = [(step.place, step.period, step.capacity, step.figures) for step in self.steps]
        return steps, self.unit, self._claims, self.to_buy, self.needs_a_cut

    def _over(self, kwh_per_day: Decimal) -> Decimal:
        return max(ZERO, kwh_per_day - self.kwh_per_day)

    def _rounded_up(self, kwh_per_day: Decimal) -> Decimal:
        """In the congestion's unit, rounded up so that buying this much is enough."""
        return abs(in_unit(-kwh_per_day, self.unit))
