"""The same 10,000 limits, from the HTTP request to its ACKNOW."""

from statistics import median

from benchmarks import harness, reading
from benchmarks.harness import Outcome
from tests.support.codes import eic


def measure() -> Outcome:
    harness.add_shippers(1000)
    spare, *tsos = (harness.add_tso(eic(f"T{n}")) for n in range(6))
    with harness.processes() as platform:
        server = platform.serve()

        def timed(code: str) -> float:
            content, answers = reading.many_limits(code), []
            taken = harness.seconds(
                lambda: answers.append(
                    platform.call("POST", "/api/v1/documents/", code, content=content)
                )
            )
            assert answers[0].status_code == 200
            return taken

        platform.tokens = {tso.eic: harness.token_of(tso) for tso in tsos}
        ours, peak = median(map(timed, platform.tokens)), harness.peak_megabytes(server.pid)
    content = reading.many_limits(spare.eic)
    base = reading.baseline(content)
    harness.profile(lambda: harness.send(content, spare))
    measured = f"{ours:.2f} s / {base:.3f} s = {ours / base:.1f}x"
    return Outcome(measured, "at most 20x, under 400 MB", ours <= 20 * base and peak < 400, peak)
