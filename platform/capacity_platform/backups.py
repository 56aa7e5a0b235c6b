"""A consistent copy of the database, made while the platform runs."""

import os
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

from django.core.management import CommandError
from django.db import connection


def back_up(target: Path) -> None:
    if not connection.introspection.table_names():
        raise CommandError("The database is empty. Check PLATFORM_DATA_DIR and DATABASE_URL.")
    try:
        target.touch(mode=0o600, exist_ok=False)
    except OSError as error:
        raise CommandError(f"Cannot create {target}: {error.strerror}.") from None
    try:
        if connection.vendor == "sqlite":
            _copy_sqlite(Path(connection.settings_dict["NAME"]), target)
        else:
            _run_postgres_tool("pg_dump", "--format=custom", f"--file={target}")
    except BaseException:
        target.unlink()  # Half a backup must not pass for one.
        raise


def restore(source: Path) -> None:
    if not source.is_file() or not source.stat().st_size:
        raise CommandError(f"{source} is missing or empty.")
    if connection.introspection.table_names():
        raise CommandError("The database is not empty. Restore into a new one.")
    connection.close()
    if connection.vendor == "sqlite":
        _copy_sqlite(source, Path(connection.settings_dict["NAME"]))
    else:
        _run_postgres_tool("pg_restore", "--single-transaction", "--no-owner", str(source))


def _copy_sqlite(source: Path, target: Path) -> None:
    try:
        with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(target)) as new:
            old.backup(new)
    except sqlite3.Error as error:
        raise CommandError(f"Cannot copy {source}: {error}.") from None


def _run_postgres_tool(tool: str, *arguments: str) -> None:
    database = connection.settings_dict
    given = {f"PG{name}": database[name] for name in ("HOST", "PORT", "USER", "PASSWORD")}
    given["PGSSLMODE"] = database["OPTIONS"].get("sslmode")
    environment = {**os.environ, **{name: str(value) for name, value in given.items() if value}}
    try:
        subprocess.run(
            [tool, f"--dbname={database['NAME']}", *arguments], env=environment, check=True
        )
    except (OSError, subprocess.CalledProcessError) as error:
        raise CommandError(f"{tool} failed: {error}") from None
