"""Drawing a use for a year, when its TSO has 10,000 uses against 1,000."""

from benchmarks import harness
from benchmarks.credit_uses import YEAR, compare, drawing, tso_with
from benchmarks.harness import Outcome


def measure() -> Outcome:
    shippers = harness.add_shippers(100)
    small, large = (tso_with(uses, shippers) for uses in (1000, 10_000))
    return compare(drawing(small, shippers[0], YEAR), drawing(large, shippers[0], YEAR))
