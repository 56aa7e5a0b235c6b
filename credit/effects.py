"""What a change does to headroom, which every preview and every confirmation leads with."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime

from django.db.models import Q

from credit import lines
from credit.headroom import Balance, CreditLine, Days
from credit.models import LineKey
from edigas.gas_days import gas_day_of
from registry.models import Participant
from ui import formats

_TOLD = 3


@dataclass(frozen=True)
class Effect:
    """On one credit line: the tightest of the days that lose headroom, or else that gain some."""

    key: LineKey
    shipper: Participant
    gas_day: date
    before: Balance
    after: Balance

    @property
    def is_loss(self) -> bool:
        return self.after.headroom < self.before.headroom

    def __str__(self) -> str:
        before, after, uncovered = (
            formats.money(amount, self.key.currency)
            for amount in (self.before.headroom, self.after.headroom, self.after.uncovered_use)
        )
        words = (
            f"The headroom of {self.shipper} under {self.key.framework} "
            f"{'falls' if self.is_loss else 'rises'} from {before} to {after} "
            f"on gas day {formats.day(self.gas_day)}"
        )
        if self.after.uncovered_use:
            return f"{words}: overdrawn, with {uncovered} of use uncovered."
        return f"{words}: overdrawn." if self.after.is_overdrawn else f"{words}."


class Effects(list[Effect]):
    """The overdrawn first, then the other losses."""

    @property
    def overdrawn(self) -> list[Effect]:
        return [effect for effect in self if effect.after.is_overdrawn]

    def __str__(self) -> str:
        if not self:
            return "No headroom changes from today on."
        if len(self) <= _TOLD:
            return " ".join(map(str, self))
        overdrawn = len(self.overdrawn)
        return (
            f"Headroom changes in {len(self)} credit lines, of which {overdrawn or 'none'} "
            f"{'are' if overdrawn > 1 else 'is'} overdrawn. Worst off: {self[0]}"
        )


@contextmanager
def watching(tso: Participant, which: Q = Q(), *, now: datetime) -> Iterator[Effects]:
    """The list is filled when the block ends, with what it has done as the TSO sees it."""
    effects, today = Effects(), gas_day_of(now)
    before = lines.read(which & Q(tso=tso), since=today)
    yield effects
    effects += between(before, lines.read(which & Q(tso=tso), since=today), today=today)


def between(before: lines.Lines, after: lines.Lines, *, today: date) -> Effects:
    pairs = {
        key: (before.get(key, CreditLine()), after.get(key, CreditLine()))
        for key in before | after
        if before.get(key) != after.get(key)
    }
    shippers = Participant.objects.in_bulk({key.shipper_id for key in pairs})
    found = [
        Effect(key, shippers[key.shipper_id], day, old.on(day), new.on(day))
        for key, (old, new) in pairs.items()
        if (day := _day_to_show(old, new, today))
    ]
    return Effects(sorted(found, key=_harm))


def _day_to_show(old: CreditLine, new: CreditLine, today: date) -> date | None:
    changed = [
        (gain > 0, headroom, day)
        for days, gain in (new.headroom - old.headroom).within(Days(today))
        for day, headroom in new.headroom.during(days)
    ]
    return min(changed)[-1] if changed else None


def _harm(effect: Effect) -> tuple[object, ...]:
    return not effect.after.is_overdrawn, not effect.is_loss, effect.after.headroom, effect.key
