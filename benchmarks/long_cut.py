"""A curtailment over 300 days of daily holdings, against one over 30 days."""

import edigas
from benchmarks import harness, year
from benchmarks.harness import Outcome
from registry.models import Participant
from tests.support import documents as make

SHIPPERS, DAYS, PAIRS = 20, 30, 5


def _cut_of_a_new_point(tso: Participant, shippers: list[Participant], days: int) -> bytes:
    (point, _), whole = year.loaded_point(tso, shippers, days), make.days(1, days)
    cut = make.curtailed(firm=[make.capacity(500 * SHIPPERS, whole)], point=point.code)
    return edigas.write(make.curtailment(cut, validity=whole))


def measure() -> Outcome:
    tso, shippers = harness.add_tso(), harness.add_shippers(SHIPPERS)

    def seconds(days: int) -> float:
        content = _cut_of_a_new_point(tso, shippers, days)
        return harness.seconds(lambda: harness.send(content, tso))

    times = harness.compare((seconds(10 * DAYS), seconds(DAYS)) for _ in range(PAIRS))
    content = _cut_of_a_new_point(tso, shippers, 10 * DAYS)
    harness.profile(lambda: harness.send(content, tso))
    return Outcome(str(times), "at most 12x", times.ratio <= 12)
