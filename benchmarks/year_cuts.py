"""Five year-long cuts over 36,500 holdings, and a reload under them until all are shared afresh."""

import os
from functools import partial

from benchmarks import harness, year
from benchmarks.harness import Outcome
from curtailment.models import Curtailment
from exchange.jobs import due_work
from registry.models import Participant
from tests.support.market import load

ROUNDS, MEGABYTES = 3, 400


def _round(tso: Participant, shippers: list[Participant]) -> tuple[float, list[float], float, int]:
    """Seconds for the load, each cut and the reload, and the peak of memory after the cuts."""
    point, loading = year.loaded_point(tso, shippers)
    cuts = [harness.seconds(partial(year.cut, point, total)) for total in year.TOTALS]
    peak = harness.peak_megabytes(os.getpid())
    changed = year.holdings_file(point, shippers, seed=1)
    harness.analyse()
    reloading = harness.seconds(lambda: (load("holdings", changed), due_work.run_due()))
    cut = Curtailment.objects.filter(points=point).for_listing()
    assert [(each.version, each.is_out_of_date) for each in cut] == [(2, False)] * len(cuts)
    return loading, cuts, reloading, peak


def measure() -> Outcome:
    tso = harness.add_tso()
    shippers = harness.add_shippers(year.SHIPPERS, "https://receiver.invalid")
    rounds = [_round(tso, shippers) for _ in range(ROUNDS)]
    first = harness.compare((cuts[0], loading) for loading, cuts, *_ in rounds)
    fifth = harness.compare((cuts[-1], cuts[0]) for _, cuts, *_ in rounds)
    reload = harness.compare((reloading, sum(cuts)) for _, cuts, reloading, _ in rounds)
    peak = rounds[0][-1]
    if os.environ["PROFILE"]:
        harness.profile(partial(_round, tso, shippers))
    return Outcome(
        f"first cut to load {first}; fifth to first {fifth}, in {peak} MB; "
        f"reload to all five {reload}",
        f"at most 2x, 1.5x in {MEGABYTES} MB, and 1.5x",
        first.ratio <= 2 and fifth.ratio <= 1.5 and peak <= MEGABYTES and reload.ratio <= 1.5,
    )
