"""psycopg, made to give up. Whatever a retry may cure is raised as an OperationalError."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import psycopg
from psycopg import errors
from psycopg.pq import TransactionStatus

_READS_OR_WRITES_ROWS = re.compile(r"[\s(]*(SELECT|INSERT|UPDATE|DELETE|WITH)\b", re.IGNORECASE)
_UNAVAILABLE = (
    errors.ReadOnlySqlTransaction,
    errors.InsufficientPrivilege,  # Read-only for our role.
    errors.IdleInTransactionSessionTimeout,
)


@dataclass(frozen=True)
class Limits:
    # PostgreSQL's settings. They are given anew in each transaction: a pooler refuses them at
    # start-up, and hands the session to someone else after each commit.
    settings: dict[str, str]
    # Keepalives find a dead host, but not a frozen server or proxy, whose kernel still answers.
    answer_seconds: float | None

    @cached_property
    def statement(self) -> str:
        calls = (f"set_config('{name}', '{value}', true)" for name, value in self.settings.items())
        return f"SELECT {', '.join(calls)}"


class Connection(psycopg.Connection):
    limits = Limits({}, answer_seconds=None)

    @cached_property
    def is_pooled(self) -> bool:
        """A pooler makes up the process id that it gives a client, as its server may change."""
        return self.execute("SELECT pg_backend_pid()").fetchone() != (self.info.backend_pid,)

    def wait(self, *args: Any, **kwargs: Any) -> Any:
        kwargs.setdefault("timeout", self.limits.answer_seconds)
        try:
            return super().wait(*args, **kwargs)
        except _UNAVAILABLE as error:
            raise psycopg.OperationalError(str(error)) from error
        except psycopg.OperationalError as error:
            if self.pgconn.transaction_status != TransactionStatus.ACTIVE:
                raise
            self.pgconn.finish()
            raise psycopg.OperationalError(f"The database did not answer: {error}") from error


class Cursor(psycopg.ClientCursor):
    _conn: Connection

    def execute(self, query: Any, params: Any = None, **options: Any) -> Self:
        """A statement on its own is a transaction too, and gets the limits in the same trip."""
        is_alone = self._conn.pgconn.transaction_status == TransactionStatus.IDLE
        if is_alone and isinstance(query, str) and _READS_OR_WRITES_ROWS.match(query):
            super().execute(f"{self._conn.limits.statement}; {query}", params, **options)
            self.nextset()
            return self
        return super().execute(query, params, **options)


class PreparingCursor(psycopg.Cursor):
    def execute(self, query: Any, params: Any = None, **options: Any) -> Self:
        # Left on, it would have psycopg remember the text of every other query too, however large.
        self.connection.prepare_threshold = 0
        try:
            return super().execute(query, params, **options)
        finally:
            self.connection.prepare_threshold = None
