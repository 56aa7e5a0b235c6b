"""A request that finds a lock busy waits for it empty-handed, and then begins again.

Meanwhile it holds no other lock, and none of the process's threads. Of all that wait for one lock,
only the first has a database connection.
"""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar
from weakref import WeakValueDictionary

from django.conf import settings
from django.db import connection, transaction

from database import advisory
from exchange.reception import tickets
from exchange.reception.tickets import Ticket

T = TypeVar("T")

# After this, the first lets others have the connection.
_SECONDS_AT_A_TIME = 1.0
_first_in_line: WeakValueDictionary[advisory.Wanted, threading.Lock] = WeakValueDictionary()


def around_busy_locks(work: Callable[[], T]) -> T:
    """`work` is one transaction. Raises Busy after PLATFORM_LOCK_TIMEOUT."""
    ticket = tickets.current.get()
    if ticket is None or connection.in_atomic_block:
        return work()
    give_up_at = time.monotonic() + settings.PLATFORM_LOCK_TIMEOUT
    while True:
        try:
            with advisory.impatiently():
                return work()
        except advisory.Busy as busy:
            wanted = busy.wanted
        _wait_until_free(wanted, ticket, give_up_at)
        ticket.has_waited = False  # Those that waited together go on in order of receipt.


def _wait_until_free(wanted: advisory.Wanted, ticket: Ticket, give_up_at: float) -> None:
    line = _first_in_line.setdefault(wanted, threading.Lock())
    with ticket.standing_by():
        if not line.acquire(timeout=max(give_up_at - time.monotonic(), 0)):
            raise advisory.Busy(wanted)
    try:
        while (left := give_up_at - time.monotonic()) > 0:
            with suppress(advisory.Busy), transaction.atomic():
                wanted.wait(min(left, _SECONDS_AT_A_TIME))
                return
            with ticket.standing_by():
                pass
        raise advisory.Busy(wanted)
    finally:
        line.release()
