from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import psycopg
from django.db.backends.postgresql import base
from django.db.backends.utils import CursorWrapper

from database.postgres.driver import Connection, Cursor, Limits, PreparingCursor


class DatabaseWrapper(base.DatabaseWrapper):
    """Takes the fields of `Limits` from the database setting LIMITS."""

    connection: Connection

    def get_new_connection(self, conn_params: dict[str, Any]) -> Connection:
        self.isolation_level = psycopg.IsolationLevel.READ_COMMITTED
        connection = Connection.connect(**{**conn_params, "cursor_factory": Cursor})
        connection.limits = Limits(**self.settings_dict["LIMITS"])
        return connection

    def preparing_cursor(self) -> CursorWrapper:
        """The server keeps each query's plan for the session, so never behind a pooler.

        Outside a transaction, a statement has to bring its limits along, and cannot be prepared.
        Nor does a prepared one leave its text for Django's log of queries.
        """
        with self.wrap_database_errors:
            if not self.in_atomic_block or self.queries_logged or self.connection.is_pooled:
                return self.cursor()
            cursor: Any = PreparingCursor(self.connection)
        return self.make_cursor(cursor)

    def _start_transaction_under_autocommit(self) -> None:
        # At this level, what is read after a lock includes the work of whoever held it before.
        begin = "BEGIN ISOLATION LEVEL READ COMMITTED"
        self.ensure_connection()
        with self.wrap_database_errors:
            self.connection.execute(f"{begin}; {self.connection.limits.statement}")

    def is_usable(self) -> bool:
        """Not if it is read-only: after a failover, a new connection finds the new primary."""
        if self.connection is None:
            return False
        patience = float(self.settings_dict["OPTIONS"]["connect_timeout"]) or None
        try:
            with self._limited_by(replace(self.connection.limits, answer_seconds=patience)):
                return self.connection.execute("SHOW transaction_read_only").fetchone() == ("off",)
        except psycopg.Error:
            return False

    @contextmanager
    def unhurried(self) -> Iterator[None]:
        """For work that may rightly take long, such as a migration."""
        self.ensure_connection()
        endless = {"lock_timeout": "0", "idle_in_transaction_session_timeout": "0"}
        with self._limited_by(Limits(self.connection.limits.settings | endless, None)):
            yield

    @contextmanager
    def _limited_by(self, limits: Limits) -> Iterator[None]:
        connection = self.connection
        usual, connection.limits = connection.limits, limits
        try:
            yield
        finally:
            connection.limits = usual
