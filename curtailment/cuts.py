"""The arithmetic of cuts, as it was released. The platform itself uses `positions.ranks`."""

from collections.abc import Iterable, Mapping
from decimal import Decimal

from edigas.codes import Unit
from positions.parts import Held, Parts
from positions.ranks import serve
from registry.quantities import total

__all__ = ["Held", "combined", "cut_to"]


def combined(accounts: Iterable[Held]) -> Held:
    listed = list(accounts)
    return Held(total(each.firm for each in listed), total(each.interruptible for each in listed))


def cut_to(capacity: Decimal, accounts: Mapping[str, Held]) -> dict[str, Held]:
    """As `serve`, where all interruptible capacity is of one rank."""
    wanted = Parts(
        {name: held.firm for name, held in accounts.items()},
        {name: held.interruptible for name, held in accounts.items()},
    )
    served = serve(capacity, wanted, {}, Unit.KWH_PER_DAY)
    return {name: served.of(name) for name in accounts}
