"""Whether there is room to store a document. A full disk still takes an update in place."""

import sqlite3
import tempfile
import time
from pathlib import Path

from django.db import OperationalError, connection, transaction
from psycopg import errors

# The trials are small and cannot touch every file, so a real failure counts for this long.
_REMEMBERED_SECONDS = 10
_TRIAL_BYTES = 256 * 1024
_SQLITE_STORAGE_ERRORS = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR)

_unhealthy_until = 0.0


class NoRoom(Exception):
    pass


def note_failure(error: Exception) -> None:
    """Call it with whatever kept a document from being stored."""
    global _unhealthy_until
    if _is_of_storage(error):
        _unhealthy_until = time.monotonic() + _REMEMBERED_SECONDS


def require() -> None:
    """Raises NoRoom, or the database's own error if it cannot be asked."""
    try:
        _write_a_file(tempfile.gettempdir())  # Large requests and replies pass through it.
        if connection.vendor == "sqlite":
            _write_a_file(Path(connection.settings_dict["NAME"]).parent)
        else:
            _write_a_table()
    except (OSError, OperationalError) as error:
        if _is_of_storage(error):
            raise NoRoom(error) from error
        raise
    if time.monotonic() < _unhealthy_until:
        raise NoRoom("A document could not be stored a moment ago")


def _write_a_file(folder: Path | str) -> None:
    with tempfile.TemporaryFile(dir=folder) as file:
        file.write(bytes(_TRIAL_BYTES))


@transaction.atomic
def _write_a_table() -> None:
    """A new one, since it has no free space of its own to use."""
    with connection.cursor() as cursor:
        cursor.execute("CREATE TEMPORARY TABLE trial AS SELECT generate_series(1, 2000)")
    transaction.set_rollback(True)


def _is_of_storage(error: Exception) -> bool:
    cause = error.__cause__
    primary_code = getattr(cause, "sqlite_errorcode", 0) & 0xFF
    return (
        isinstance(error, OSError)
        or isinstance(cause, errors.DiskFull | errors.IoError)
        or primary_code in _SQLITE_STORAGE_ERRORS
    )
