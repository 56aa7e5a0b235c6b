"""PostgreSQL's advisory locks, and not waiting long for them.

A thread that waits for a lock is lost to everyone else, and so are the locks that it holds. Work
that can be undone and begun again therefore runs `impatiently`.
"""

import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from django.db import OperationalError, connection
from psycopg.errors import LockNotAvailable

from database.sql import rows_of

PATIENCE_SECONDS = 0.25
# Once a wait has been in vain, this process waits for that lock only so often.
_SECONDS_BETWEEN_WAITS = 1

_is_impatient = ContextVar("is_impatient", default=False)
_next_wait_at: dict["Wanted", float] = {}


@dataclass(frozen=True)
class Wanted:
    kind: int
    key: object
    shared: bool = False

    @property
    def number(self) -> int:
        return (
            self.key if isinstance(self.key, int) else zlib.crc32(str(self.key).encode())
        ) % 2**31

    def take_if_free(self) -> bool:
        return connection.vendor != "postgresql" or bool(self._call("pg_try_advisory_xact_lock"))

    def wait(self, seconds: float | None = None) -> None:
        """Take it, or raise Busy after `seconds`. Without them, the usual time limit applies."""
        if seconds is None:
            self._call("pg_advisory_xact_lock")
            return
        with connection.cursor() as cursor:
            cursor.execute("SHOW lock_timeout")
            usual = cursor.fetchone()
            cursor.execute("SET LOCAL lock_timeout = %s", [max(round(1000 * seconds), 1)])
            try:
                self._call("pg_advisory_xact_lock")
            except OperationalError as error:
                if isinstance(error.__cause__, LockNotAvailable):
                    raise Busy(self) from None
                raise
            cursor.execute("SET LOCAL lock_timeout = %s", usual)

    def _call(self, function: str) -> object:
        query = f"SELECT {function}{'_shared' * self.shared}(%(kind)s, %(number)s)"
        return rows_of(query, kind=int(self.kind), number=self.number)[0][0]


class Busy(OperationalError):
    """Someone else keeps a lock. The transaction must be rolled back, and may be tried again."""

    def __init__(self, wanted: Wanted) -> None:
        super().__init__(f"lock timeout: {wanted}")
        self.wanted = wanted


@contextmanager
def impatiently() -> Iterator[None]:
    """Within the block, a lock that is not free within a moment raises Busy."""
    before = _is_impatient.set(True)
    try:
        yield
    finally:
        _is_impatient.reset(before)


def take(wanted: Wanted) -> None:
    if connection.vendor != "postgresql":
        return
    if not _is_impatient.get():
        wanted.wait()
        return
    if not wanted.take_if_free():
        _wait_briefly(wanted)
    _next_wait_at.pop(wanted, None)


def _wait_briefly(wanted: Wanted) -> None:
    if wanted in _next_wait_at:
        if time.monotonic() < _next_wait_at.get(wanted, 0):
            raise Busy(wanted)
        _put_off_waiting(wanted)
    try:
        wanted.wait(PATIENCE_SECONDS)
    except Busy:
        _put_off_waiting(wanted)
        raise


def _put_off_waiting(wanted: Wanted) -> None:
    _next_wait_at[wanted] = time.monotonic() + _SECONDS_BETWEEN_WAITS
