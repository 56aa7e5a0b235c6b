"""A commit wakes a worker. Losing a wake-up loses nothing: the sweep finds the rows anyway."""

import logging
import threading
import time
from functools import partial

from celery import current_app
from django.conf import settings
from django.db import transaction

logger = logging.getLogger(__name__)

DELIVER = "exchange.deliver"
RUN_DUE_WORK = "exchange.run_due_work"

# One for each thread of this process that does such work.
_bells: dict[str, list[threading.Event]] = {DELIVER: [], RUN_DUE_WORK: []}
shutting_down = threading.Event()

PAUSE_AFTER_FAILURE_SECONDS = 3
_paused_until = 0.0


def new_bell(task: str) -> threading.Event:
    _bells[task].append(bell := threading.Event())
    return bell


def ring(task: str) -> None:
    for bell in _bells[task]:
        bell.set()


def wake_on_commit(task: str) -> None:
    transaction.on_commit(partial(wake, task))


def wake(task: str) -> None:
    global _paused_until
    if not settings.REDIS_URL:
        ring(task)
    elif time.monotonic() >= _paused_until:
        try:
            _send(task)
        except Exception as error:  # The work is committed; the request must still succeed.
            # So that a silent Redis costs one request a second, not every request.
            _paused_until = time.monotonic() + PAUSE_AFTER_FAILURE_SECONDS
            logger.warning("Could not wake a worker: %s", error)


def _send(task: str) -> None:
    with current_app.producer_pool.acquire(block=True) as producer:
        try:
            current_app.send_task(task, producer=producer, retry=False, ignore_result=True)
        except Exception:
            # After a failover the line is still good, but leads to a replica.
            if producer.connection:
                producer.connection.collect()
            raise
