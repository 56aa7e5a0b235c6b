"""A curtailment for 1,000 recipients, committed."""

from functools import partial
from statistics import median

import edigas
from benchmarks import harness
from benchmarks.harness import Outcome
from exchange.models import Message
from registry.models import Participant
from tests.support import documents as make
from tests.support.market import holding, load_holdings
from tests.support.official import schema_errors


def prepare(endpoint: str) -> tuple[Participant, list[bytes]]:
    tso, shippers = harness.add_tso(), harness.add_shippers(1000, endpoint)
    load_holdings(*(holding(each.eic, f"ACCOUNT-{each.pk}", 1000) for each in shippers))
    point = make.curtailed({f"ACCOUNT-{each.pk}": 500 for each in shippers})
    return tso, [edigas.write(make.curtailment(point)) for _ in range(6)]


def measure() -> Outcome:
    # No worker runs here, so nothing is sent to this address.
    tso, (spare, *contents) = prepare("https://receiver.invalid")
    ours = median(harness.seconds(partial(harness.send, content, tso)) for content in contents)
    sent = [message.xml for message in Message.objects.filter(way="out").order_by("id")[:1000]]

    def validate_and_insert() -> None:
        assert not any(map(schema_errors, sent))
        now = make.now()
        Message.objects.bulk_create(
            Message(participant=tso, created_at=now, content=each) for each in sent
        )

    base = median(harness.seconds(validate_and_insert) for _ in range(5))
    harness.profile(partial(harness.send, spare, tso))
    return Outcome(
        f"{ours:.2f} s / {base:.3f} s = {ours / base:.1f}x", "at most 10x", ours <= 10 * base
    )
