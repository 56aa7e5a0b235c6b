import gc
import os
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
import time_machine
from django.conf import settings as django_settings
from django.core.cache import caches
from django.db import connection
from hypothesis import HealthCheck
from hypothesis import settings as hypothesis_settings

from exchange.jobs import due_work
from exchange.models import Job, Message
from tests.support import migrated, needs, official, servers
from tests.support.lock_order import LockOrder
from tests.support.market import Market

hypothesis_settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
hypothesis_settings.load_profile("seeded")
# Playwright keeps an event loop in the test's thread, which Django would take for async code.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "true"


def _uses_database(item):
    return bool({"db", "transactional_db"} & set(item.fixturenames))


def pytest_addoption(parser):
    parser.addoption(
        "--fast", action="store_true", help="leave out servers, browsers and slow tests"
    )


def _is_slow(item):
    is_marked = any(map(item.get_closest_marker, ("processes", "browser", "slow")))
    return is_marked or bool({"postgres", "redis"} & set(item.fixturenames))


def pytest_collection_modifyitems(config, items):
    """`make test` runs twice: everything on SQLite, and the database's tests on PostgreSQL."""
    for item in items:
        if "chromium" in item.fixturenames:
            item.add_marker("browser")

    def belongs(item):
        if config.getoption("fast") and _is_slow(item):
            return False
        if django_settings.ON_POSTGRES:
            return _uses_database(item) and not any(
                map(item.get_closest_marker, ("browser", "sqlite"))
            )
        return not item.get_closest_marker("postgres")

    config.hook.pytest_deselected(items=[item for item in items if not belongs(item)])
    items[:] = filter(belongs, items)
    # The long files go first, so that the workers finish together on the short ones.
    for marker in ("slow", "browser", "processes"):
        files = {item.path for item in items if item.get_closest_marker(marker)}
        items.sort(key=lambda item, files=files: item.path not in files)


def pytest_collection_finish():
    gc.freeze()  # As the command does, once the code is loaded.


def pytest_terminal_summary(terminalreporter):
    if not needs.OFFICIAL.is_dir():
        terminalreporter.write_line(
            "Skipped checking sent documents against the official schemas: set EDIGAS_DIR."
        )


@pytest.fixture(scope="session")
def postgres():
    server = servers.Postgres()
    yield server
    server.close()


@pytest.fixture(scope="session")
def django_db_keepdb():
    """It is thrown away with its folder or its server, but is there before Django looks."""
    return True


@pytest.fixture(scope="session")
def django_db_modify_db_settings(request):
    if django_settings.ON_POSTGRES:
        server = request.getfixturevalue("postgres")
        server.execute("CREATE DATABASE test_postgres")
        migrated.migrate(server.url("test_postgres"))
        connection.settings_dict["PORT"] = server.port
        return
    migrated.migrate(Path(connection.settings_dict["TEST"]["NAME"]))
    operations = type(connection.ops)
    flush = operations.execute_sql_flush

    def flush_past_append_only_triggers(self, statements):
        with connection.cursor() as cursor:
            cursor.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
            triggers = cursor.fetchall()
        flush(
            self,
            [
                *(f"DROP TRIGGER {name}" for name, _ in triggers),
                *statements,
                *(sql for _, sql in triggers),
            ],
        )

    operations.execute_sql_flush = flush_past_append_only_triggers


@pytest.fixture(autouse=True)
def lock_order(monkeypatch):
    watch = LockOrder(monkeypatch)
    yield watch
    assert not watch.breaches, watch.breaches[0]


@pytest.fixture(autouse=True)
def every_document_sent_is_schema_valid(request):
    if not _uses_database(request.node):
        yield
        return
    request.getfixturevalue(
        "transactional_db" if "transactional_db" in request.fixturenames else "db"
    )
    caches["local"].clear()
    caches["default"].clear()
    yield
    official.assert_all_valid(Message.objects.exclude(way="in").values_list("content", flat=True))


class Clock:
    def __init__(self, traveller):
        self.traveller = traveller

    def move(self, to=None, **later):
        """Time passes while no worker runs."""
        self.traveller.move_to(to or datetime.now(UTC) + timedelta(**later))

    def run(self, to=None, **later):
        self.move(to, **later)
        due_work.run_due()
        assert not Job.objects.exclude(last_error="").values_list("last_error", flat=True)


@pytest.fixture
def clock():
    """It is the day before a gas day of 23 hours."""
    with time_machine.travel(datetime(2027, 3, 26, 9, tzinfo=UTC), tick=False) as traveller:
        yield Clock(traveller)


@pytest.fixture
def market(db, clock):
    return Market()


@pytest.fixture
def receiver():
    server = servers.Receiver()
    yield server
    server.close()
