"""Read and check a CRELIM of 10,000 limits."""

from dataclasses import replace

import edigas
from benchmarks.harness import Outcome, compare, profile, seconds
from tests.support import documents as make
from tests.support.codes import TSO, eic
from tests.support.official import schema_errors


def many_limits(issuer: str = TSO) -> bytes:
    period = make.days(0, 365)
    limits = (
        make.limit(eic(f"S{n // 10:06}"), f"LIMIT-{n}", f"{n}1000.25", used=n, period=period)
        for n in range(10_000)
    )
    return edigas.write(replace(make.limits(*limits, issuer=issuer), validity=period))


def baseline(content: bytes) -> float:
    return seconds(lambda: schema_errors(content))


def measure() -> Outcome:
    content = many_limits()

    def work() -> None:
        assert not edigas.check(edigas.read(content))

    assert not schema_errors(content)
    times = compare((seconds(work), baseline(content)) for _ in range(21))
    profile(work)
    return Outcome(str(times), "at most 3x", times.ratio <= 3)
