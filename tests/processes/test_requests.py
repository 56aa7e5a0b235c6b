"""Requests as a real network delivers them, to one `serve` with nothing in front."""

import json
import socket
import time
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

from spreadsheets.writing import as_csv
from tests.support import documents as make
from tests.support import wire
from tests.support.codes import OWN_POINT, TSO, A, B
from tests.support.deployment import Deployment, megabytes
from tests.support.market import HOLDING_HEADER, holding

pytestmark = pytest.mark.processes
HOLDINGS = "/api/v1/holdings/"


@pytest.fixture(scope="module")
def platform(tmp_path_factory):
    # Clients stall for longer than any test waits, so no answer can be owed to their timing out.
    deployment = Deployment(tmp_path_factory.mktemp("requests"), PLATFORM_CLIENT_TIMEOUT="600")
    try:
        deployment.register()
        deployment.port = deployment.serve().port
        assert deployment.post(make.request("FREE", point=OWN_POINT)).status == 200
        yield deployment
        assert '"ERROR"' not in deployment.log
    finally:
        deployment.stop()


@pytest.fixture
def line(platform):
    with ExitStack() as lines:
        yield lambda first=b"": lines.enter_context(closing(wire.Line(platform.port, first)))


def error_of(answer):
    return answer.status, json.loads(answer.content)["error"]["code"]


def test_a_body_that_is_cut_off_changes_nothing(platform, line):
    def file(quantity):
        # The quantity comes last, so that a shortened one is still a number.
        rows = [HOLDING_HEADER, *(holding(A, f"A{n}", quantity) for n in range(5))]
        return as_csv([(*row[:-2], row[-1], row[-2]) for row in rows]).rstrip()

    def held():
        return [row["quantity"] for row in platform.call("GET", HOLDINGS, TSO).json()["results"]]

    token, new = platform.tokens[TSO], file(250_000)
    assert line(wire.post(HOLDINGS, file(1), token)).answer().status == 200
    rows = new.splitlines(keepends=True)
    sized, chunked = wire.post(HOLDINGS, new, token), wire.post(HOLDINGS, rows, token)
    for cut_off in (
        sized[:-3],
        sized[: -len(b"".join(rows[3:]))],
        sized[: -len(new)],
        chunked[:-10],
        chunked.removesuffix(b"0\r\n\r\n"),
        chunked.removesuffix(b"0\r\n\r\n") + b"no size\r\n",
    ):
        assert error_of(line(cut_off).hang_up().answer()) == (400, "incomplete")
    assert held() == ["1"] * 5

    assert line(chunked).hang_up().answer().status == 200
    assert held() == ["250000"] * 5


def test_chunked_json_and_forms_are_read(platform, line):
    limits = make.limits(make.limit(A, "LA", 100), make.limit(B, "LB", 100))
    assert platform.post(limits).status == 200
    chunks = [b'{"shippers": ', f'["{B}"]}}'.encode()]
    report = wire.post(
        "/api/v1/credit/reports/", chunks, platform.tokens[TSO], Content_Type="application/json"
    )
    assert line(report).answer().status == 201
    (sent,) = platform.mailbox(TSO, "ANS")
    assert (A.encode() in sent, B.encode() in sent) == (False, True)

    secret = "s" * 32
    form = wire.post(
        "/accounts/login/",
        [f"csrfmiddlewaretoken={secret}".encode(), b"&login=typed%40test.example&password=x"],
        Content_Type="application/x-www-form-urlencoded",
        Cookie=f"csrftoken={secret}",
    )
    assert b'value="typed@test.example"' in line(form).answer().content


def test_slow_clients_of_every_kind_delay_no_bid(platform, line):
    upload = wire.post(HOLDINGS, b" " * 100_000, platform.tokens[TSO])
    for _ in range(50):
        line()
        line(upload[:20])
        line(upload[:-1])
        line(wire.post(HOLDINGS, [b"x"] * 9, platform.tokens[TSO])[:-9])
        assert line(b"GET /healthz HTTP/1.0\r\n\r\n").answer().status == 200  # And never closes.
    for _ in range(9):  # More than there are threads ask for megabytes, and read nothing.
        deaf = line()
        deaf.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        script = "/static/drf_spectacular_sidecar/swagger-ui-dist/swagger-ui-bundle.js"
        deaf.send(wire.head("GET", script) * 4)
        assert deaf.socket.recv(12) == b"HTTP/1.1 200"

    waits = []
    for price in range(3):  # The best of three, since the machine may be busy.
        bid, started = (
            wire.document(make.bid(B, 1, price, auction="FREE"), platform.tokens),
            time.monotonic(),
        )
        assert line(bid).answer().codes == ["01G"]
        waits.append(time.monotonic() - started)
    assert min(waits) < 1


@pytest.mark.skipif(not Path("/proc/self/task").exists(), reason="needs Linux, to read memory use")
def test_refused_bodies_do_not_pile_up_in_memory(platform, line):
    pid = platform.processes[0].pid
    before, client = megabytes(pid, "VmRSS"), line()
    for _ in range(60):
        refused = wire.post("/api/v1/documents/", b"x" * 2**22, "wrong token")
        assert client.send(refused).answer().status == 401
    assert megabytes(pid, "VmRSS") - before < 120  # Of the 240 sent.


def test_one_connection_carries_all_that_http_allows(platform, line):
    request = wire.document(make.request("EXPECTED"), platform.tokens, Expect="100-continue")
    head, _, body = request.partition(b"\r\n\r\n")
    client = line(head + b"\r\n\r\n")
    assert client.socket.recv(12, socket.MSG_PEEK) == b"HTTP/1.1 100"
    assert client.send(body).answer().codes == ["01G"]

    client.send(wire.head("HEAD", "/"))
    assert client.socket.recv(9999).endswith(b"\r\n\r\n")

    names = [f"PIPELINED-{n}" for n in range(3)]
    client.send(b"".join(wire.document(make.request(name), platform.tokens) for name in names))
    assert [name.encode() in client.answer().content for name in names] == [True] * 3

    client.send(wire.head("GET", "http://localhost/%68ealthz", Connection="Upgrade", Upgrade="h2c"))
    assert client.answer().status == 200
    unread = wire.post("/api/v1/documents/", b"x" * 200_000, "wrong token")
    assert [client.send(unread).answer().status for _ in range(2)] == [401, 401]


def test_an_empty_line_after_a_body_is_skipped(platform, line):
    first, second, third = (wire.document(make.request(f"S{n}"), platform.tokens) for n in range(3))
    client = line(first + b"\r\n" + second + b"\r")
    assert [client.answer().status for _ in range(2)] == [200, 200]
    client.send(b"\n")
    assert client.send(third + b"\r\n").hang_up().answer().status == 200
    assert client.socket.recv(1) == b""


@pytest.mark.parametrize(
    ("sent", "expected"),
    [
        (b"\x16\x03\x01\x02\x00\x01", (400, "bad_request")),
        (b"GET / HTTP/1.1\r\nCookie: " + b"x" * 200_000, (431, "bad_request")),
        (wire.post(HOLDINGS, b"", Content_Length=-1), (400, "bad_request")),
        (wire.post(HOLDINGS, [b"x"], Content_Length=1), (400, "bad_request")),
        (wire.post(HOLDINGS, [b"x"], Transfer_Encoding="gzip, chunked"), (501, "bad_request")),
        (wire.post(HOLDINGS, b"x" * 999_999, Content_Length=20 * 2**20 + 1), (413, "too_large")),
    ],
    ids=["TLS", "endless head", "negative length", "two lengths", "compressed", "too large"],
)
def test_what_cannot_be_read_is_refused_and_the_connection_closed(line, sent, expected):
    client = line(sent)
    assert error_of(client.answer()) == expected
    assert client.socket.recv(1) == b""
