"""A curtailment over 300 days of daily holdings, against one over 30 days."""

from functools import partial
from statistics import median

import edigas
from benchmarks import harness
from benchmarks.harness import Outcome
from curtailment.models import Curtailment
from positions.models import CeilingEntry
from registry.models import Participant
from tests.support import documents as make
from tests.support.market import holding, load_holdings

SHIPPERS, DAYS = 20, 30


def _seconds(tso: Participant, shippers: list[Participant], days: int) -> float:
    periods = [make.day(n) for n in range(1, days + 1)]
    load_holdings(
        *(
            holding(each.eic, f"ACCOUNT-{each.pk}", 1000 + (n * each.pk) % 97, period=period)
            for each in shippers
            for n, period in enumerate(periods)
        )
    )
    harness.analyse()
    whole, times = make.days(1, days), []
    point = make.curtailed(firm=[make.capacity(500 * SHIPPERS, whole)])
    for _ in range(5):
        content = edigas.write(make.curtailment(point, validity=whole))
        times.append(harness.seconds(partial(harness.send, content, tso)))
        # Each run finds the point uncut.
        Curtailment.objects.update(is_lifted=True)
        CeilingEntry.objects.all().delete()
    harness.profile(partial(harness.send, make.curtailment(point, validity=whole), tso))
    return median(times)


def measure() -> Outcome:
    tso, shippers = harness.add_tso(), harness.add_shippers(SHIPPERS)
    base, ours = (_seconds(tso, shippers, days) for days in (DAYS, 10 * DAYS))
    return Outcome(
        f"{ours:.2f} s / {base:.3f} s = {ours / base:.1f}x", "at most 12x", ours <= 12 * base
    )
