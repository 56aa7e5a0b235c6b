"""A day's hourly nominations for 300 accounts under a standing order, against none."""

from benchmarks import harness, year
from benchmarks.harness import Outcome
from edigas import Interval
from exchange.jobs import due_work
from positions.ceilings import Basis
from positions.loads.nominations import COLUMNS
from registry.models import Participant, Point
from spreadsheets.writing import as_csv
from tests.support import documents as make
from tests.support.codes import TSO
from tests.support.market import load

ACCOUNTS, PAIRS = 300, 5


def _file(point: Point, shippers: list[Participant], seed: int) -> bytes:
    """Every figure differs from the last file's."""
    start = make.day(2).start
    hours = [Interval(start + n * make.HOUR, start + (n + 1) * make.HOUR) for n in range(24)]
    rows = (
        (TSO, point.code, f"ACCOUNT-{each.pk}", "entry", hour.start, hour.end, quantity, "kWh/h")
        for each in shippers
        for n, hour in enumerate(hours)
        for quantity in [800 + 10 * seed + (n * each.pk) % 89]
    )
    return as_csv([[each.name for each in COLUMNS], *rows])


def measure() -> Outcome:
    tso, shippers = harness.add_tso(), harness.add_shippers(ACCOUNTS, "https://receiver.invalid")
    cut, uncut = (year.loaded_point(tso, shippers, days=3)[0] for _ in range(2))
    for point in (cut, uncut):
        load("nominations", _file(point, shippers, 0))
    curtailment = year.cut(cut, 700 * ACCOUNTS, make.day(2), Basis.NOMINATIONS)

    def timed(point: Point, seed: int) -> float:
        content = _file(point, shippers, seed)
        harness.analyse()
        return harness.seconds(lambda: (load("nominations", content), due_work.run_due()))

    times = harness.compare((timed(cut, n), timed(uncut, n)) for n in range(1, PAIRS + 1))
    curtailment.refresh_from_db()
    assert (curtailment.version, curtailment.is_out_of_date) == (1 + PAIRS, False)
    harness.profile(lambda: timed(cut, PAIRS + 1))
    return Outcome(str(times), "at most 3x", times.ratio <= 3)
