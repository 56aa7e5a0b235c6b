"""Where each shipper stands on a gas day: now, or as it was known at a past moment."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from zlib import crc32

from django.db.models import Q, QuerySet

from credit import lines
from credit.headroom import Balance, CreditLine, Days, Tightest
from credit.models import CreditSettings, LedgerEntry, Limit, LineKey, Use, UseQuerySet, concerning
from registry.actors import Actor
from registry.models import Participant

_AFTER_ALL_LIMITS = 10**17


@dataclass(frozen=True)
class Position:
    tso: Participant
    shipper: Participant
    framework: str
    currency: str
    gas_day: date
    line: CreditLine
    warning_percent: int

    @cached_property
    def pk(self) -> int:
        """To page by: the id of its oldest limit, or a steady number of its own if it has none."""
        valid = [limit.id for limit in self.line.limits if self.gas_day in limit.days]
        name = f"{self.tso.pk} {self.shipper.pk} {self.framework} {self.currency}"
        return min(valid) if valid else _AFTER_ALL_LIMITS + crc32(name.encode())

    @cached_property
    def balance(self) -> Balance:
        return self.line.on(self.gas_day)

    @cached_property
    def tightest(self) -> Tightest:
        """From its gas day on."""
        return self.line.tightest(Days(self.gas_day)) or Tightest(Decimal(0), self.gas_day)

    @property
    def state(self) -> str:
        if self.balance.is_overdrawn:
            return "overdrawn"
        return (
            "nearly_full" if (self.balance.percent_used or 0) >= self.warning_percent else "healthy"
        )

    @property
    def badge(self) -> tuple[str, str]:
        """A style and a label. Unlike `state`, it never says "Healthy" with trouble ahead."""
        if self.state != "overdrawn" and self.tightest.headroom < 0:
            return "overdrawn", "Overdrawn later"
        if not self.line.has_anything_on(self.gas_day):
            return "later", "Starts later"
        return self.state, self.state.replace("_", " ").capitalize()

    @property
    def fullness(self) -> Decimal:
        """To sort by. Use with no limit behind it is the fullest of all."""
        if self.balance.limit > 0:
            return self.balance.used / self.balance.limit
        return Decimal("Infinity" if self.balance.is_overdrawn else 0)


def on_gas_day(
    actor: Actor,
    day: date,
    *,
    known_at: datetime | None = None,
    which: Q = Q(),
    with_later: bool = False,
) -> list[Position]:
    """The fullest first. `with_later` adds the lines that have limits or use only after the day."""
    found = lines.seen_by(actor, which, since=day, known_at=known_at)
    parties = Participant.objects.in_bulk({pk for key in found for pk in key[:2]})
    percents = dict(CreditSettings.objects.values_list("tso", "warning_percent"))
    default = CreditSettings().warning_percent

    def position(key: LineKey, line: CreditLine) -> Position:
        tso, shipper = parties[key.tso_id], parties[key.shipper_id]
        percent = percents.get(tso.pk, default)
        return Position(tso, shipper, key.framework, key.currency, day, line, percent)

    positions = (
        position(key, line)
        for key, line in found.items()
        if line.has_anything_on(day) or (with_later and line.tightest(Days(day)))
    )
    return sorted(positions, key=lambda each: (-each.fullness, each.shipper.name, each.pk))


def limits_of(actor: Actor) -> QuerySet[Limit]:
    return Limit.objects.filter(concerning(actor)).as_seen_by(actor)


def ledger_of(actor: Actor) -> QuerySet[LedgerEntry]:
    return LedgerEntry.objects.filter(concerning(actor, "limit__")).as_seen_by(actor)


def uses_of(actor: Actor) -> UseQuerySet:
    uses = Use.objects.filter(concerning(actor))
    return uses.exclude(is_sealed=True) if actor.is_tso else uses
