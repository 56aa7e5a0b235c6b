"""Workers are killed while and just after the cut of planned work is sent."""

import json
from datetime import timedelta

import pytest
from django.core.serializers.json import DjangoJSONEncoder

from spreadsheets.writing import as_csv
from tests.support import documents as make
from tests.support.codes import ADJACENT, TSO, A, B, C
from tests.support.market import HOLDING_HEADER, holding
from tests.support.outages import maintenance, technical_file
from tests.support.servers import eventually

pytestmark = pytest.mark.processes
HALF_DONE = "pg_locks WHERE relation = 'curtailment_notice'::regclass AND NOT granted"


def test_each_notice_is_sent_once(postgres, redis, deploy):
    platform = deploy(
        DATABASE_URL=postgres.new_database(), REDIS_URL=redis.url, PLATFORM_SEND_TIMEOUT="2"
    )
    platform.register()
    platform.load("points", technical_file())
    worker = platform.start("worker")
    platform.serve()
    rows = [holding(each, each[-9:], 1000, period=make.day(53)) for each in (A, B, C)]
    platform.call("POST", "/api/v1/holdings/", TSO, content=as_csv([HOLDING_HEADER, *rows]))
    terms = maintenance(notify_at=make.now() + timedelta(seconds=2))
    body = json.loads(json.dumps(terms, cls=DjangoJSONEncoder))

    # The notices are stored last, so the worker stops with all else written.
    with platform.connect() as connection, connection.transaction():
        connection.execute("LOCK curtailment_notice IN EXCLUSIVE MODE")
        assert platform.call("POST", "/api/v1/congestions/", TSO, json=body).status_code == 201
        eventually(lambda: platform.count(HALF_DONE), seconds=90)
        platform.kill(worker)
    assert platform.count("curtailment_curtailment") == 0

    # The next is stopped between its commit and forgetting the job, which then runs again.
    platform.query(
        "CREATE FUNCTION linger() RETURNS trigger LANGUAGE plpgsql "
        "AS $$ BEGIN PERFORM pg_advisory_xact_lock(1); RETURN OLD; END $$; "
        "CREATE TRIGGER linger BEFORE DELETE ON exchange_job FOR EACH ROW "
        "WHEN (OLD.kind = 'congestion.settle') EXECUTE FUNCTION linger()"
    )
    with platform.connect() as connection:
        connection.execute("SELECT pg_advisory_lock(1)")
        worker = platform.start("worker")
        waiting = "pg_locks WHERE locktype = 'advisory' AND objsubid = 1 AND NOT granted"
        eventually(lambda: platform.count(waiting), seconds=90)
        platform.kill(worker)
        connection.execute(f"SELECT pg_terminate_backend(pid) FROM {waiting}")
    job = "exchange_job WHERE kind = 'congestion.settle'"
    assert (platform.count("curtailment_notice"), platform.count(job)) == (4, 1)

    platform.start("worker")
    eventually(lambda: not platform.count(job), seconds=90)
    assert [len(platform.mailbox(each, "12G")) for each in (A, B, C, ADJACENT)] == [1, 1, 1, 1]
    assert platform.count("outages_version") == platform.count("curtailment_version") == 1
