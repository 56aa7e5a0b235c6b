"""A CRELIM that changes one limit, when its TSO has 10,000 limits against 1,000."""

from collections.abc import Callable
from itertools import count

import edigas
from benchmarks import harness
from benchmarks.harness import Outcome
from exchange.jobs import due_work
from registry.models import Participant
from tests.support import documents as make
from tests.support.codes import eic


def measure() -> Outcome:
    shippers, amounts = harness.add_shippers(1000), count(2)

    def tso_with(limits: int) -> Participant:
        tso = harness.add_tso(eic(f"T{limits:05}"))
        stated = (make.limit(shippers[n // 10].eic, f"LIMIT-{n}", 1) for n in range(limits))
        harness.send(make.limits(*stated, issuer=tso.eic), tso)
        return tso

    def change_for(tso: Participant) -> Callable[[], None]:
        stated = make.limit(shippers[0].eic, "LIMIT-0", next(amounts))
        content = edigas.write(make.limits(stated, issuer=tso.eic))

        def take_and_review() -> None:
            harness.send(content, tso)
            due_work.run_due()

        return take_and_review

    small, large = tso_with(1000), tso_with(10_000)
    due_work.run_due()
    harness.analyse()
    times = harness.compare(
        (harness.seconds(change_for(large)), harness.seconds(change_for(small))) for _ in range(31)
    )
    harness.profile(change_for(large))
    return Outcome(str(times), "at most 2x", times.ratio <= 2)
