"""From bookings, sales, nominations and ceilings to positions. All figures are in kWh/d."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

from edigas.codes import Availability, Direction
from edigas.intervals import Interval
from positions.ceilings import Basis, Ceiling, Rule
from positions.parts import FIRM, INTERRUPTIBLE, ByAccount, Held, Parts
from positions.ranks import UNDATED, Contract, Contracts
from positions.timeline import in_force, overlap
from registry.quantities import ZERO


class Entry(NamedTuple):
    """A booking or, if it names one, the deduction for a sale. A sale need not name its account."""

    period: Interval
    point_id: int
    direction: Direction
    shipper_id: int
    account: str
    availability: Availability
    quantity: Decimal
    contract: str = ""
    contracted_at: datetime | None = None
    sale_id: int | None = None


class Nominated(NamedTuple):
    period: Interval
    point_id: int
    direction: Direction
    shipper_id: int
    account: str
    quantity: Decimal


class Layer(NamedTuple):
    """One curtailment, with what it found and what it left."""

    ceiling: Ceiling
    before: Parts
    after: Parts


@dataclass(frozen=True)
class Standing:
    """Where the accounts stand, in one direction and one stretch of time."""

    # The shipper behind each account, in order of the accounts' names.
    owners: dict[str, int]
    # Those with a booking of firm capacity, however small.
    firm_holders: frozenset[str]
    contracts: Contracts
    booked: Parts
    # Less the sales that named the account. The others could as well come from another.
    sellable: Parts
    held: Parts
    nominations: Mapping[str, Nominated]
    # The oldest curtailment's first.
    ceilings: Sequence[Ceiling]

    @cached_property
    def layers(self) -> list[Layer]:
        layers, before = [], self.held
        for each in self.ceilings:
            layers.append(Layer(each, before, self.under(each, before)))
            before = layers[-1].after
        return layers

    @property
    def usable(self) -> Parts:
        return self.layers[-1].after if self.ceilings else self.held

    def usable_without(self, source: int | None) -> Parts:
        left = self.held
        for each in self.ceilings:
            if each.source != source:
                left = self.under(each, left)
        return left

    def under(self, ceiling: Ceiling, parts: Parts) -> Parts:
        return ceiling.left_of(parts, self.owners, self.contracts)

    def goes_by_nominations(self, rule: Rule) -> bool:
        """Hours for which nobody has nominated go by what is held."""
        return bool(rule.basis is Basis.NOMINATIONS and rule.totals and self.nominations)

    def demand(self, parts: Parts, cut_from: ByAccount) -> Parts:
        """The nomination, or what a cut account was cut from if that is higher, within `parts`."""
        nominated = {account: each.quantity for account, each in self.nominations.items()}
        return parts.capped(
            {a: max(nominated.get(a, ZERO), cut_from.get(a, ZERO)) for a in self.owners}
        )

    def wanted(self, parts: Parts, ceiling: Ceiling) -> Parts:
        """What a loss is counted from. First nominations count at once, before any fresh shares."""
        if self.goes_by_nominations(ceiling.rule):
            return self.demand(parts, ceiling.demands or {})
        return parts

    def holders_of(self, availability: Availability) -> frozenset[str]:
        return self.firm_holders if availability == FIRM else frozenset(self.booked.interruptible)

    def sum_of(self, parts: Parts, shipper_id: int | None = None) -> Held:
        """Over one shipper's accounts, or over all."""
        if shipper_id is None:
            return parts.sum
        return parts.only({a for a, owner in self.owners.items() if owner == shipper_id}).sum

    def capacity_of(
        self, subject: str | Availability, parts: Parts, shipper_id: int | None = None
    ) -> Decimal:
        """Of an account or a total. With a shipper, only its own: a sum would give away others'."""
        if isinstance(subject, Availability):
            return self.sum_of(parts, shipper_id).of(subject)
        return parts.total_of(subject) if shipper_id in (None, self.owners.get(subject)) else ZERO

    def to_sell(self, availability: Availability) -> dict[tuple[int, str], Decimal]:
        """What each shipper can sell from each of its accounts and, with none named, in all."""
        found: dict[tuple[int, str], Decimal] = defaultdict(Decimal)
        for account, owner in self.owners.items():
            found[owner, account] = self.sellable.of(account).of(availability)
            found[owner, ""] += self.held.of(account).of(availability)
        return dict(found)


class Positions:
    """A point's standings over a period, in one direction."""

    def __init__(self, stretches: list[tuple[Interval, Standing]]) -> None:
        self._stretches = stretches

    def __iter__(self) -> Iterator[tuple[Interval, Standing]]:
        return iter(self._stretches)

    @property
    def periods(self) -> list[Interval]:
        return [period for period, _ in self]

    @property
    def owners(self) -> dict[str, int]:
        found = {code: owner for _, each in self for code, owner in each.owners.items()}
        return dict(sorted(found.items()))

    def at(self, piece: Interval) -> Standing:
        """As the piece starts."""
        return self._stretches[self._index(piece)][1]

    def during(self, period: Interval) -> Iterator[tuple[Interval, Standing]]:
        for index in range(self._index(period), len(self._stretches)):
            stretch, standing = self._stretches[index]
            if stretch.start >= period.end:
                return
            yield overlap(stretch, period), standing

    def _index(self, period: Interval) -> int:
        return bisect_right(self._stretches, period.start, key=lambda each: each[0].start) - 1


def positions_from(
    period: Interval,
    entries: Sequence[Entry],
    nominations: Sequence[Nominated] = (),
    ceilings: Sequence[Ceiling] = (),
) -> Positions:
    """All of them are of one point and one direction."""
    everything: list[Entry | Nominated | Ceiling] = [*entries, *nominations, *ceilings]
    pieces = period.split_by({each.period for each in everything})
    standings = map(
        _standing,
        in_force(pieces, entries),
        in_force(pieces, nominations),
        in_force(pieces, ceilings),
    )
    return Positions(list(zip(pieces, standings, strict=True)))


def _standing(
    entries: list[Entry], nominations: list[Nominated], ceilings: list[Ceiling]
) -> Standing:
    bookings = sorted((each for each in entries if not each.sale_id), key=attrgetter("account"))
    owners = {each.account: each.shipper_id for each in bookings}
    firm, ranks = dict.fromkeys(owners, ZERO), defaultdict[str, dict[datetime, Decimal]](dict)
    for each in bookings:
        if each.availability == FIRM:
            firm[each.account] += each.quantity
        else:
            own, rank = ranks[each.account], each.contracted_at or UNDATED
            own[rank] = own.get(rank, ZERO) + each.quantity
    booked = Parts(firm, {account: sum(own.values(), ZERO) for account, own in ranks.items()})
    sales = [each for each in entries if each.sale_id]
    sellable, held = _less_sales(booked, sales, owners) if sales else (booked, booked)
    return Standing(
        owners,
        frozenset(each.account for each in bookings if each.availability == FIRM),
        {account: sorted(map(Contract._make, own.items())) for account, own in ranks.items()},
        booked,
        sellable,
        held,
        {each.account: each for each in nominations},
        sorted(ceilings, key=attrgetter("source")),
    )


def _less_sales(booked: Parts, sales: list[Entry], owners: dict[str, int]) -> tuple[Parts, Parts]:
    firm, interruptible = (
        _deducted(figures, [each for each in sales if each.availability == part], owners)
        for part, figures in ((FIRM, booked.firm), (INTERRUPTIBLE, booked.interruptible))
    )
    return Parts(firm[0], interruptible[0]), Parts(firm[1], interruptible[1])


def _deducted(
    booked: ByAccount, sales: list[Entry], owners: dict[str, int]
) -> tuple[ByAccount, ByAccount]:
    """A sale comes from the account that it names, and else from the first that has enough."""
    sellable = dict(booked)
    owed: dict[int, Decimal] = defaultdict(Decimal)
    for sale in sales:
        taken = ZERO
        if sale.account in sellable and owners[sale.account] == sale.shipper_id:
            taken = min(sale.quantity, sellable[sale.account])
            sellable[sale.account] -= taken
        owed[sale.shipper_id] += sale.quantity - taken
    held = {}
    for account, quantity in sellable.items():
        taken = min(quantity, owed[owners[account]])
        owed[owners[account]] -= taken
        held[account] = quantity - taken
    return sellable, held
