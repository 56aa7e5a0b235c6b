"""How a point's new capacity falls on the accounts that hold capacity there."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal

from registry.quantities import ZERO, pro_rata, total


@dataclass(frozen=True, slots=True)
class Held:
    firm: Decimal = ZERO
    interruptible: Decimal = ZERO

    @property
    def total(self) -> Decimal:
        return self.firm + self.interruptible

    def set_to(self, quantity: Decimal) -> "Held":
        """One account at a stated capacity. Its interruptible part is the first to go."""
        interruptible = min(self.interruptible, max(ZERO, quantity - self.firm))
        if self.interruptible and not self.firm:
            interruptible = quantity
        return Held(quantity - interruptible, interruptible)


def combined(accounts: Iterable[Held]) -> Held:
    listed = list(accounts)
    return Held(total(each.firm for each in listed), total(each.interruptible for each in listed))


def cut_to(capacity: Decimal, accounts: Mapping[str, Held]) -> dict[str, Held]:
    """Cut interruptible capacity first, then firm, each pro rata to what is held."""
    firm = pro_rata(capacity, [held.firm for held in accounts.values()])
    rest = capacity - total(firm)
    interruptible = pro_rata(rest, [held.interruptible for held in accounts.values()])
    return dict(zip(accounts, map(Held, firm, interruptible), strict=True))
