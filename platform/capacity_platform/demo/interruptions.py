"""The demo's interruptions at the terminal: last month's, and a running one by nominations."""

from datetime import datetime, timedelta
from decimal import Decimal

from capacity_platform.demo import documents, market
from capacity_platform.demo.market import NORTH, TERMINAL
from curtailment import operations
from curtailment.notices import tracking
from edigas.codes import Cause, Direction
from edigas.gas_days import gas_day_of
from edigas.intervals import Interval, hull
from positions.ceilings import Basis
from positions.loads import nominations, tariffs
from registry.imports import import_file
from spreadsheets.writing import as_csv

_NOMINATED = {
    "ALDER-1": 1_100_000,
    "BIRCH-1": 600_000,
    "CEDAR-1": 500_000,
    "CEDAR-2": 100_000,
    "DOGWOOD-1": 350_000,
}


def last_month(now: datetime) -> datetime:
    """The start of a gas day in its middle."""
    today = gas_day_of(now)
    return documents.day_after(now, -today.day - 15).start


def interrupt_last_month(then: datetime) -> None:
    _load("tariffs", tariff_file(then), then)
    two_days = hull(documents.day_after(then, days) for days in (1, 2))
    _cut("JETTY-WORKS", two_days, 2_850_000, Basis.HELD, then)


def interrupt_by_nominations(then: datetime, now: datetime) -> None:
    period = Interval(documents.day_after(then, 0).start, documents.day_after(now, 0).end)
    _load("nominations", nomination_file(period), then)
    first_hour = (then + timedelta(hours=3)).replace(minute=0, second=0, microsecond=0)
    _cut("SEND-OUT", Interval(first_hour, period.end), 2_450_000, Basis.NOMINATIONS, then)


def nomination_file(period: Interval) -> bytes:
    rows = [
        (NORTH, TERMINAL, account, "entry", period.start, period.end, quantity, "kWh/h")
        for account, quantity in _NOMINATED.items()
    ]
    return as_csv([[each.name for each in nominations.COLUMNS], *rows])


def tariff_file(now: datetime) -> bytes:
    start, end = (documents.day_after(now, days).start for days in (-30, 365))
    terms = Decimal("0.004"), "kWh/h", "EUR", 3, "day"
    row = NORTH, TERMINAL, "entry", "interruptible", start, end, *terms
    return as_csv([[each.name for each in tariffs.COLUMNS], row])


def _load(kind: str, content: bytes, now: datetime) -> None:
    import_file(kind=kind, content=content, actor=market.actor(NORTH), now=now)


def _cut(name: str, period: Interval, capacity: int, basis: Basis, now: datetime) -> None:
    total = operations.Restriction(
        market.point(TERMINAL), Direction.ENTRY, period, Decimal(capacity)
    )
    order = operations.order_of([total], unit=documents.UNIT, cause=Cause.PLANNED, basis=basis)
    request = operations.Instruction(
        order=order, origin=operations.Origin.FORM, keeps_up_to_date=True
    )
    done = operations.issue(request, identification=name, actor=market.actor(NORTH), now=now)
    for notice in done.plan.curtailment.notices.all():
        tracking.acknowledge(notice=notice, actor=market.actor(notice.recipient.eic), now=now)
