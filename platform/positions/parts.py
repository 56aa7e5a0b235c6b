"""Capacity in its two parts, firm and interruptible."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from decimal import Decimal

from edigas.codes import Availability, Unit
from registry.quantities import ZERO, in_unit, total

FIRM, INTERRUPTIBLE = Availability.FIRM, Availability.INTERRUPTIBLE
# In kWh/d, in order of the accounts' names, which settles ties in a share.
ByAccount = Mapping[str, Decimal]


@dataclass(frozen=True, slots=True)
class Held:
    """Of one account, or of several together."""

    firm: Decimal = ZERO
    interruptible: Decimal = ZERO

    @property
    def total(self) -> Decimal:
        return self.firm + self.interruptible

    def of(self, availability: Availability | None) -> Decimal:
        if availability is None:
            return self.total
        return self.firm if availability == FIRM else self.interruptible

    def in_unit(self, unit: Unit) -> "Held":
        """From kWh/d."""
        return Held(in_unit(self.firm, unit), in_unit(self.interruptible, unit))

    def above(self, other: "Held") -> "Held":
        return Held(
            max(ZERO, self.firm - other.firm), max(ZERO, self.interruptible - other.interruptible)
        )


@dataclass(frozen=True, slots=True)
class Parts:
    """Of each account at a point. `firm` lists them all, `interruptible` only those with any."""

    firm: ByAccount
    interruptible: ByAccount

    def of(self, account: str) -> Held:
        return Held(self.firm.get(account, ZERO), self.interruptible.get(account, ZERO))

    def total_of(self, account: str) -> Decimal:
        return self.firm.get(account, ZERO) + self.interruptible.get(account, ZERO)

    @property
    def totals(self) -> dict[str, Decimal]:
        both = {account: self.firm[account] + q for account, q in self.interruptible.items()}
        return {**self.firm, **both}

    @property
    def sum(self) -> Held:
        return Held(total(self.firm.values()), total(self.interruptible.values()))

    def only(self, accounts: Collection[str], availability: Availability | None = None) -> "Parts":
        firm = {account: q for account, q in self.firm.items() if account in accounts}
        interruptible = {a: q for a, q in self.interruptible.items() if a in accounts}
        return Parts(
            dict.fromkeys(firm, ZERO) if availability == INTERRUPTIBLE else firm,
            {} if availability == FIRM else interruptible,
        )

    def updated(self, some: "Parts", availability: Availability | None = None) -> "Parts":
        return Parts(
            self.firm if availability == INTERRUPTIBLE else {**self.firm, **some.firm},
            {**self.interruptible, **some.interruptible},
        )

    def capped(self, most: ByAccount, *, most_firm: ByAccount | None = None) -> "Parts":
        """What an account loses comes off its interruptible capacity first."""
        firm = _lowered(_lowered(self.firm, most_firm or {}), most)
        room = {a: most[a] - firm[a] for a in self.interruptible if a in most}
        return Parts(firm, _lowered(self.interruptible, room))


def _lowered(figures: ByAccount, most: ByAccount) -> ByAccount:
    if not most:
        return figures
    return {a: most[a] if most.get(a, q) < q else q for a, q in figures.items()}
