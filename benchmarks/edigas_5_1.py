"""Read and write two long documents in Edig@s 5.1, against the same in 6.1."""

import time
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from functools import partial
from statistics import median

import edigas
from benchmarks.harness import Outcome, profile
from benchmarks.reading import many_limits
from edigas.codes import Indicator, Status
from edigas.documents.result_parts import BiddingRound, BidResult
from tests.support import official
from tests.support.codes import A

TURNS = 9


def many_results() -> edigas.AuctionResults:
    """The versions differ most here: 5.1 leaves every bundled indication to be worked out."""
    example = edigas.read(official.example("AUCRES-ANT"))
    assert isinstance(example, edigas.AuctionResults)
    bids = tuple(
        BidResult(
            identification=f"BID-{n}",
            version=1,
            bidder=edigas.Identifier(A),
            bidder_reference=f"REF-{n}",
            quantity=Decimal(n + 1),
            bundled=Indicator.YES,
            price=Decimal(n).scaleb(-3),
            status=Status.NOT_AWARDED,
        )
        for n in range(10_000)
    )
    only_round = BiddingRound(position=1, total_bundled=Indicator.YES, bids=bids)
    return replace(example, rounds=(only_round,))


def _processor_seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def _ratio(old: Callable[[], object], new: Callable[[], object]) -> float:
    # In turns, so that a slow spell of the machine falls on both.
    return median(_processor_seconds(old) / _processor_seconds(new) for _ in range(TURNS))


def measure() -> Outcome:
    ratios = {}
    for document in (edigas.read(many_limits()), many_results()):
        write = partial(edigas.write, document)
        old, new = write("5.1"), write("6.1")
        assert not official.schema_errors(old)
        assert edigas.read(old) == document
        name = document.short_name
        ratios[f"read {name}"] = _ratio(partial(edigas.read, old), partial(edigas.read, new))
        ratios[f"write {name}"] = _ratio(partial(write, "5.1"), partial(write, "6.1"))
    profile(lambda: edigas.write(edigas.read(old), "5.1"))
    measured = ", ".join(f"{name} {ratio:.2f}x" for name, ratio in ratios.items())
    return Outcome(measured, "at most 1.5x", max(ratios.values()) <= 1.5)
