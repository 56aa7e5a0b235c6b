"""Locks that last until the transaction ends.

Take them in the order of `Lock`, so that no two transactions can wait for each other. On SQLite
they do nothing, since every transaction there already holds the one write lock.
"""

from enum import IntEnum, auto

from django.db import connection

from database import advisory


class Lock(IntEnum):
    JOB = auto()  # One piece of due work, while it runs.
    SENDER = auto()  # One participant's documents of one kind.
    AUCTION = auto()
    CURTAILMENTS = auto()  # Of one TSO.
    HOLDINGS = auto()  # Of one TSO.
    CREDIT = auto()  # Of one TSO.
    OUTAGES = auto()  # Of one subject.
    DELIVERY_CLAIMS = auto()
    MIGRATIONS = auto()


def lock(kind: Lock, key: object = "", *, shared: bool = False) -> None:
    if not connection.in_atomic_block:
        raise RuntimeError("A lock needs a transaction.")
    advisory.take(advisory.Wanted(kind, key, shared))
