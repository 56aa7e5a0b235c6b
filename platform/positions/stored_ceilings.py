"""A ceiling as one row of the book.

It has a figure for every account, and a year of them as rows of their own would take longer to
read than to work out. So they are JSON, as text, which also lets two rows be compared cheaply.
"""

import json
from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple

from edigas.codes import Availability, Direction, Unit
from edigas.intervals import Interval
from edigas.values import plain
from positions.ceilings import Basis, Ceiling, Rule
from positions.parts import ByAccount

_FIGURES = ("shares", "firm_shares", "told_less", "due")


class StoredCeiling(NamedTuple):
    period: Interval
    point_id: int
    direction: Direction
    source: int
    content: str

    def read(self) -> Ceiling:
        found = json.loads(self.content)
        rule = Rule(
            unit=Unit(found["unit"]),
            totals={Availability(k) if k else None: Decimal(v) for k, v in found["totals"].items()},
            stated=_amounts(found["stated"]),
            idle=frozenset(found["idle"]),
            shared=tuple(map(Availability, found["shared"])),
            shipper_id=found["shipper"],
            basis=Basis(found["basis"]),
        )
        figures: dict[str, Any] = {name: _amounts(found[name]) for name in _FIGURES}
        return Ceiling(
            period=self.period,
            source=self.source,
            rule=rule,
            holders=found["holders"],
            demands=None if found["demands"] is None else _amounts(found["demands"]),
            late_until={a: datetime.fromisoformat(at) for a, at in found["late_until"].items()},
            is_quiet=found["is_quiet"],
            **figures,
        )


def content_of(ceiling: Ceiling) -> str:
    rule = ceiling.rule
    content = {
        "unit": rule.unit,
        "totals": {each or "": plain(quantity) for each, quantity in rule.totals.items()},
        "stated": _texts(rule.stated),
        "idle": sorted(rule.idle),
        "shared": rule.shared,
        "shipper": rule.shipper_id,
        "basis": rule.basis,
        **{name: _texts(getattr(ceiling, name)) for name in _FIGURES},
        "holders": ceiling.holders,
        "demands": None if ceiling.demands is None else _texts(ceiling.demands),
        "late_until": {account: at.isoformat() for account, at in ceiling.late_until.items()},
        "is_quiet": ceiling.is_quiet,
    }
    return json.dumps(content, separators=(",", ":"))


def _amounts(texts: Mapping[str, str]) -> dict[str, Decimal]:
    return dict(zip(texts, map(Decimal, texts.values()), strict=True))


def _texts(amounts: ByAccount) -> dict[str, str]:
    return dict(zip(amounts, map(plain, amounts.values()), strict=True))
