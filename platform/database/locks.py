"""Locks that last until the transaction ends.

Take them in the order of `Lock`, so that no two transactions can wait for each other. On SQLite
they do nothing, since every transaction there already holds the one write lock.
"""

import zlib
from enum import IntEnum, auto

from django.db import connection


class Lock(IntEnum):
    SENDER = auto()  # One participant's documents of one kind.
    AUCTION = auto()
    CURTAILMENTS = auto()  # Of one TSO.
    HOLDINGS = auto()  # Of one TSO.
    CREDIT = auto()  # Of one TSO.
    OUTBOX = auto()
    DELIVERY_CLAIMS = auto()
    MIGRATIONS = auto()


def lock(kind: Lock, key: object = "", *, shared: bool = False) -> None:
    if not connection.in_atomic_block:
        raise RuntimeError("A lock needs a transaction.")
    if connection.vendor == "postgresql":
        function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
        number = key if isinstance(key, int) else zlib.crc32(str(key).encode())
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT {function}(%s, %s)", [int(kind), number % 2**31])
