"""What one curtailment leaves at a point, in one direction and one stretch of time, in kWh/d."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from enum import StrEnum

from edigas.codes import Availability, Unit
from edigas.intervals import Interval
from positions.parts import ByAccount, Parts
from positions.ranks import Contracts, serve
from registry.quantities import ZERO


class Basis(StrEnum):
    """What a total is shared by."""

    HELD = "held"
    NOMINATIONS = "nominations"


@dataclass(frozen=True, kw_only=True)
class Rule:
    """What the TSO has ordered for that time."""

    unit: Unit
    # Under None, the total of firm and interruptible together.
    totals: Mapping[Availability | None, Decimal] = field(default_factory=dict)
    # The TSO's own figures for accounts.
    stated: ByAccount = field(default_factory=dict)
    # Those of them that only fill the time between cuts, and limit nothing.
    idle: frozenset[str] = frozenset()
    # Whoever has booked one of these is told its share.
    shared: tuple[Availability, ...] = ()
    # Where it concerns one shipper's accounts only.
    shipper_id: int | None = None
    basis: Basis = Basis.HELD

    @property
    def has_overall_total(self) -> bool:
        return None in self.totals

    def within_totals(
        self, parts: Parts, *, first: Collection[str], among: Collection[str], contracts: Contracts
    ) -> Parts:
        """The accounts that come `first` keep theirs if it fits. The others share the rest."""
        for availability, capacity in self.totals.items():
            if parts.sum.of(availability) <= capacity:
                continue
            ahead = parts.only({each for each in among if each in first}, availability)
            behind = parts.only({each for each in among if each not in first}, availability)
            rest = max(ZERO, capacity - ahead.sum.total)
            for group, room in ((ahead, capacity), (behind, rest)):
                parts = parts.updated(serve(room, group, contracts, self.unit), availability)
        return parts

    def accounts_in(self, owners: Mapping[str, int]) -> Collection[str]:
        if self.shipper_id is None:
            return owners
        return {account for account, owner in owners.items() if owner == self.shipper_id}


@dataclass(frozen=True, kw_only=True)
class Ceiling:
    """A rule, with the shares that were worked out from it when its notices went out."""

    period: Interval
    # Names the curtailment. Lower ones are applied first.
    source: int
    rule: Rule
    shares: ByAccount = field(default_factory=dict)
    # The firm part of each share, where the rule limits firm capacity alone.
    firm_shares: ByAccount = field(default_factory=dict)
    # The shipper that was told of each share.
    holders: Mapping[str, int] = field(default_factory=dict)
    # Accounts that were told less than their share, since a later curtailment cut deeper.
    told_less: ByAccount = field(default_factory=dict)
    # What the rule gives, where a dispatcher overruled some figures and left these as they were.
    due: ByAccount = field(default_factory=dict)
    # By nominations, the demand that each account was cut from. None: it went by what is held.
    demands: ByAccount | None = None
    # For accounts that were cut inside the lead time, the first hour that was told in time.
    late_until: Mapping[str, datetime] = field(default_factory=dict)
    # Nothing had to be cut, so nobody has been told and nothing is limited.
    is_quiet: bool = False

    def left_of(self, parts: Parts, owners: Mapping[str, int], contracts: Contracts) -> Parts:
        """The shares and the totals both hold, so a newcomer gets only what the shares leave."""
        if self.is_quiet:
            return parts
        rule, among = self.rule, self.rule.accounts_in(owners)
        most = {**rule.stated, **self.shares}
        if rule.shipper_id or not rule.totals:
            limited = most.keys() if rule.totals else rule.stated.keys() - rule.idle
            most = {account: most[account] for account in limited if account in among}
        left = parts.capped(most, most_firm=self.firm_shares)
        if self.demands is not None:  # The total limits the flow, and not the rights.
            return left
        return rule.within_totals(left, first=most, among=among, contracts=contracts)
