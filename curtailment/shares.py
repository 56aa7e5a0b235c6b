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

    All three name curtailments by their ids. A curtailment behind a changed one is always checked,
    and so are those in `doubted`. If that is None, all are.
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
    ceiling = Ceiling(period=period, source=source, rule=rule)
    if standing.goes_by_nominations(rule):
        last = _stored(source, standing)
        cut, demands = _by_nominations(rule, base, limits, standing, (last and last.demands) or {})
        ceiling = replace(ceiling, shares={**cut, **stated}, demands=demands)
    else:
        served = _served(rule, base, limits, standing)
        if rule.basis is Basis.NOMINATIONS and served == base:
            return replace(ceiling, is_quiet=True)
        told = frozenset[str]().union(*map(standing.holders_of, rule.shared))
        shares = {account: q for account, q in served.totals.items() if account in told}
        firm = {a: served.firm[a] for a in shares if a not in stated} if FIRM in rule.totals else {}
        ceiling = replace(ceiling, shares={**shares, **stated}, firm_shares=firm)
    owners = standing.owners
    return replace(ceiling, holders={a: owners[a] for a in ceiling.shares if a in owners})


def _served(rule: Rule, wanted: Parts, limits: ByAccount, standing: Standing) -> Parts:
    among = rule.accounts_in(standing.owners)
    return rule.within_totals(
        wanted.capped(limits), first=limits, among=among, contracts=standing.contracts
    )


def _by_nominations(
    rule: Rule, base: Parts, limits: ByAccount, standing: Standing, cut_from: ByAccount
) -> tuple[ByAccount, ByAccount]:
    """For the accounts that are cut: what each is served, and the demand that it is cut from."""
    wanted = standing.demand(base, cut_from)
    asked = wanted.totals
    cut = {
        account: quantity
        for account, quantity in _served(rule, wanted, limits, standing).totals.items()
        if in_unit(quantity, rule.unit) < in_unit(asked[account], rule.unit)
    }
    # One that is restored counts with its nomination again, which may leave more for the others.
    still_cut = {account: quantity for account, quantity in cut_from.items() if account in cut}
    if cut and len(still_cut) < len(cut_from):
        return _by_nominations(rule, base, limits, standing, still_cut)
    return cut, {account: asked[account] for account in cut}


def _stored(source: int, standing: Standing) -> Ceiling | None:
    return next((each for each in standing.ceilings if each.source == source), None)


def _stated(rule: Rule, base: Parts, standing: Standing) -> ByAccount:
    """The TSO's own figures for accounts, as far as they still apply.

    One that was typed over a share is dropped once it is too high. One from XML is lowered instead.
    """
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
    """The accounts that a later curtailment leaves less than their share, with what it leaves."""
    own = () if ceiling.rule.has_overall_total else ceiling.rule.stated
    has = usable.totals
    return {a: has[a] for a, q in ceiling.shares.items() if has.get(a, q) < q and a not in own}


def _says_too_little(ceiling: Ceiling, usable: Parts) -> bool:
    """Whether it told less than a share because of a deeper cut, which has since been eased."""
    return any(usable.total_of(account) > told for account, told in ceiling.told_less.items())


def _late(
    ceiling: Ceiling, period: Interval, usable: Parts, standing: Standing, in_time_from: datetime
) -> Mapping[str, datetime]:
    """For each account that was cut too late, the first hour that was told in time.

    A cut stays late or in time as it was first told, until it goes deeper.
    """
    last = _stored(ceiling.source, standing)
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
