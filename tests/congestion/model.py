"""The rules' text as a model: a fraction for each contract in each hour, and nothing clever."""

from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction

from tests.support.codes import A, B, C

OWNERS = {"A1": A, "A2": A, "B1": B, "C1": C}
# In the order in which they are served.
FIRM, JANUARY, MARCH, UNDATED = RANKS = range(4)
HOURS = range(8)


@dataclass
class Sale:
    shipper: str
    hours: range
    quantity: int
    booked_then: dict
    deducted: set


@dataclass
class Cut:
    pk: int
    # By hour. The subject is an account, FIRM for the firm total, or None for the whole total.
    quantities: dict
    subject: str | int | None = None
    by_nominations: bool = False
    congestion: int | None = None
    # By hour, for each account that is cut by nominations: what it is told, and its demand then.
    told: dict = field(default_factory=dict)


def of_account(parts, account):
    return sum(parts[account, rank] for rank in RANKS)


def within(parts, most):
    """Each account's ranks, filled in order up to its figure."""
    filled = Counter(parts)
    for account, left in most.items():
        for rank in RANKS:
            filled[account, rank] = min(parts[account, rank], left)
            left -= filled[account, rank]
    return filled


def served(parts, total, ranks=RANKS):
    """The first rank that does not fit shares what is left pro rata, and later ones get nothing."""
    result = Counter(parts)
    for rank in ranks:
        wanted = sum(parts[account, rank] for account in OWNERS)
        part = min(1, Fraction(total) / wanted) if wanted else 1
        for account in OWNERS:
            result[account, rank] = parts[account, rank] * part
        total -= wanted * part
    return result


@dataclass
class Model:
    # The first hour that has not gone by.
    now: int
    booked: Counter = field(default_factory=Counter)  # By hour, account and rank.
    nominated: dict = field(default_factory=dict)  # By hour and account.
    sales: dict[str, Sale] = field(default_factory=dict)
    cuts: list[Cut] = field(default_factory=list)

    def ahead(self, hours=HOURS):
        return [hour for hour in hours if hour >= self.now]

    def firm_of(self, shipper, hours):
        own = [account for account, owner in OWNERS.items() if owner == shipper]
        return {hour: sum(self.booked[hour, a, FIRM] for a in own) for hour in hours}

    def load(self, rows, hours, *, contracts=None, includes_all=False):
        """`rows` are by hour, account and rank. An account and a rank name a contract."""
        before = {shipper: self.firm_of(shipper, hours) for shipper in (A, B, C)}
        for hour in hours:
            for contract in contracts or [(a, rank) for a in OWNERS for rank in RANKS]:
                self.booked[hour, *contract] = rows[hour, *contract]
        named = {OWNERS[a] for a, rank in contracts if rank == FIRM} if contracts else {A, B, C}
        for shipper in named:
            after = self.firm_of(shipper, hours)
            self._settle(shipper, {h: before[shipper][h] - after[h] for h in hours}, includes_all)

    def _settle(self, shipper, fall, includes_all):
        brought_back = set()
        for sale in (each for each in self.sales.values() if each.shipper == shipper):
            hours = set(sale.hours) & set(fall)
            is_deducted = hours & sale.deducted
            is_old_file = self.firm_of(shipper, hours).items() <= sale.booked_then.items()
            if includes_all:
                sale.deducted -= hours
            elif is_old_file or hours & brought_back:
                if not is_deducted:
                    sale.deducted |= hours
                    brought_back |= hours
            elif is_deducted and all(fall[hour] >= sale.quantity for hour in hours):
                sale.deducted -= hours
                fall |= {hour: fall[hour] - sale.quantity for hour in hours}

    def sell(self, reference, shipper, hours, quantity):
        booked = self.firm_of(shipper, hours)
        self.sales[reference] = Sale(shipper, hours, quantity, booked, set(hours))

    def held(self, hour):
        held = Counter({(a, rank): self.booked[hour, a, rank] for a in OWNERS for rank in RANKS})
        for sale in self.sales.values():
            owed = sale.quantity * (hour in sale.deducted)
            for account in (a for a, owner in OWNERS.items() if owner == sale.shipper):
                taken = min(owed, held[account, FIRM])
                held[account, FIRM] -= taken
                owed -= taken
        return held

    def can_sell(self, shipper, hours):
        own = [account for account, owner in OWNERS.items() if owner == shipper]
        return min(sum(self.held(hour)[a, FIRM] for a in own) for hour in hours)

    def goes_by_nominations(self, cut, hour):
        return cut.by_nominations and any((hour, account) in self.nominated for account in OWNERS)

    def share_afresh(self, hour, untold):
        """What is usable and what is lost, once every curtailment has fresh shares."""
        left, lost = self.held(hour), Counter()
        for cut in self.cuts:
            if hour not in cut.quantities or cut.pk in untold:
                continue
            total, wanted = cut.quantities[hour], left
            if cut.subject in OWNERS:
                after = within(left, {cut.subject: total})
            elif self.goes_by_nominations(cut, hour):
                wanted, after = self._by_nominations(cut, hour, left)
            else:
                after = served(left, total, [FIRM] if cut.subject == FIRM else RANKS)
            lost.update({key: max(0, wanted[key] - after[key]) for key in wanted})
            left = after
        return left, lost

    def _by_nominations(self, cut, hour, left):
        last = cut.told.get(hour, {})
        cut_from = {account: demand for account, (_, demand) in last.items()}
        for _ in range(len(OWNERS) + 1):  # That demand counts only until the account is restored.
            asked = {a: max(self.nominated.get((hour, a), 0), cut_from.get(a, 0)) for a in OWNERS}
            demand = within(left, asked)
            result = served(demand, cut.quantities[hour])
            figures = {a: (of_account(result, a), of_account(demand, a)) for a in OWNERS}
            told = {account: pair for account, pair in figures.items() if pair[0] < pair[1]}
            cut_from = {account: cut_from[account] for account in cut_from.keys() & told.keys()}
        if {a: pair[0] for a, pair in told.items()} != {a: pair[0] for a, pair in last.items()}:
            cut.told[hour] = told
        return demand, within(left, {account: pair[0] for account, pair in told.items()})
