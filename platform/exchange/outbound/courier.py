"""Sends due deliveries, many at once, so that a slow receiver delays nobody else."""

import asyncio
import logging
import threading
import time
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

from django.conf import settings
from django.utils import timezone

from exchange.jobs import waking
from exchange.models import Delivery
from exchange.outbound import deliveries, replies
from exchange.outbound.deliveries import Result
from exchange.transports import as4, mail, push
from exchange.transports.outcomes import Handover, TransportError

logger = logging.getLogger(__name__)

MAX_IN_FLIGHT = 200
_BATCH = 100
_STALL_SECONDS, _IDLE_SECONDS = 0.02, 0.2
_TRANSPORTS: dict[str, Callable[[Delivery], Awaitable[Handover]]] = {
    Delivery.Transport.PUSH: push.send,
    Delivery.Transport.EMAIL: mail.send,
    Delivery.Transport.AS4: as4.send,
}

_one_per_process = threading.Lock()


def deliver_due() -> None:
    # A courier that is already running keeps claiming, so it will find the new rows.
    if not _one_per_process.acquire(blocking=False):
        return
    try:
        if claimed := _claim(in_flight=0, now=timezone.now()):
            _deliver(claimed)
    finally:
        _one_per_process.release()


def _claim(*, in_flight: int, now: datetime) -> list[Delivery]:
    if waking.shutting_down.is_set():
        return []
    return deliveries.claim(limit=min(_BATCH, MAX_IN_FLIGHT - in_flight), now=now)


def _deliver(claimed: list[Delivery]) -> None:
    """Takes turns: the event loop for the network, then plain code for the database."""
    in_flight: dict[asyncio.Future[Handover], Delivery] = {}
    last_start = time.monotonic()
    with asyncio.Runner() as runner:
        loop = runner.get_loop()
        # Name look-ups block a thread each; the default pool has only a few.
        loop.set_default_executor(ThreadPoolExecutor(MAX_IN_FLIGHT))
        while claimed or (in_flight and not _must_leave(last_start)):
            if started := {_start(delivery, loop): delivery for delivery in claimed}:
                in_flight |= started
                last_start = time.monotonic()
            runner.run(_while_they_finish(set(started)) if started else _idle(set(in_flight)))
            if done := [attempt for attempt in in_flight if attempt.done()]:
                results = [_result(in_flight.pop(attempt), attempt) for attempt in done]
                deliveries.record([replies.take(result) for result in results])
            now = timezone.now()
            deliveries.renew(in_flight.values(), now=now)
            claimed = _claim(in_flight=len(in_flight), now=now)


def _must_leave(last_start: float) -> bool:
    """A process that is told to stop leaves a slow mail server to whoever takes over its lease."""
    waited = time.monotonic() - last_start
    return waking.shutting_down.is_set() and waited > settings.PLATFORM_SEND_TIMEOUT + _IDLE_SECONDS


async def _while_they_finish(attempts: set[asyncio.Future[Handover]]) -> None:
    """Return once they are done or stalled, so that one that hangs holds up no later batch."""
    while attempts:
        done, attempts = await asyncio.wait(attempts, timeout=_STALL_SECONDS)
        if not done:
            return


async def _idle(attempts: set[asyncio.Future[Handover]]) -> None:
    await asyncio.wait(attempts, timeout=_IDLE_SECONDS, return_when=asyncio.FIRST_COMPLETED)


def _start(delivery: Delivery, loop: asyncio.AbstractEventLoop) -> asyncio.Future[Handover]:
    try:
        if delivery.transport != Delivery.Transport.AS4 and not delivery.address:
            raise TransportError("The participant no longer has this address", is_permanent=True)
        return asyncio.ensure_future(_TRANSPORTS[delivery.transport](delivery), loop=loop)
    except Exception as error:
        failed = loop.create_future()
        failed.set_exception(error)
        return failed


def _result(delivery: Delivery, attempt: asyncio.Future[Handover]) -> Result:
    try:
        handover = attempt.result()
    except TransportError as error:
        return Result(delivery, timezone.now(), str(error), error, error.reply)
    except Exception as unexpected:  # One bad row must not take the others down with it.
        logger.exception("A transport crashed")
        crash = TransportError(repr(unexpected))
        return Result(delivery, timezone.now(), str(crash), crash)
    return Result(delivery, timezone.now(), handover.outcome, reply=handover.reply)
