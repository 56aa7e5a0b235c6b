"""Whether a use would fit, in words. Asking draws nothing."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from credit import lines
from credit.headroom import CreditLine, Shortfall, Terms, Tightest, place, room_for
from credit.models import LineKey
from edigas.gas_days import gas_day_of
from registry.actors import Actor
from ui import formats


@dataclass(frozen=True)
class Fit:
    key: LineKey
    terms: Terms
    room: Tightest
    shortfall: Shortfall | None
    today: date

    @property
    def left(self) -> Decimal:
        return self.room.headroom - self.terms.amount

    def __str__(self) -> str:
        if self.shortfall:
            return f"It does not fit. {why_not(self.shortfall, self.key, self.today)}"
        room, left = (formats.money(x, self.key.currency) for x in (self.room.headroom, self.left))
        return (
            f"It fits. The headroom would fall from {room} to {left} on gas day "
            f"{formats.day(self.room.gas_day)}, which is the tightest."
        )


def check(actor: Actor, key: LineKey, terms: Terms, *, now: datetime) -> Fit:
    """By the figures that the actor sees, so a shipper's include its sealed security."""
    today = gas_day_of(now)
    seen = lines.seen_by(actor, lines.only(key), since=min(today, terms.gas_day))
    line = seen.get(key, CreditLine())
    placed = place(terms, line, today=today)
    shortfall = placed if isinstance(placed, Shortfall) else None
    return Fit(key, terms, room_for(terms, line, today=today), shortfall, today)


def why_not(shortfall: Shortfall, key: LineKey, today: date) -> str:
    def money(amount: Decimal) -> str:
        return formats.money(amount, key.currency)

    least = shortfall.least
    words = (
        f"The headroom under {key.framework} is {money(shortfall.headroom)} on gas day "
        f"{formats.day(shortfall.gas_day)}, the first that fails: {money(shortfall.missing)} "
        f"short of the {money(shortfall.needed)} that it needs."
    )
    if least.headroom < shortfall.headroom:
        words += f" It is least on {formats.day(least.gas_day)}, at {money(least.headroom)}."
    if shortfall.gas_day < today:
        words += " That day is past. To draw from today on only, record a use that starts today."
    return words
