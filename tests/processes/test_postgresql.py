"""PostgreSQL as it behaves in production: behind a pooler, read-only, silent, or one of two."""

import time
from contextlib import closing

import pytest

from database.locks import Lock
from tests.support import documents as make
from tests.support import needs
from tests.support.codes import A
from tests.support.market import POINTS_FILE, participants_file
from tests.support.relay import Relay
from tests.support.servers import PgBouncer, eventually, free_port, postgres_tool

pytestmark = pytest.mark.processes


def health(platform):
    return [platform.call("GET", path).status_code for path in ("/healthz", "/readyz")]


@pytest.fixture
def pgbouncer(postgres):
    with closing(PgBouncer(postgres, pool_size=3)) as server:
        yield server


def test_everything_works_through_pgbouncer(postgres, pgbouncer, deploy, receiver, tmp_path):
    needs.program("pg_dump")
    direct = postgres.new_database()
    platform = deploy(DATABASE_URL=pgbouncer.in_front_of(direct), PLATFORM_LOCK_TIMEOUT="3")
    platform.serve_together(2)  # Both find the database empty.
    platform.register_files(
        participants=participants_file({A: receiver.url("a")}), points=POINTS_FILE
    )
    many = [make.limit(A, f"L{number}", 1) for number in range(250)]  # Enough for COPY.
    for document in (make.request(), make.limits(*many), make.limits(*many[:-1], name="OTHER")):
        assert platform.post(document).status == 200
    eventually(lambda: receiver.taken("a"))

    def times_out(send):
        before = platform.log.count("lock timeout")
        return send() == 503 and platform.log.count("lock timeout") > before

    with platform.connect() as rival, rival.transaction():
        rival.execute("SELECT pg_advisory_xact_lock(%s, 1)", [int(Lock.AUCTION)])
        assert times_out(lambda: platform.post(make.bid(A, 5, 1)).status)
    with platform.connect() as rival, rival.transaction():
        rival.execute("LOCK registry_apitoken")  # It is read outside any transaction.
        assert times_out(lambda: platform.call("GET", "/api/v1/mailbox/", A).status_code)
    assert platform.post(make.bid(A, 5, 1)).codes == ["01G"]

    refusal = platform.run("backup", tmp_path / "backup", check=False).stderr
    assert "pooler in transaction mode" in refusal
    assert not (tmp_path / "backup").exists()
    # The sessions go back to the pool as they came.
    assert {platform.query("SHOW lock_timeout")[0] for _ in range(6)} == {("0",)}


def test_a_read_only_database_and_a_silent_line(postgres, deploy, receiver):
    direct = postgres.new_database()
    name = direct.rpartition("/")[2]
    end_sessions = (
        f"SELECT pg_terminate_backend(pid, 9000) FROM pg_stat_activity WHERE datname = '{name}'"
    )
    with closing(Relay(postgres.port)) as line:
        url = direct.replace(f":{postgres.port}/", f":{line.port}/")
        platform = deploy(DATABASE_URL=f"{url}?connect_timeout=2", PLATFORM_LOCK_TIMEOUT="2")
        platform.register({A: receiver.url("a")})
        platform.serve("--threads", "1")
        platform.environment["DATABASE_URL"] = direct  # For the test's own look at it.
        eventually(lambda: health(platform) == [200, 200])

        postgres.execute(f"ALTER DATABASE {name} SET default_transaction_read_only = on")
        postgres.execute(end_sessions)
        assert health(platform) == [503, 503]
        assert platform.post(make.request()).status == 503
        assert platform.mailbox(A) == []
        form = {"login": "a@test.example", "password": "wrong"}
        form["csrfmiddlewaretoken"] = platform.call("GET", "/accounts/login/").cookies["csrftoken"]
        assert platform.call("POST", "/accounts/login/", data=form).status_code == 503
        # The open sessions stay read-only, as those with a demoted primary do.
        postgres.execute(f"ALTER DATABASE {name} RESET default_transaction_read_only")
        assert platform.post(make.request()).codes == ["01G"]
        eventually(lambda: receiver.taken("a"))

        # A role that may only read. New sessions take it on, as the old ones end.
        postgres.execute(f"ALTER DATABASE {name} SET role = pg_read_all_data")
        postgres.execute(end_sessions)
        assert (health(platform), platform.post(make.request("NO")).status) == ([503, 503], 503)
        postgres.execute(f"ALTER DATABASE {name} RESET role")
        postgres.execute(end_sessions)
        eventually(lambda: health(platform) == [200, 200])

        line.fall_silent()
        started = time.monotonic()
        assert platform.post(make.request("AFTERWARDS")).codes == ["01G"]
        assert time.monotonic() - started >= 2, "The request did not meet the silent line"
        eventually(lambda: len(receiver.taken("a")) == 2)


def test_backup_and_restore_follow_the_options_in_the_url(postgres, own_postgres, deploy, tmp_path):
    """Both servers have a database of this name, and the environment points at the wrong one."""
    needs.program("pg_dump")
    right, backup = postgres.new_database(), tmp_path / "backup"
    name = right.rpartition("/")[2]
    own_postgres.execute(f"CREATE DATABASE {name}")
    platform = deploy(DATABASE_URL=right, PGHOST="127.0.0.1", PGPORT=str(own_postgres.port))
    platform.register()
    platform.environment["DATABASE_URL"] = f"postgres:///{name}?user=postgres&port={postgres.port}"
    platform.run("backup", backup)
    assert A.encode() in postgres_tool("pg_restore", "--file=-", backup)

    platform.environment |= {
        "PGPORT": str(postgres.port),
        "DATABASE_URL": f"postgres:///{name}?user=postgres&port={own_postgres.port}",
    }
    platform.run("restore", backup)
    assert A.encode() in postgres_tool("pg_dump", own_postgres.url(name))


def test_a_command_says_that_the_database_is_down(deploy):
    platform = deploy(DATABASE_URL=f"postgres://postgres@127.0.0.1:{free_port()}/postgres")
    said = platform.run("serve", check=False).stderr
    assert said.startswith("The database is unavailable") and "Connection refused" in said
