import json
import re
import socket
from datetime import timedelta

import pytest

import edigas
from tests.support import documents as make
from tests.support import needs, official
from tests.support.codes import PLATFORM, POINT, SHIPPERS, TSO, A
from tests.support.market import POINTS_FILE, participants_file
from tests.support.servers import eventually

pytestmark = pytest.mark.processes


def test_the_official_request_is_published_on_time_and_reaches_every_shipper(
    set_up, deploy, receiver
):
    content = official.example(
        "REVAUC-ANU",
        march_18=make.now().date() + timedelta(days=2),
        IssuerEIC=TSO,
        RecipientEIC=PLATFORM,
        ConnectionPntEIC=POINT,
    )
    platform = deploy(**set_up())
    endpoints = {code: receiver.url(code) for code in SHIPPERS}
    if platform.postgres_url:
        platform.register(endpoints)
        platform.start("worker")
    else:
        platform.load("participants", participants_file(endpoints))  # It makes the database.
        platform.register_files(points=POINTS_FILE)
    platform.serve()
    eventually(lambda: platform.call("GET", "/readyz").is_success)

    publish_at = make.now().replace(microsecond=0) + timedelta(seconds=4)
    content = re.sub(rb"(?<=dateTime>)20[^<]+", publish_at.isoformat().encode(), content)
    assert platform.post(content).codes == ["01G"]
    eventually(lambda: "AUC-700442" in platform.call("GET", "/").text)
    assert make.now() >= publish_at
    for code in SHIPPERS:
        assert eventually(lambda code=code: receiver.taken(code)) == platform.mailbox(code, "AOE")
        assert edigas.read(receiver.taken(code)[0]).created_at >= publish_at
    logged = [json.loads(line) for line in platform.log.splitlines() if line.startswith("{")]
    assert {"issuer": TSO, "document_code": "ANU", "identification": "001"}.items() <= next(
        each for each in logged if each["message"] == "Document accepted"
    ).items()


def test_an_oversized_body_is_refused_before_it_is_sent_and_a_chunked_one_is_read(deploy):
    platform = deploy()
    platform.register()
    with socket.create_connection(("127.0.0.1", platform.serve().port), timeout=10) as raw:
        raw.sendall(
            b"POST /api/v1/documents/ HTTP/1.1\r\nHost: localhost\r\n"
            b"Content-Length: 999999999\r\n\r\n"
        )
        assert raw.recv(12) == b"HTTP/1.1 413"
    for chunks, status in (
        ([edigas.write(make.request())], 200),
        ([b" " * 2**20] * 20 + [b" "], 413),
    ):
        assert (
            platform.call("POST", "/api/v1/documents/", TSO, content=iter(chunks)).status_code
            == status
        )


def test_a_backup_made_while_serving_restores_whole(set_up, deploy, tmp_path):
    old, new, backup = deploy(**set_up()), deploy(**set_up()), str(tmp_path / "backup")
    if old.postgres_url:
        needs.program("pg_dump")
    old.register()
    old.serve()
    request = make.request()
    first = old.post(request)
    old.run("backup", backup)
    backed_up = old.mailbox(A)
    assert old.post(make.request("FORGOTTEN")).status == 200
    (*_, forgotten) = old.call("GET", "/api/v1/mailbox/", A).json()["results"]
    assert "not empty" in old.run("restore", backup, check=False).stderr
    new.run("restore", backup)
    new.serve()
    new.tokens = old.tokens
    assert new.mailbox(A) == backed_up != []
    assert new.post(make.request("OTHER")).status == 200
    (entry,) = new.call("GET", f"/api/v1/mailbox/?after={forgotten['id']}", A).json()["results"]
    assert entry["identification"] != forgotten["identification"]
    assert new.post(request).content == first.content
    assert new.post(make.bid(A, 5, 1)).codes == ["01G"]
