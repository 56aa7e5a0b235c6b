"""What the benchmarks of drawing on credit share: a TSO whose shippers have a year of uses."""

import random
from collections.abc import Callable
from datetime import timedelta
from decimal import Decimal
from itertools import count

from django.db import transaction

from benchmarks import harness
from benchmarks.harness import Outcome
from credit import uses
from credit.ledger import Posting
from credit.models import Use
from edigas import gas_day_of
from registry.models import Participant
from tests.support import documents as make
from tests.support.codes import eic

YEAR = 365
_references = count()


def tso_with(use_count: int, shippers: list[Participant]) -> Participant:
    """Each shipper has a limit for each half of the year, and an equal part of the uses."""
    tso, chance = harness.add_tso(eic(f"T{use_count:06}")), random.Random(use_count)
    halves = {"FIRST": make.days(0, 181), "SECOND": make.days(182, YEAR)}
    limits = (
        make.limit(shipper.eic, name, 10**9, period=period)
        for shipper in shippers
        for name, period in halves.items()
    )
    harness.send(make.limits(*limits, issuer=tso.eic), tso)
    standing = []
    for number in range(use_count):
        first, until = sorted(chance.sample(range(YEAR + 1), 2))
        terms = _terms(shippers[number % len(shippers)], first, until)
        standing.append(Use(tso=tso, **terms, drawn_at=make.now()))
    with transaction.atomic():
        posting = Posting.about(standing, now=make.now())
        for use in standing:
            uses.post_new(posting, use)
        posting.save()
    return tso


def drawing(tso: Participant, shipper: Participant, days: int) -> Callable[[], object]:
    return lambda: uses.draw(tso=tso, **_terms(shipper, 0, days), now=make.now())


def compare(baseline: Callable[[], object], work: Callable[[], object]) -> Outcome:
    harness.analyse()
    times = harness.compare((harness.seconds(work), harness.seconds(baseline)) for _ in range(51))
    harness.profile(work)
    return Outcome(str(times), "at most 2x", times.ratio <= 2)


def _terms(shipper: Participant, first: int, until: int) -> dict:
    today = gas_day_of(make.now())
    return {
        "shipper": shipper,
        "reference": str(next(_references)),
        "framework": "F",
        "currency": "EUR",
        "amount": Decimal("1000.25"),
        "gas_day": today + timedelta(days=first),
        "until": today + timedelta(days=until),
    }
