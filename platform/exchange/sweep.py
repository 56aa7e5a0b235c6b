"""The threads that do the background work. They look for it when woken, and often anyway."""

import logging
import threading
from collections.abc import Callable
from itertools import cycle, islice

from django.conf import settings
from django.db import OperationalError, close_old_connections, connection
from django.utils import timezone

from exchange.delivering import courier
from exchange.jobs import due_work, uptime, waking

logger = logging.getLogger(__name__)

DUE_WORK_THREADS = 4


class Sweep:
    def __init__(self, *kinds: uptime.Kind, threads: int = DUE_WORK_THREADS) -> None:
        """A heartbeat for each kind that this process is, and for a worker the work itself.

        Half of the threads are kept for deadlines, so that long jobs cannot hold those up.
        """
        pause = settings.PLATFORM_SWEEP_SECONDS

        def beat() -> None:
            for kind in kinds:
                uptime.beat(kind, now=timezone.now())

        loops: list[tuple[Callable[[], None], threading.Event, float]] = [
            (beat, waking.shutting_down, uptime.BEAT_SECONDS)
        ]
        if uptime.Kind.WORKER in kinds:
            loops.append((courier.deliver_due, waking.new_bell(waking.DELIVER), pause))
            works = [due_work.meet_deadlines, due_work.do_other_work]
            loops += [
                (work, waking.new_bell(waking.RUN_DUE_WORK), pause)
                for work in islice(cycle(works), max(threads, len(works)))
            ]
        self.threads = [threading.Thread(target=_repeat, args=loop, daemon=True) for loop in loops]

    def start(self) -> None:
        for thread in self.threads:
            thread.start()

    def stop(self) -> None:
        """Claim nothing more, and let what is under way finish."""
        waking.shutting_down.set()
        waking.ring(waking.DELIVER)
        waking.ring(waking.RUN_DUE_WORK)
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
