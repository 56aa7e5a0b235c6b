"""Bids beside a shipper that loops 4.4 MB of unknown elements on eight connections."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from statistics import mean

from benchmarks import harness
from benchmarks.harness import Outcome
from tests.support import documents as make
from tests.support import wire

CONNECTIONS, RUNS, BIDDERS = 8, 5, 20


def measure() -> Outcome:
    tso, (looper, *bidders) = harness.add_tso(), harness.add_shippers(1 + BIDDERS)
    tokens = {each.eic: harness.token_of(each) for each in (looper, *bidders)}
    body = make.flooded(make.bid(looper.eic, 1, 1))
    flood, calm = wire.post("/api/v1/documents/", body, tokens[looper.eic]), threading.Event()
    harness.send(make.request(), tso)

    def loop() -> None:
        with closing(wire.Line(server.port)) as line:
            while not calm.is_set():
                assert line.send(flood).answer().status == 400

    def seconds_for_a_bid() -> float:
        """The mean, which unlike the median feels every long wait."""
        bids, waits = [wire.document(make.bid(each.eic, 1, 1), tokens) for each in bidders], []
        with closing(wire.Line(server.port)) as line:
            for bid in bids:
                time.sleep(0.1)
                started = time.perf_counter()
                assert line.send(bid).answer().status == 200
                waits.append(time.perf_counter() - started)
        return mean(waits)

    def pair() -> tuple[float, float]:
        idle = seconds_for_a_bid()
        calm.clear()
        with ThreadPoolExecutor(CONNECTIONS) as pool:
            loops = [pool.submit(loop) for _ in range(CONNECTIONS)]
            try:
                beside = seconds_for_a_bid()
            finally:
                calm.set()
        for each in loops:
            each.result()
        return beside, idle

    with harness.processes() as platform:
        server = platform.serve()
        times = harness.compare(pair() for _ in range(RUNS))
        peak = harness.peak_megabytes(server.pid)
    return Outcome(str(times), "at most 10x, under 600 MB", times.ratio <= 10 and peak < 600, peak)
