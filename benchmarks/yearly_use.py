"""Drawing a use for a year against drawing one for a day."""

from benchmarks import harness
from benchmarks.credit_uses import YEAR, compare, drawing, tso_with
from benchmarks.harness import Outcome


def measure() -> Outcome:
    shippers = harness.add_shippers(100)
    tso = tso_with(10_000, shippers)
    return compare(drawing(tso, shippers[0], 1), drawing(tso, shippers[0], YEAR))
