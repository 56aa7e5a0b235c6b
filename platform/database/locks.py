"""Locks that last until the transaction ends.

Take them in the order of `Lock`, so that no two transactions can wait for each other. On SQLite
they do nothing, since every transaction there already holds the one write lock.
"""

from collections.abc import Iterable
from enum import IntEnum, auto

from django.db import connection

from database import advisory


class Lock(IntEnum):
    JOB = auto()  # One piece of due work, while it runs.
    LOADS = auto()  # One TSO's files.
    CONGESTION = auto()  # One TSO's reference.
    BUY_BACKS = auto()  # What is wanted at one point.
    SENDER = auto()  # One participant's documents of one kind, or the versions of one CAPCUR.
    AUCTION = auto()
    POINT = auto()  # Its positions and its curtailments.
    OFFERS = auto()  # At one point. Bids share it, and never wait for the work under POINT.
    CREDIT = auto()  # Of one TSO.
    OUTAGES = auto()  # Of one subject.
    DELIVERY_CLAIMS = auto()
    MIGRATIONS = auto()


def lock(kind: Lock, key: object = "", *, shared: bool = False) -> None:
    if not connection.in_atomic_block:
        raise RuntimeError("A lock needs a transaction.")
    advisory.take(advisory.Wanted(kind, key, shared))


def lock_all(kind: Lock, keys: Iterable[object]) -> None:
    for each in sorted({advisory.Wanted(kind, key) for key in keys}, key=lambda each: each.number):
        lock(kind, each.key)
