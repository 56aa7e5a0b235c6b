"""A curtailment for 1,000 recipients, committed."""

from functools import partial

import edigas
from benchmarks import harness
from benchmarks.harness import Outcome
from exchange.models import Message
from registry.models import Participant
from tests.support import documents as make
from tests.support.market import holding, load_holdings


def prepare(endpoint: str) -> tuple[Participant, list[bytes]]:
    tso, shippers = harness.add_tso(), harness.add_shippers(1000, endpoint)
    load_holdings(*(holding(each.eic, f"ACCOUNT-{each.pk}", 1000) for each in shippers))
    point = make.curtailed({f"ACCOUNT-{each.pk}": 500 for each in shippers})
    return tso, [edigas.write(make.curtailment(point)) for _ in range(6)]


def measure() -> Outcome:
    # No worker runs here, so nothing is sent to this address.
    tso, (spare, *contents) = prepare("https://receiver.invalid")

    def pair(content: bytes) -> tuple[float, float]:
        ours = harness.seconds(partial(harness.send, content, tso))
        sent = [each.xml for each in Message.objects.filter(way="out").order_by("-id")[:1000]]
        return ours, harness.seconds(partial(harness.validate_and_insert, sent))

    times = harness.compare(map(pair, contents))
    harness.profile(partial(harness.send, spare, tso))
    return Outcome(str(times), "at most 3x", times.ratio <= 3)
