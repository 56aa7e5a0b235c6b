"""From rules, holdings and nominations to a figure for each account. All are in kWh/d.

One pass serves all curtailments in a stretch of time, the oldest first: each is shared by what the
earlier ones leave.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime

from edigas.intervals import Interval
from positions.ceilings import Basis, Ceiling, Rule
from positions.parts import FIRM, ByAccount, Parts
from positions.standings import Standing
from registry.quantities import ZERO, in_unit, per_day, total


@dataclass(frozen=True)
class Ordered:
    """A new rule for one curtailment in one stretch. None ends it there."""

    rule: Rule | None
    # The TSO's own document is passed on with its figures, even where they are above what is held.
    is_as_stated: bool = False
    # The shares that a dispatcher saw and confirmed, after overruling some of them.
    confirmed: ByAccount | None = None


@dataclass
class Outcome:
    usable: Parts
    # By curtailment: its new ceiling, or None where it ends.
    fresh: dict[int, Ceiling | None] = field(default_factory=dict)
    # What the earlier curtailments leave for each of those.
    found: dict[int, Parts] = field(default_factory=dict)
    # The curtailments whose notices no longer fit.
    misfits: set[int] = field(default_factory=set)


def rework(
    period: Interval,
    standing: Standing,
    *,
    ordered: Mapping[int, Ordered],
    reshared: Collection[int],
    doubted: Collection[int] | None,
    in_time_from: datetime,
) -> Outcome:
    """Apply new rules, share afresh where those `reshared` do not fit, and find what else does not.

    `doubted` may not have fitted before. None: any, since holdings or nominations have changed.
    """
    stored = {each.source: each for each in standing.ceilings}
    outcome, chain = Outcome(standing.held), []
    for source in sorted({*stored, *ordered}):
        ceiling, base = stored.get(source), outcome.usable
        if source in ordered:
            ceiling = _as_ordered(ordered[source], source, period, base, standing, outcome)
            outcome.fresh[source] = ceiling
        elif ceiling and (outcome.fresh or doubted is None or source in doubted):
            due = share(ceiling.rule, source, period, base, standing)
            if source in reshared and not _fits(ceiling, due, base):
                ceiling = outcome.fresh[source] = due
            elif not _fits(ceiling, due, base):
                outcome.misfits.add(source)
        if ceiling:
            chain.append(ceiling)
            outcome.found[source], outcome.usable = base, standing.under(ceiling, base)
    for ceiling in chain:
        is_wrong = _says_too_little(ceiling, outcome.usable)
        if ceiling.source in outcome.fresh or (is_wrong and ceiling.source in reshared):
            outcome.fresh[ceiling.source] = replace(
                ceiling,
                period=period,
                told_less=_told_less(ceiling, outcome.usable),
                late_until=_late(ceiling, period, outcome.usable, standing, in_time_from),
            )
        elif is_wrong or _is_overrun(ceiling, outcome.usable):
            outcome.misfits.add(ceiling.source)
    return outcome


def share(rule: Rule, source: int, period: Interval, base: Parts, standing: Standing) -> Ceiling:
    """What a rule gives each account, out of `base`."""
    stated = _stated(rule, base, standing)
    limits = {account: quantity for account, quantity in stated.items() if account not in rule.idle}
    wanted = demand(rule, source, base, standing)
    served = rule.within_totals(
        (wanted or base).capped(limits),
        first=limits,
        among=rule.accounts_in(standing.owners),
        contracts=standing.contracts,
    )
    ceiling = Ceiling(period=period, source=source, rule=rule)
    if wanted:
        asked = wanted.totals
        cut = {
            account: quantity
            for account, quantity in served.totals.items()
            if in_unit(quantity, rule.unit) < in_unit(asked[account], rule.unit)
        }
        ceiling = replace(ceiling, shares={**cut, **stated}, demands={a: asked[a] for a in cut})
    elif rule.basis is Basis.NOMINATIONS and served == base:
        return replace(ceiling, is_quiet=True)
    else:
        told = frozenset[str]().union(*map(standing.holders_of, rule.shared))
        shares = {account: q for account, q in served.totals.items() if account in told}
        firm = {a: served.firm[a] for a in shares if a not in stated} if FIRM in rule.totals else {}
        ceiling = replace(ceiling, shares={**shares, **stated}, firm_shares=firm)
    owners = standing.owners
    return replace(ceiling, holders={a: owners[a] for a in ceiling.shares if a in owners})


def demand(rule: Rule, source: int, base: Parts, standing: Standing) -> Parts | None:
    """None where it goes by what is held."""
    if not standing.goes_by_nominations(rule):
        return None
    last = next((each for each in standing.ceilings if each.source == source), None)
    return standing.demand(base, (last and last.demands) or {})


def _stated(rule: Rule, base: Parts, standing: Standing) -> ByAccount:
    """An overruled figure stays while it fits. One from XML stays, within what is held."""
    if rule.has_overall_total:
        return {a: q for a, q in rule.stated.items() if a in base.firm and q <= base.total_of(a)}
    held, unit = standing.held, rule.unit
    return {
        account: min(quantity, per_day(in_unit(has, unit), unit))
        for account, quantity in rule.stated.items()
        for has in [standing.capacity_of(account, held, rule.shipper_id)]
    }


def _as_ordered(
    ordered: Ordered, source: int, period: Interval, base: Parts, standing: Standing, to: Outcome
) -> Ceiling | None:
    if ordered.rule is None:
        return None
    ceiling = share(ordered.rule, source, period, base, standing)
    if ordered.is_as_stated:
        as_stated = replace(ceiling, shares={**ceiling.shares, **ordered.rule.stated})
        to.misfits |= {source} if as_stated.shares != ceiling.shares else set()
        return as_stated
    confirmed = ordered.confirmed or {}
    # Holdings may have changed since they were shown.
    if confirmed.keys() == ceiling.shares.keys() and base.capped(confirmed).totals.items() >= (
        confirmed.items()
    ):
        due = {a: quantity for a, quantity in ceiling.shares.items() if quantity != confirmed[a]}
        return replace(ceiling, shares=confirmed, due=due)
    return ceiling


def _fits(ceiling: Ceiling, due: Ceiling, base: Parts) -> bool:
    if ceiling.is_quiet and ceiling.rule.basis is Basis.HELD:
        return True  # Whether it is overrun depends on later curtailments too.
    if due.demands and ceiling.demands is None:
        return False  # Even with the same figures, it must learn the demands that it cuts.
    told = {**ceiling.shares, **ceiling.due}
    if (told, ceiling.holders, ceiling.firm_shares) == (due.shares, due.holders, due.firm_shares):
        return True
    for account in told.keys() | due.shares.keys():
        if account not in told or account not in due.shares:
            if told.get(account) or base.total_of(account):
                return False
        elif told[account] != due.shares[account] or (
            base.total_of(account)
            and (
                ceiling.holders.get(account) != due.holders.get(account)
                or ceiling.firm_shares.get(account) != due.firm_shares.get(account)
            )
        ):
            return False
    return True


def _is_overrun(ceiling: Ceiling, usable: Parts) -> bool:
    rule = ceiling.rule
    is_watching = ceiling.is_quiet and rule.basis is Basis.HELD and rule.has_overall_total
    return is_watching and usable.sum.total > rule.totals[None]


def _told_less(ceiling: Ceiling, usable: Parts) -> ByAccount:
    """No figure that the platform works out announces what another curtailment has taken."""
    own = () if ceiling.rule.has_overall_total else ceiling.rule.stated
    has = usable.totals
    return {a: has[a] for a, q in ceiling.shares.items() if has.get(a, q) < q and a not in own}


def _says_too_little(ceiling: Ceiling, usable: Parts) -> bool:
    """The deeper cut that its figures went by has been eased."""
    return any(usable.total_of(account) > told for account, told in ceiling.told_less.items())


def _late(
    ceiling: Ceiling, period: Interval, usable: Parts, standing: Standing, in_time_from: datetime
) -> Mapping[str, datetime]:
    """A cut stays late or in time as it was first told, until it goes deeper."""
    last = next((each for each in standing.ceilings if each.source == ceiling.source), None)
    late = {a: at for a, at in (last.late_until if last else {}).items() if at > period.start}
    if period.start < in_time_from:
        had = standing.usable.totals
        late |= {a: in_time_from for a, quantity in usable.totals.items() if quantity < had[a]}
    return late


def is_contradictory(ceiling: Ceiling, base: Parts) -> bool:
    """Whether the accounts that a TSO names come to more than its own total."""
    rule = ceiling.rule
    named = base.capped(rule.stated).only(rule.stated).sum
    return any(named.of(part) > most for part, most in rule.totals.items() if part)


def is_needed(ceiling: Ceiling, standing: Standing) -> bool:
    """Whether a total has anything to cut.

    It goes by what is held, since another curtailment may be lifted while this total still holds.
    But fresh shares of one with the very same total do all that a second would.
    """
    rule = ceiling.rule
    if rule.basis is Basis.NOMINATIONS or not rule.has_overall_total:
        return bool(rule.totals and ceiling.shares)
    capacity = rule.totals.get(None, ZERO)
    is_cut_already = any(
        total(each.rule.totals.values()) == capacity
        for each in standing.ceilings
        if each.source != ceiling.source and each.rule.totals
        if not (each.is_quiet or each.rule.shipper_id or standing.goes_by_nominations(each.rule))
    )
    if is_cut_already and standing.usable_without(ceiling.source).sum.total <= capacity:
        return False
    return standing.held.sum.total > capacity
