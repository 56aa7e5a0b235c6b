"""The same 10,000 limits, from the HTTP request to its ACKNOW."""

from benchmarks import harness, reading
from benchmarks.harness import Outcome
from tests.support.codes import eic


def measure() -> Outcome:
    harness.add_shippers(1000)
    spare, *tsos = (harness.add_tso(eic(f"T{n}")) for n in range(6))
    with harness.processes() as platform:
        server = platform.serve()

        def timed(code: str) -> tuple[float, float]:
            content, answers = reading.many_limits(code), []
            taken = harness.seconds(
                lambda: answers.append(
                    platform.call("POST", "/api/v1/documents/", code, content=content)
                )
            )
            assert answers[0].status_code == 200
            return taken, reading.baseline(content)

        platform.tokens = {tso.eic: harness.token_of(tso) for tso in tsos}
        reading.baseline(reading.many_limits())  # It loads the schemas.
        times = harness.compare(map(timed, platform.tokens))
        peak = harness.peak_megabytes(server.pid)
    content = reading.many_limits(spare.eic)
    harness.profile(lambda: harness.send(content, spare))
    return Outcome(str(times), "at most 20x, under 400 MB", times.ratio <= 20 and peak < 400, peak)
