"""The order of interruption (Article 35 of Regulation (EU) 2017/459).

All firm capacity is served first, then interruptible contracts, the earliest first. The first rank
that does not fit shares what is left pro rata, and later ones get nothing.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from edigas.codes import Unit
from positions.parts import ByAccount, Parts
from positions.timeline import ALWAYS
from registry.quantities import ZERO, in_unit, per_day, pro_rata, total

# Contracts without a time are the last rank.
UNDATED = ALWAYS.end


class Contract(NamedTuple):
    """An account's interruptible capacity of one rank."""

    contracted_at: datetime
    quantity: Decimal


# By account, the earliest first.
Contracts = Mapping[str, Sequence[Contract]]


def serve(capacity: Decimal, wanted: Parts, contracts: Contracts, unit: Unit) -> Parts:
    """Share a total in kWh/d. Shares are worked out in `unit`, so that a notice can state them."""
    if wanted.sum.total <= capacity:
        return wanted
    left, served = in_unit(capacity, unit), []
    for claims in (wanted.firm, *interruptible_ranks(wanted, contracts).values()):
        shares = pro_rata(left, [in_unit(each, unit) for each in claims.values()])
        left -= total(shares)
        served.append({a: per_day(share, unit) for a, share in zip(claims, shares, strict=True)})
    firm, *ranks = served
    return Parts(
        firm, {a: total(each.get(a, ZERO) for each in ranks) for a in wanted.interruptible}
    )


def interruptible_ranks(parts: Parts, contracts: Contracts) -> dict[datetime, ByAccount]:
    """What each account has in each rank, the earliest rank first."""
    ranks: dict[datetime, dict[str, Decimal]] = defaultdict(dict)
    for account, quantity in parts.interruptible.items():
        for contracted_at, part in filled(contracts.get(account, ()), quantity):
            ranks[contracted_at][account] = part
    return dict(sorted(ranks.items()))


def filled(contracts: Sequence[Contract], quantity: Decimal) -> Iterator[Contract]:
    """An account's contracts, filled in order. So a loss or a sale comes off the last first."""
    for each in contracts or [Contract(UNDATED, quantity)]:
        part = min(quantity, each.quantity)
        quantity -= part
        yield Contract(each.contracted_at, part)
