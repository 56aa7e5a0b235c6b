"""A month's register and compensation beside ten times the history, against the month alone."""

from benchmarks import harness, year
from benchmarks.harness import Outcome
from positions import compensation, register
from positions.loads.tariffs import COLUMNS
from registry.actors import Actor
from registry.models import Participant, Point
from spreadsheets.writing import as_csv
from tests.support import documents as make
from tests.support.codes import TSO
from tests.support.market import load

DAYS, PAIRS = 30, 7


def _point(tso: Participant, shippers: list[Participant], months: int) -> Point:
    """With a curtailment of its own in each month."""
    point, _ = year.loaded_point(tso, shippers, days=months * DAYS)
    for month in range(months):
        year.cut(point, year.TOTALS[0], make.days(1 + month * DAYS, (month + 1) * DAYS))
    whole = make.days(1, months * DAYS)
    row = (
        TSO,
        point.code,
        "entry",
        "firm",
        whole.start,
        whole.end,
        "0.004",
        "kWh/h",
        "EUR",
        3,
        "hour",
    )
    load("tariffs", as_csv([[each.name for each in COLUMNS], row]))
    return point


def measure() -> Outcome:
    tso, shippers = harness.add_tso(), harness.add_shippers(year.SHIPPERS)
    long, short = (_point(tso, shippers, months) for months in (10, 1))
    harness.analyse()
    actor, month, now = Actor("benchmark", tso), make.days(1, DAYS), make.now()

    def report(point: Point) -> None:
        lost = register.interruptions(actor, month, now=now, point=point)
        assert len(compensation.owed_for(lost, now=now)) == DAYS * year.SHIPPERS

    times = harness.compare(
        (harness.seconds(lambda: report(long)), harness.seconds(lambda: report(short)))
        for _ in range(PAIRS)
    )
    harness.profile(lambda: report(long))
    return Outcome(str(times), "at most 1.5x", times.ratio <= 1.5)
