"""A naive model of positions: a number for each account in each hour, and nothing clever."""

from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction

from tests.support.codes import A, B, C

OWNERS = {"A1": A, "A2": A, "B1": B, "C1": C}
FIRM, INTERRUPTIBLE = KINDS = "firm", "interruptible"
HOURS = range(4)


@dataclass
class Sale:
    shipper: str
    hours: range
    quantity: int
    booked_then: list
    is_included: bool = False


@dataclass
class Cut:
    pk: int
    hours: range
    # An account, FIRM for the firm total, or None for the whole total.
    subject: str | None
    quantity: int


@dataclass
class Model:
    booked: Counter = field(default_factory=Counter)  # By hour, account and kind.
    sales: dict[str, Sale] = field(default_factory=dict)
    cuts: list[Cut] = field(default_factory=list)

    def load(self, booked, *, includes_all):
        fall = Counter()
        for hour in HOURS:
            for account, owner in OWNERS.items():
                key = hour, account, FIRM
                fall[hour, owner] += self.booked[key] - booked[key]
        self.booked, brought_back = booked, set()
        for sale in self.sales.values():
            hours = {(hour, sale.shipper) for hour in sale.hours}
            is_old = hours & brought_back or sale.booked_then == self.booked_by(
                sale.shipper, sale.hours
            )
            if is_old and not includes_all:
                brought_back |= hours if sale.is_included else set()
                sale.is_included = False
                continue
            has_fallen = all(fall[hour, sale.shipper] >= sale.quantity for hour in sale.hours)
            if not sale.is_included and (includes_all or has_fallen):
                sale.is_included = True
                fall.subtract({(hour, sale.shipper): sale.quantity for hour in sale.hours})

    def booked_by(self, shipper, hours):
        own = [account for account, owner in OWNERS.items() if owner == shipper]
        return [sum(self.booked[hour, account, FIRM] for account in own) for hour in hours]

    def held(self, hour):
        held = {(a, kind): self.booked[hour, a, kind] for a in OWNERS for kind in KINDS}
        for sale in self.sales.values():
            owed = sale.quantity * (hour in sale.hours and not sale.is_included)
            for account in (a for a, owner in OWNERS.items() if owner == sale.shipper):
                taken = min(owed, held[account, FIRM])
                held[account, FIRM] -= taken
                owed -= taken
        return held

    def can_sell(self, shipper, hours):
        own = [account for account, owner in OWNERS.items() if owner == shipper]
        return min(sum(self.held(hour)[a, FIRM] for a in own) for hour in hours)

    def shares(self, cut, hour):
        """Unrounded, as if no other cut stood."""
        held = self.held(hour)
        if cut.subject in OWNERS:
            has = held[cut.subject, FIRM] + held[cut.subject, INTERRUPTIBLE]
            return {cut.subject: min(cut.quantity, has)}
        firm, interruptible = (sum(held[a, kind] for a in OWNERS) for kind in KINDS)
        rest = interruptible if cut.subject == FIRM else max(0, cut.quantity - firm)
        return {
            account: held[account, FIRM] * min(1, Fraction(cut.quantity, firm or 1))
            + held[account, INTERRUPTIBLE] * min(1, Fraction(rest, interruptible or 1))
            for account in OWNERS
            if cut.subject is None or held[account, FIRM]
        }
