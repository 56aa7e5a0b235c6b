"""How often a delivery or a job is tried again, and when."""

import random
from dataclasses import dataclass
from datetime import timedelta

LONGEST = timedelta(minutes=10)
_GIVE_UP_AFTER = timedelta(hours=48)


def backoff(failures: int) -> timedelta:
    """Doubles from about two seconds. The jitter keeps retries from arriving all at once."""
    full = min(LONGEST, timedelta(seconds=2 ** min(failures, 20)))
    return full * random.randint(50, 100) / 100


@dataclass(frozen=True)
class Retries:
    """Unless a partner has agreed figures of its own: for 48 hours, with growing pauses."""

    count: int = 0
    interval_seconds: int = 0

    def __str__(self) -> str:
        extent = f"up to {self.count} times" if self.count else "for 48 hours"
        return f"{extent}, every {self.interval_seconds} s" if self.interval_seconds else extent

    def are_spent(self, *, attempts: int, waited: timedelta) -> bool:
        return attempts > self.count if self.count else waited >= _GIVE_UP_AFTER

    def pause_after(self, attempts: int) -> timedelta:
        return timedelta(seconds=self.interval_seconds) or backoff(attempts)
