"""A bid beside 30,000 holdings at its point, against one at a point with 3,000."""

import edigas
from benchmarks import harness, year
from benchmarks.harness import Outcome
from registry.models import Participant
from tests.support import documents as make

DAYS = 30


def _seconds(shipper: Participant, auction: str) -> float:
    content = edigas.write(make.bid(shipper.eic, 10, 1, auction=auction))
    return harness.seconds(lambda: harness.send(content, shipper))


def measure() -> Outcome:
    tso, shippers = harness.add_tso(), harness.add_shippers(year.SHIPPERS)
    for name, days in {"LONG": 10 * DAYS, "SHORT": DAYS}.items():
        point, _ = year.loaded_point(tso, shippers, days)
        harness.send(make.request(name, point=point.code), tso)
    times = harness.compare((_seconds(each, "LONG"), _seconds(each, "SHORT")) for each in shippers)
    return Outcome(str(times), "at most 2x", times.ratio <= 2)
