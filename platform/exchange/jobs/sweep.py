"""Threads that look for due work without being told. With no Redis they do all of it."""

import logging
import threading
from collections.abc import Callable

from django.conf import settings
from django.db import OperationalError, close_old_connections, connection
from django.utils import timezone

from exchange.jobs import tasks, uptime, waking

logger = logging.getLogger(__name__)

# More than one, so that a long clearing does not hold up a publication.
_DUE_WORK_THREADS = 2


class Sweep:
    def __init__(self, *kinds: uptime.Kind) -> None:
        """A heartbeat for each kind that this process is, and for a worker the work itself."""
        pause = settings.PLATFORM_SWEEP_SECONDS

        def beat() -> None:
            for kind in kinds:
                uptime.beat(kind, now=timezone.now())

        loops: list[tuple[Callable[[], None], threading.Event, float]] = [
            (beat, waking.shutting_down, uptime.BEAT_SECONDS)
        ]
        if uptime.Kind.WORKER in kinds:
            loops.append((tasks.deliver.run, waking.bells[waking.DELIVER], pause))
            loops += [
                (tasks.run_due_work.run, waking.bells[waking.RUN_DUE_WORK], pause)
            ] * _DUE_WORK_THREADS
        self.threads = [threading.Thread(target=_repeat, args=loop, daemon=True) for loop in loops]

    def start(self) -> None:
        for thread in self.threads:
            thread.start()

    def stop(self) -> None:
        """Claim nothing more, and let what is under way finish."""
        waking.shutting_down.set()
        for bell in waking.bells.values():
            bell.set()
        for thread in self.threads:
            thread.join(settings.PLATFORM_SEND_TIMEOUT + 1)


def _repeat(work: Callable[[], None], bell: threading.Event, pause: float) -> None:
    while not waking.shutting_down.is_set():
        try:
            close_old_connections()  # As before a request: a dead line then costs only seconds.
            work()
        except Exception as error:
            is_unexpected = not isinstance(error, OperationalError)
            logger.error("The sweep failed and will try again: %s", error, exc_info=is_unexpected)
            connection.close()
            waking.shutting_down.wait(1)
            continue
        if bell.wait(pause) and not waking.shutting_down.is_set():
            bell.clear()
    connection.close()
