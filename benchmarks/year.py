"""A year of daily holdings for 100 shippers at one point, which several benchmarks share."""

from decimal import Decimal

from benchmarks import harness
from curtailment import operations
from curtailment.models import Curtailment
from edigas import Interval
from edigas.codes import Cause, CodingScheme, Direction, Unit
from exchange.inbound.identity import new_identification
from positions.ceilings import Basis
from registry.actors import Actor
from registry.models import Participant, Point
from spreadsheets.writing import as_csv
from tests.support import documents as make
from tests.support.market import HOLDING_HEADER, holding, load

SHIPPERS, DAYS = 100, 365
# About 105,000 kWh/h is held. Each cut is deeper than the last.
TOTALS = (90_000, 80_000, 70_000, 60_000, 50_000)


def new_point(tso: Participant) -> Point:
    code = f"POINT {Point.objects.count()}"
    return Point.objects.create(tso=tso, code=code, scheme=CodingScheme.TSO, name=code)


def holdings_file(
    point: Point, shippers: list[Participant], *, days: int = DAYS, seed: int = 0
) -> bytes:
    periods = [make.day(n) for n in range(1, days + 1)]
    rows = (
        holding(each.eic, f"ACCOUNT-{each.pk}", quantity, period=period, point=point.code)
        for each in shippers
        for n, period in enumerate(periods)
        for quantity in [1000 + ((n + seed) * each.pk) % 97]
    )
    return as_csv([HOLDING_HEADER, *rows])


def loaded_point(
    tso: Participant, shippers: list[Participant], days: int = DAYS
) -> tuple[Point, float]:
    """A new point, and the seconds that its load took."""
    point = new_point(tso)
    content = holdings_file(point, shippers, days=days)
    seconds = harness.seconds(lambda: load("holdings", content))
    harness.analyse()
    return point, seconds


def cut(
    point: Point, capacity: int, period: Interval | None = None, basis: Basis = Basis.HELD
) -> Curtailment:
    """As the form sends it, kept up to date. For the whole year, unless a period is given."""
    total = operations.Restriction(
        point, Direction.ENTRY, period or make.days(1, DAYS), Decimal(capacity)
    )
    order = operations.order_of([total], unit=Unit.KWH_PER_HOUR, cause=Cause.PLANNED, basis=basis)
    request = operations.Instruction(
        order=order, origin=operations.Origin.FORM, keeps_up_to_date=True
    )
    actor, now = Actor("benchmark", point.tso, can_act=True), make.now()
    name = new_identification("CUR", now)
    return operations.issue(request, identification=name, actor=actor, now=now).plan.curtailment
