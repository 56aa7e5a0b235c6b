"""Closing 10,000 bids against closing 1,000, with the results committed."""

import random
from collections.abc import Callable
from decimal import Decimal

from django.db import transaction

from auctions import lifecycle
from auctions.models import Auction, Bid
from benchmarks import harness
from benchmarks.harness import Outcome
from exchange.models import Message
from registry.models import Participant
from tests.support import documents as make


def auction_with_bids(tso: Participant, shippers: list[Participant], **terms: object) -> Auction:
    """Ten bids from each shipper, put straight into the database."""
    name, now, rng = f"R{Auction.objects.count()}", make.now(), random.Random(1)
    invited = [each.eic for each in shippers]
    harness.send(make.request(name, quantity=2500 * len(shippers), invited=invited, **terms), tso)
    auction = Auction.objects.get(identification=name)
    messages = Message.objects.bulk_create(
        Message(participant=each, created_at=now) for each in shippers for _ in range(10)
    )
    Bid.objects.bulk_create(
        Bid(
            auction=auction,
            shipper=message.participant,
            message=message,
            identification=f"B{message.pk}",
            version=1,
            bidder_reference="reference",
            received_at=now,
            round_number=1,
            status=Bid.Status.LIVE,
            quantity=Decimal(rng.randint(100, 900)),
            minimum=Decimal(rng.choice([0, 100])),
            price=Decimal(rng.randint(1, 50)) / 10,
            names_price=True,
        )
        for message in messages
    )
    return auction


def measure() -> Outcome:
    tso, shippers = harness.add_tso(), harness.add_shippers(1000, "https://receiver.invalid")

    def closing_of(count: int) -> Callable[[], None]:
        auction = auction_with_bids(tso, shippers[: count // 10])
        harness.analyse()
        return transaction.atomic(lambda: lifecycle.advance_by_id(auction.pk, auction.ends_at))

    def timed(count: int) -> float:
        return harness.seconds(closing_of(count))

    times = harness.compare((timed(10_000), timed(1000)) for _ in range(3))
    assert Auction.objects.filter(state="closed").count() == 6
    harness.profile(closing_of(10_000))
    return Outcome(str(times), "at most 12x", times.ratio <= 12)
