import contextlib
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

from django.db import connection, transaction

from auctions import lifecycle
from database.advisory import Wanted


def together(*calls):
    """Run the calls at one moment, each with its own database connection."""
    start = threading.Barrier(len(calls))

    def run(call):
        try:
            connection.ensure_connection()
            start.wait(30)
            return call()
        finally:
            connection.close()

    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(run, calls))


def patience(is_locked):
    """Behind a lock the other party never comes. Without one it does, however slow the machine."""
    return 1 if is_locked else 30


def meet_after(monkeypatch, owner, name, *, is_locked):
    """Hold each of two callers after this function until the other has run it too, if it can."""
    original, meeting = getattr(owner, name), threading.Barrier(2)

    def held(*args, **kwargs):
        result = original(*args, **kwargs)
        with suppress(threading.BrokenBarrierError):
            meeting.wait(patience(is_locked))
        return result

    monkeypatch.setattr(owner, name, held)


@contextmanager
def holding_lock(kind, key):
    """As another process would, in a long transaction."""
    with contextlib.closing(connection.copy()) as other, other.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s, %s)", [int(kind), Wanted(kind, key).number])
        yield
        cursor.execute("SELECT pg_advisory_unlock_all()")


def no_lock(*args, **kwargs):
    pass


def closing(auction, *, after=0):
    def close():
        time.sleep(after)
        with transaction.atomic():
            lifecycle.advance_by_id(auction.pk, auction.ends_at)

    return close
