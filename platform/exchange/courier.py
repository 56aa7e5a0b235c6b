"""Sends due deliveries, many at once, so that a slow receiver delays nobody else."""

import asyncio
import logging
import threading
from concurrent.futures import ThreadPoolExecutor

from django.utils import timezone

from exchange import deliveries, waking
from exchange.deliveries import Result
from exchange.models import Delivery
from exchange.transports import mail, push
from exchange.transports.errors import TransportError

logger = logging.getLogger(__name__)

MAX_IN_FLIGHT = 200
_BATCH = 100
_STALL_SECONDS, _IDLE_SECONDS = 0.02, 0.2
_TRANSPORTS = {Delivery.Transport.PUSH: push.send, Delivery.Transport.EMAIL: mail.send}

_one_per_process = threading.Lock()


def deliver_due() -> None:
    # A courier that is already running keeps claiming, so it will find the new rows.
    if not _one_per_process.acquire(blocking=False):
        return
    try:
        if claimed := _claim(in_flight=0):
            _deliver(claimed)
    finally:
        _one_per_process.release()


def _claim(*, in_flight: int) -> list[Delivery]:
    if waking.shutting_down.is_set():
        return []
    return deliveries.claim(limit=min(_BATCH, MAX_IN_FLIGHT - in_flight), now=timezone.now())


def _deliver(claimed: list[Delivery]) -> None:
    """Takes turns: the event loop for the network, then plain code for the database."""
    in_flight: set[asyncio.Task[Result]] = set()
    with asyncio.Runner() as runner:
        loop = runner.get_loop()
        # Name look-ups and mail block a thread each; the default pool has only a few.
        loop.set_default_executor(ThreadPoolExecutor(MAX_IN_FLIGHT))
        while claimed or in_flight:
            started = {loop.create_task(_attempt(delivery)) for delivery in claimed}
            in_flight |= started
            runner.run(_while_they_finish(started) if started else _idle(in_flight))
            if done := {task for task in in_flight if task.done()}:
                in_flight -= done
                deliveries.record([task.result() for task in done])
            claimed = _claim(in_flight=len(in_flight))


async def _while_they_finish(tasks: set[asyncio.Task[Result]]) -> None:
    """Return once they are done or stalled, so that one that hangs holds up no later batch."""
    while tasks:
        done, tasks = await asyncio.wait(tasks, timeout=_STALL_SECONDS)
        if not done:
            return


async def _idle(tasks: set[asyncio.Task[Result]]) -> None:
    await asyncio.wait(tasks, timeout=_IDLE_SECONDS, return_when=asyncio.FIRST_COMPLETED)


async def _attempt(delivery: Delivery) -> Result:
    try:
        if not delivery.address:
            raise TransportError("The participant no longer has this address", is_permanent=True)
        outcome = await _TRANSPORTS[Delivery.Transport(delivery.transport)](delivery)
    except TransportError as raised:
        error = raised
    except Exception as unexpected:  # One bad row must not take the others down with it.
        logger.exception("A transport crashed")
        error = TransportError(repr(unexpected))
    else:
        return Result(delivery, timezone.now(), outcome)
    return Result(delivery, timezone.now(), str(error), error)
