import time
from contextlib import ExitStack, closing
from pathlib import Path

import pytest
from django.db import OperationalError, connection

from capacity_platform import storage
from tests.support.relay import Relay
from tests.support.servers import PgBouncer

pytestmark = [pytest.mark.postgres, pytest.mark.usefixtures("db")]


def connected(port, query="", lock_seconds=0.4):
    url = f"postgres://postgres@127.0.0.1:{port}/postgres{query}"
    other = connection.copy()
    other.settings_dict |= storage.database(url, Path(), lock_seconds=lock_seconds)
    return closing(other)


def ask(database, query):
    with database.cursor() as cursor:
        cursor.execute(query)
        return cursor.fetchone()[0]


def begin(database):
    database.set_autocommit(False, force_begin_transaction_with_broken_autocommit=True)


def test_a_line_that_falls_silent_in_a_transaction_is_given_up(postgres):
    with closing(Relay(postgres.port)) as line, connected(line.port) as database:
        with database.unhurried():
            ask(database, "SELECT pg_sleep(0.7)")
        begin(database)
        line.fall_silent()
        with pytest.raises(OperationalError, match="did not answer"):
            ask(database, "SELECT 1")
        assert not database.is_usable()


def test_a_process_that_was_paused_in_a_transaction_is_told_to_try_again(postgres):
    with connected(postgres.port, lock_seconds=0.1) as database:
        database.settings_dict["LIMITS"]["answer_seconds"] = None
        begin(database)
        time.sleep(0.8)
        with pytest.raises(OperationalError):
            ask(database, "SELECT 1")


@pytest.mark.parametrize(("query", "limit"), [("", "30s"), ("?options=-c lock_timeout=7s", "7s")])
def test_the_lock_timeout_holds_in_and_out_of_a_transaction(postgres, query, limit):
    with connected(postgres.port, query, lock_seconds=30) as database:
        assert ask(database, "SELECT current_setting('lock_timeout')") == limit
        begin(database)
        assert ask(database, "SELECT current_setting('lock_timeout')") == limit


@pytest.mark.parametrize(("is_pooled", "prepared"), [(False, 1), (True, 0)])
def test_queries_are_prepared_only_on_a_direct_connection(postgres, is_pooled, prepared):
    with ExitStack() as stack:
        server = (
            stack.enter_context(closing(PgBouncer(postgres, pool_size=1)))
            if is_pooled
            else postgres
        )
        database = stack.enter_context(connected(server.port))
        begin(database)
        database.in_atomic_block = True
        for number in range(3):
            with database.preparing_cursor() as cursor:
                cursor.execute("SELECT %s + 1", [number])
                assert cursor.fetchall() == [(number + 1,)]
        assert ask(database, "SELECT count(*) FROM pg_prepared_statements") == prepared
        database.in_atomic_block = False
