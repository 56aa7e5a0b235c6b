"""Empty databases. Migrating takes seconds, so it is done once for each state of the migrations."""

import fcntl
import hashlib
import os
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from functools import cache
from pathlib import Path

import django

from tests.support import needs
from tests.support.codes import PLATFORM
from tests.support.servers import postgres_tool

COMMAND = Path(sys.executable).with_name("capacity-platform")
_KEPT_IN = needs.ROOT / "build" / "test-databases"
_MIGRATIONS = "*/migrations/*.py", "platform/*/migrations/*.py"
_DECIDED_BY = (
    *_MIGRATIONS,
    "platform/database/**/*.py",
    "platform/capacity_platform/settings.py",
    "constraints.txt",
)
_OURS = ("PLATFORM_", "DJANGO_", "DATABASE_URL", "REDIS_URL", "EMAIL_URL", "PYTHON")


def clean_environment():
    return {name: value for name, value in os.environ.items() if not name.startswith(_OURS)}


def migration_files():
    return [path for pattern in _MIGRATIONS for path in needs.ROOT.glob(pattern)]


def copy_of(database):
    """Of a PostgreSQL URL, or the path of a SQLite file."""
    if isinstance(database, str):
        return postgres_tool("pg_dump", database)
    with closing(sqlite3.connect(database)) as connection:
        return connection.serialize()


def fill(database, copy):
    if isinstance(database, str):
        postgres_tool("psql", "-X1v", "ON_ERROR_STOP=1", database, given=copy)
    else:
        database.parent.mkdir(exist_ok=True)
        with database.open("xb") as file:
            file.write(copy)


def migrate(database):
    """Leaves an empty database as `migrate` would."""
    kept = _KEPT_IN / f"{_fingerprint()}.{'sql' if isinstance(database, str) else 'sqlite3'}"
    _KEPT_IN.mkdir(parents=True, exist_ok=True)
    with (_KEPT_IN / f"lock{kept.suffix}").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if kept.exists():
            fill(database, kept.read_bytes())
            return
        _really_migrate(database)
        for outdated in set(_KEPT_IN.glob(f"*{kept.suffix}")) - {Path(lock.name)}:
            outdated.unlink()
        (unfinished := kept.with_stem("unfinished")).write_bytes(copy_of(database))
        unfinished.rename(kept)


def _really_migrate(database):
    if isinstance(database, Path):
        database.parent.mkdir(exist_ok=True)
        database = f"sqlite:///{database}"
    with tempfile.TemporaryDirectory() as folder:
        settings = {"PLATFORM_EIC": PLATFORM, "PLATFORM_DATA_DIR": folder, "DATABASE_URL": database}
        subprocess.run([COMMAND, "migrate", "-v0"], env=clean_environment() | settings, check=True)


@cache
def _fingerprint():
    paths = sorted(path for pattern in _DECIDED_BY for path in needs.ROOT.glob(pattern))
    sources = [(path.name, path.read_bytes()) for path in paths]
    return hashlib.sha256(repr([django.__version__, sources]).encode()).hexdigest()[:16]
