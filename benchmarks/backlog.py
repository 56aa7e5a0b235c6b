"""A backlog of 3,000 documents to one receiver, which keeps its connection open."""

from benchmarks import harness
from benchmarks.harness import Outcome
from benchmarks.receiver import Receiver, bare_loop
from exchange.delivering import courier
from exchange.models import Message
from exchange.outbound import deliveries
from tests.support.backlog import queue_backlog

LONG, SHORT = 3000, 300


def measure() -> Outcome:
    (shipper,) = harness.add_shippers(1, Receiver(keeps_connections=True).url)

    def drained(length: int) -> float:
        queue_backlog(shipper, length)
        taken = harness.seconds(courier.deliver_due)
        assert not deliveries.pending().exists() and not deliveries.failed().exists()
        return taken

    def bare() -> float:
        return bare_loop(
            [(shipper.endpoint, m.xml) for m in Message.objects.order_by("-id")[:LONG]]
        )

    runs = [(drained(SHORT), drained(LONG), bare()) for _ in range(5)]
    times = harness.compare((long, base) for _, long, base in runs)
    growth = harness.compare((long, short) for short, long, _ in runs)
    queue_backlog(shipper, LONG)
    harness.profile(courier.deliver_due)
    return Outcome(
        f"{times.as_rates(LONG)}, {growth.ratio:.1f}x the time of {SHORT}",
        "at least 0.25, at most 11x",
        1 / times.ratio >= 0.25 and growth.ratio <= 11,
    )
