"""Migrating. Processes that start together take turns."""

import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path

from django.core.management import call_command
from django.db import DEFAULT_DB_ALIAS, connection, connections

from database.locks import Lock
from database.postgres.base import DatabaseWrapper as Postgres


def migrate() -> None:
    call_command("migrate", verbosity=0, interactive=False)


def create_if_empty() -> None:
    with turn_to_migrate():  # Or half of the tables would pass for all of them.
        is_empty = not connection.introspection.table_names()
    if is_empty:
        migrate()


def turn_to_migrate() -> AbstractContextManager[None]:
    database = connections[DEFAULT_DB_ALIAS]
    if isinstance(database, Postgres):
        return _turn_on_postgres(database)
    return _turn_in_folder(Path(database.settings_dict["NAME"]).parent)


@contextmanager
def _turn_on_postgres(database: Postgres) -> Iterator[None]:
    """The lock outlasts the migrations' own commits, so a second connection holds it."""
    with closing(database.copy()) as holder, holder.unhurried(), holder.cursor() as cursor:
        while True:
            holder.set_autocommit(False, force_begin_transaction_with_broken_autocommit=True)
            cursor.execute("SELECT pg_try_advisory_xact_lock(%s, 0)", [int(Lock.MIGRATIONS)])
            if cursor.fetchone()[0]:
                break
            holder.rollback()  # Those who wait must not use up a pooler's connections.
            time.sleep(0.2)
        try:
            with database.unhurried():
                yield
        finally:
            holder.rollback()


@contextmanager
def _turn_in_folder(folder: Path) -> Iterator[None]:
    # Not the file itself: closing it would drop the locks that SQLite holds on it.
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)
