import tempfile

import pytest
from django.db import connection

from auctions.models import Auction
from database import room
from exchange.jobs import uptime
from tests.support import documents as make


@pytest.fixture
def health(client, db, monkeypatch):
    monkeypatch.setattr(room, "_unhealthy_until", 0)

    def health():
        uptime.beat(uptime.Kind.WORKER, now=make.now())
        answers = [client.get(path) for path in ("/healthz", "/readyz")]
        assert all((each.status_code == 200) == (each.json()["status"] == "ok") for each in answers)
        return [each.json()["status"] for each in answers]

    return health


@pytest.mark.parametrize("due", ["publish_at", "ends_at"])
def test_it_is_not_ready_while_deadlines_are_missed(market, clock, health, due):
    market.send(make.request(**{"publish_at": make.minute(1)} if due == "publish_at" else {}))
    clock.move(getattr(Auction.objects.get(), due))
    clock.move(seconds=10)
    assert health() == ["ok", "ok"]
    clock.move(seconds=1)
    assert health() == ["ok", "late"]
    clock.run()
    assert health() == ["ok", "ok"]


def test_it_is_unhealthy_without_room_for_large_bodies(health, monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "gone"))
    assert health() == ["no room", "no room"]


def fill_the_database():
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("PRAGMA max_page_count = 1")  # As many as it has.
            return "PRAGMA max_page_count = 1000000"
        cursor.execute(
            "CREATE FUNCTION full_disk() RETURNS trigger LANGUAGE plpgsql "
            "AS 'BEGIN RAISE disk_full; END'; "
            "CREATE TRIGGER full_disk BEFORE INSERT ON exchange_message "
            "EXECUTE FUNCTION full_disk()"
        )
        return "DROP FUNCTION full_disk CASCADE"


def test_it_is_unhealthy_once_a_document_has_found_no_room(transactional_db, market, health):
    assert market.a.token and health() == ["ok", "ok"]
    make_room = fill_the_database()
    try:
        assert market.a.post(b"x" * 4_000_000).status == 503
        assert health() == ["no room", "no room"]
    finally:
        with connection.cursor() as cursor:
            cursor.execute(make_room)


@pytest.mark.postgres
def test_a_full_disk_is_found_before_any_document_comes(health):
    with connection.cursor() as cursor:
        cursor.execute(
            "CREATE FUNCTION no_new_files() RETURNS event_trigger LANGUAGE plpgsql "
            "AS 'BEGIN RAISE disk_full; END'; "
            "CREATE EVENT TRIGGER full_disk ON ddl_command_start EXECUTE FUNCTION no_new_files()"
        )
    assert health() == ["no room", "no room"]
