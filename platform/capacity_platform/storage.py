"""Django's database settings, from DATABASE_URL."""

from pathlib import Path
from typing import Any

import environ

_KEEP_CONNECTIONS = {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}


def database(url: str, data_dir: Path, *, lock_seconds: float) -> dict[str, Any]:
    given: dict[str, Any] = {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": data_dir / "platform.sqlite3",
    }
    if url:
        given = environ.Env.db_url_config(url)
    complete = _sqlite if given["ENGINE"].endswith("sqlite3") else _postgres
    return given | complete(given.get("OPTIONS", {}), lock_seconds) | _KEEP_CONNECTIONS


def _sqlite(options: dict[str, Any], lock_seconds: float) -> dict[str, Any]:
    defaults = {
        "transaction_mode": "IMMEDIATE",
        "timeout": lock_seconds,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
    }
    return {"OPTIONS": defaults | options}


def _postgres(options: dict[str, Any], lock_seconds: float) -> dict[str, Any]:
    # A host that has vanished is given up after 20 seconds, even by `backup` and `migrate`.
    defaults = {
        "connect_timeout": 5,
        "keepalives_idle": 5,
        "keepalives_interval": 5,
        "keepalives_count": 3,
        "tcp_user_timeout": 20_000,
    }
    settings = {
        "lock_timeout": f"{lock_seconds:g}s",
        "idle_in_transaction_session_timeout": f"{4 * lock_seconds:g}s",
        "jit": "off",
    }
    set_by_url = str(options.get("options", ""))
    return {
        "ENGINE": "database.postgres",
        "OPTIONS": defaults | options,
        "LIMITS": {
            "settings": {name: settings[name] for name in settings if f"{name}=" not in set_by_url},
            "answer_seconds": 1.5 * lock_seconds,
        },
        "DISABLE_SERVER_SIDE_CURSORS": True,  # They outlive a transaction, which a pooler forbids.
    }
