"""Sends due deliveries, many lanes at once, so that a slow receiver delays nobody else."""

import asyncio
import threading
import time
from collections import defaultdict
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from django.conf import settings
from django.utils import timezone

from exchange.delivering.batches import Batch
from exchange.jobs import waking
from exchange.models import Delivery
from exchange.outbound import deliveries
from exchange.transports import lines

MAX_IN_FLIGHT = 200
_LANES_AT_ONCE = 100
_STALL_SECONDS, _IDLE_SECONDS = 0.02, 0.2

_one_per_process = threading.Lock()


def deliver_due() -> None:
    # A courier that is already running keeps claiming, so it will find the new rows.
    if not _one_per_process.acquire(blocking=False):
        return
    try:
        if claimed := _claim(in_flight=0, batch_sizes={}):
            with asyncio.Runner() as runner, lines.keeping():
                _Courier(runner.get_loop()).deliver(claimed)
    finally:
        _one_per_process.release()


def _claim(*, in_flight: int, batch_sizes: Mapping[str, int]) -> list[Delivery]:
    if waking.shutting_down.is_set():
        return []
    limit = min(_LANES_AT_ONCE, MAX_IN_FLIGHT - in_flight)
    return deliveries.claim(limit=limit, batch_sizes=batch_sizes, now=timezone.now())


class _Courier:
    """Takes turns: the event loop for the network, then plain code for the database."""

    def __init__(self, loop: asyncio.AbstractEventLoop) -> None:
        # Name look-ups block a thread each; the default pool has only a few.
        loop.set_default_executor(ThreadPoolExecutor(MAX_IN_FLIGHT))
        self.loop, self.attempt_ended = loop, asyncio.Event()
        self.batches: list[Batch] = []
        self.batch_sizes: dict[str, int] = {}
        self.last_start = time.monotonic()

    def deliver(self, claimed: list[Delivery]) -> None:
        while claimed or (self.batches and not self.must_leave()):
            self.send_for_a_while(self.start(claimed))
            self.record()
            under_way = (each for batch in self.batches for each in batch.claimed)
            deliveries.renew(under_way, now=timezone.now())
            claimed = _claim(in_flight=len(self.batches), batch_sizes=self.batch_sizes)

    def must_leave(self) -> bool:
        """Told to stop, it leaves a slow mail server to whoever takes over the lease."""
        waited = time.monotonic() - self.last_start - 2 * _IDLE_SECONDS
        return waking.shutting_down.is_set() and waited > settings.PLATFORM_SEND_TIMEOUT

    def start(self, claimed: list[Delivery]) -> list[Batch]:
        by_lane = defaultdict(list)
        for delivery in claimed:
            by_lane[delivery.lane].append(delivery)
            self.last_start = time.monotonic()
        started = [Batch(each, self.loop, self.attempt_ended) for each in by_lane.values()]
        self.batches += started
        return started

    def send_for_a_while(self, started: list[Batch]) -> None:
        """Until the new batches are over or stalled, so that one that hangs holds up no others."""
        give_up_at = time.monotonic() + _IDLE_SECONDS
        while time.monotonic() < give_up_at:
            self.loop.run_until_complete(self.an_attempt_ends())
            has_moved = sum(batch.go_on() for batch in self.batches)
            if started and (not has_moved or all(batch.is_over for batch in started)):
                return
            if not started and any(batch.is_over for batch in self.batches):
                return

    async def an_attempt_ends(self) -> None:
        self.attempt_ended.clear()
        with suppress(TimeoutError):
            async with asyncio.timeout(_STALL_SECONDS):
                await self.attempt_ended.wait()

    def record(self) -> None:
        if over := [batch for batch in self.batches if batch.is_over]:
            self.batches = [batch for batch in self.batches if not batch.is_over]
            self.batch_sizes |= {batch.claimed[0].lane: batch.next_size for batch in over}
            deliveries.record(
                [result for batch in over for result in batch.results],
                unsent=[each for batch in over for each in batch.unsent],
            )
