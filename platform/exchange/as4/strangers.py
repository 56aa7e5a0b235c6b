"""The rate limit on senders who prove nothing.

Only reading a message shows whose it is, and a partner may share a stranger's address. So an
address over the limit is not shut out. Its messages are read one at a time, and those that prove
nothing get a bare 429. Each process counts for itself, as for the API.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from threading import Lock

from django.conf import settings
from django.core.cache import caches

WINDOW_SECONDS = 60
_PARTNER_SECONDS = 7 * 24 * 3600
_slow_lane = Lock()


@dataclass(frozen=True)
class Address:
    name: str

    @property
    def is_over_the_limit(self) -> bool:
        return bool(caches["local"].get(self._failures, 0) >= settings.PLATFORM_PUBLIC_API_RATE)

    @contextmanager
    def turn(self) -> Iterator[bool]:
        """Whether its message may be read now. Where a partner has sent from, it always may."""
        if not self.is_over_the_limit or caches["local"].get(self._partner):
            yield True
        elif _slow_lane.acquire(blocking=False):
            try:
                yield True
            finally:
                _slow_lane.release()
        else:
            yield False

    def note(self, *, is_proved: bool) -> None:
        cache, failures = caches["local"], self._failures
        if is_proved:
            cache.set(self._partner, True, timeout=_PARTNER_SECONDS)
        else:
            cache.add(failures, 0, timeout=2 * WINDOW_SECONDS)
            cache.incr(failures)

    @property
    def _failures(self) -> str:
        return f"as4-failures:{self.name}:{int(time.time()) // WINDOW_SECONDS}"

    @property
    def _partner(self) -> str:
        return f"as4-partner:{self.name}"
