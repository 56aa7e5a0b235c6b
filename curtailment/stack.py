"""The ranks of one step, side by side against its total. Positions are percentages of the width."""

from dataclasses import dataclass
from decimal import Decimal

from curtailment.steps import Step
from edigas.codes import Unit
from positions.ranks import UNDATED, interruptible_ranks
from registry.quantities import ZERO, in_unit, per_day, total
from ui import formats

_MOST_RANKS_LISTED = 8


@dataclass(frozen=True)
class Rank:
    name: str
    wanted: Decimal
    served: Decimal
    left: str
    width: str
    served_width: str


@dataclass(frozen=True)
class Stack:
    step: Step
    ranks: list[Rank]
    # Where the total cuts.
    line: str

    @property
    def unit(self) -> Unit:
        return self.step.unit

    @property
    def anchor(self) -> str:
        """The line's label runs towards the middle."""
        return "end" if Decimal(self.line) > 50 else "start"

    @property
    def listed(self) -> list[Rank]:
        """Of many ranks, those around the first that is cut."""
        cut = next((n for n, each in enumerate(self.ranks) if each.served < each.wanted), 0)
        first = max(0, cut - _MOST_RANKS_LISTED // 2)
        return self.ranks[first : first + _MOST_RANKS_LISTED]


def stack_of(steps: list[Step]) -> Stack | None:
    """Of the step with the deepest cut."""
    limited = [each for each in steps if each.capacity is not None and each.standing.owners]
    if not limited:
        return None
    step = max(limited, key=lambda each: each.cut.total)
    wanted, contracts = step.demand or step.found, step.standing.contracts
    served = interruptible_ranks(step.flow, contracts)
    sizes = [("Firm", wanted.sum.firm, step.flow.sum.firm)] + [
        (
            "Interruptible" + (f", contracted {formats.moment(at)}" if at != UNDATED else ""),
            total(claims.values()),
            total(served.get(at, {}).values()),
        )
        for at, claims in interruptible_ranks(wanted, contracts).items()
    ]
    capacity = per_day(step.capacity or ZERO, step.unit)
    if not (whole := max(capacity, wanted.sum.total)):
        return None

    def across(quantity: Decimal) -> str:
        return f"{100 * quantity / whole:.2f}"

    ranks, reached = [], ZERO
    for name, size, part in (each for each in sizes if each[1]):
        figures = in_unit(size, step.unit), in_unit(part, step.unit)
        ranks.append(Rank(name, *figures, across(reached), across(size), across(part)))
        reached += size
    return Stack(step, ranks, across(capacity))
