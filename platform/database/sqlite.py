"""What a health check must know about SQLite, which has one file and one writer at a time."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import OperationalError, connection


def require_writable_file() -> None:
    """An open connection keeps the rights that it started with, so ask the file system."""
    path = connection.settings_dict["NAME"]
    if not os.access(path, os.W_OK):
        raise OperationalError(f"{path} is missing or cannot be written.")


@contextmanager
def hardly_waiting() -> Iterator[None]:
    with connection.cursor() as cursor:
        (usual,) = cursor.execute("PRAGMA busy_timeout").fetchone()
        cursor.execute("PRAGMA busy_timeout = 100")
        try:
            yield
        finally:
            cursor.execute(f"PRAGMA busy_timeout = {usual:d}")


def is_busy(error: OperationalError) -> bool:
    return getattr(error.__cause__, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY
