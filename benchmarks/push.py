"""Pushing a curtailment to 1,000 endpoints, of which 20 hang."""

import threading
import time

from benchmarks import broadcast, harness
from benchmarks.harness import Outcome
from benchmarks.receiver import Receiver, bare_loop
from exchange.delivering import courier
from exchange.models import Delivery

HEALTHY = 980


def _pair(receiver: Receiver) -> tuple[float, float]:
    waiting = Delivery.objects.filter(state="pending").select_related("message", "participant")
    bare = bare_loop([(d.address, d.message.xml) for d in waiting if not receiver.hangs(d.address)])
    receiver.taken.value, worker = 0, threading.Thread(target=courier.deliver_due)

    def until_all_healthy_have_it() -> None:
        worker.start()
        while receiver.taken.value < HEALTHY:
            assert worker.is_alive()
            time.sleep(0.01)

    ours = harness.seconds(until_all_healthy_have_it)
    worker.join()
    assert waiting.update(state="failed") == 1000 - HEALTHY
    return ours, bare


def measure() -> Outcome:
    # Each recipient is another host in real life, so no connection is used twice.
    receiver = Receiver(keeps_connections=False, hangs=r"(/|[05])0$")
    tso, (spare, *contents) = broadcast.prepare(receiver.url)
    pairs = []
    for content in contents:
        harness.send(content, tso)
        pairs.append(_pair(receiver))
    harness.send(spare, tso)
    harness.profile(courier.deliver_due)
    times = harness.compare(pairs)
    return Outcome(times.as_rates(HEALTHY), "at least 0.5", 1 / times.ratio >= 0.5)
