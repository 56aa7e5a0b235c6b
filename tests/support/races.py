import threading
from concurrent.futures import ThreadPoolExecutor

from django.db import connection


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


def meet_after(monkeypatch, owner, name, parties=2):
    """Hold each caller after this function until the others have run it too, if they can."""
    original, meeting = getattr(owner, name), threading.Barrier(parties)

    def held(*args, **kwargs):
        result = original(*args, **kwargs)
        try:  # noqa: SIM105
            meeting.wait(1)
        except threading.BrokenBarrierError:
            pass
        return result

    monkeypatch.setattr(owner, name, held)


def no_lock(*args, **kwargs):
    pass
