"""Tells the workers how far this web process has got, so that they know when they may close."""

import logging
import threading
from datetime import datetime, timedelta
from typing import Self

from django.db import connection
from django.utils import timezone

from exchange.jobs import uptime, waking
from exchange.reception import processes
from exchange.reception.marks import Mark

logger = logging.getLogger(__name__)

# An idle process moves its mark this often.
TICK = timedelta(milliseconds=20)
_LOOK_FOR_DEADLINES = timedelta(milliseconds=250)
_BEAT = timedelta(seconds=uptime.BEAT_SECONDS)


class Progress:
    """Writes to the database with each heartbeat, and as soon as it has got past a deadline."""

    def __init__(self) -> None:
        # What waits in the kernel's queue may be older than this process.
        self.mark = Mark(timezone.now() - processes.LONGEST_WAIT)
        self._reported = self.mark.moment
        self._held_up: dict[int, datetime] = {}
        self._reported_held_up = self._held_up
        self._started_until: datetime | None = None
        self._beaten_at: datetime | None = None
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._keep_reporting, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join(2)

    def move(
        self, *, started_until: datetime, taken_until: datetime, held_up: dict[int, datetime]
    ) -> None:
        """Each bid from before `started_until` has got a thread. Each from before `taken_until` is
        taken, unless it is among those `held_up`, of which each auction's earliest is given."""
        self._started_until = started_until
        if held_up != self._held_up:
            self._held_up = held_up
            self.mark.hold_up(held_up)
        self.mark.move_to(taken_until)

    def _keep_reporting(self) -> None:
        pause = timedelta()
        while not self._stopping.wait(pause.total_seconds()):
            try:
                pause = self.report(timezone.now())
            except Exception:
                logger.exception("A web process could not report, and will try again")
                connection.close()
                pause = timedelta(seconds=1)
        try:
            processes.forget(self.mark.name)
        except Exception as error:
            logger.warning("A web process could not sign off: %s", error)
        connection.close()

    def report(self, now: datetime) -> timedelta:
        """Gives the pause until the next look."""
        deadline, mark = processes.next_deadline(after=self._reported), self.mark.moment
        held_up = self._held_up  # Read after the mark, as it is written before it.
        is_past_deadline = deadline is not None and deadline <= mark
        is_beat_due = self._beaten_at is None or abs(now - self._beaten_at) >= _BEAT
        if is_past_deadline or is_beat_due or held_up != self._reported_held_up:
            processes.report(self.mark.name, taken_until=mark, held_up=held_up, now=now)
            self._reported, self._reported_held_up = mark, held_up
        if is_past_deadline:
            waking.wake(waking.RUN_DUE_WORK)
            return TICK
        if is_beat_due and self._started_until:
            # Not `now`: while requests get no thread, the platform is as good as down.
            uptime.beat(uptime.Kind.WEB, now=self._started_until)
            processes.forget_dead()
            self._beaten_at = now
        if deadline is None:
            return _LOOK_FOR_DEADLINES
        return min(_LOOK_FOR_DEADLINES, max(deadline - now, TICK) + TICK)
