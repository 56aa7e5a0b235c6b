"""No participant, lock or large body takes all of a web process. Nothing here is timed: whoever
is in the way stays there until the others have been served."""

import json
import socket
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import pytest

import edigas
from database.locks import Lock
from tests.support import documents as make
from tests.support import wire
from tests.support.codes import ADJACENT, SHIPPERS, TSO, A, B
from tests.support.deadlines import move_deadline
from tests.support.deployment import Deployment, megabytes
from tests.support.servers import eventually

pytestmark = [
    pytest.mark.processes,
    pytest.mark.skipif(sys.platform != "linux", reason="needs Linux, to read memory use"),
]
DOCUMENTS = "/api/v1/documents/"


@pytest.fixture(scope="module")
def platform(tmp_path_factory, postgres):
    folder = tmp_path_factory.mktemp("bulkheads")
    (folder / "tmp").mkdir()
    deployment = Deployment(
        folder,
        DATABASE_URL=postgres.new_database(),
        PLATFORM_LOCK_TIMEOUT="600",
        PLATFORM_CLIENT_TIMEOUT="4",
        TMPDIR=str(folder / "tmp"),
    )
    try:
        deployment.register()
        deployment.server = deployment.serve()
        yield deployment
    finally:
        deployment.stop()


@pytest.fixture
def line(platform):
    with ExitStack() as lines:
        port = platform.server.port
        yield lambda first=b"": lines.enter_context(closing(wire.Line(port, first)))


def open_auction(platform, name, *arguments, **terms):
    assert platform.post(make.request(name, *arguments, **terms)).status == 200
    return platform.query(f"SELECT id FROM auctions_auction WHERE identification = '{name}'")[0][0]


def end_bidding(platform, auction):
    with platform.connect() as database:
        move_deadline(database, make.now(), auction)


def await_close(platform, auction):
    """Well before a closing gives up waiting for bids. Gives what was bought."""
    closed = f"SELECT bought FROM auctions_auction WHERE id = {auction} AND state = 'closed'"
    return eventually(lambda: platform.query(closed), seconds=20)[0][0]


def test_those_who_wait_for_one_tsos_locks_hold_up_nobody_else_and_lose_nothing(platform, line):
    held, free = open_auction(platform, "HELD"), open_auction(platform, "FREE", issuer=ADJACENT)
    ((tso,),) = platform.query(f"SELECT id FROM registry_participant WHERE eic = '{TSO}'")
    assert platform.post(make.limits(make.limit(A, "L", 1000, framework="F"))).status == 200

    def use(number):
        drawn = {"shipper": A, "framework": "F", "currency": "EUR", "amount": "1"}
        drawn |= {"reference": f"U{number}", "gas_day": str(edigas.gas_day_of(make.day(1).start))}
        body, token = json.dumps(drawn).encode(), platform.tokens[TSO]
        return wire.post("/api/v1/credit/uses/", body, token, Content_Type="application/json")

    with platform.connect() as rival, rival.transaction():
        for kind, key in ((Lock.AUCTION, held), (Lock.CREDIT, tso)):
            rival.execute("SELECT pg_advisory_xact_lock(%s, %s)", [int(kind), key])
        uses = [line(use(number)) for number in range(12)]
        bids = [
            line(wire.document(make.bid(each, 10, 1, auction="HELD"), platform.tokens))
            for each in SHIPPERS * 6
        ]
        # Its shipper has bids waiting, too.
        assert platform.post(make.bid(A, 7, 1, auction="FREE")).codes == ["01G"]
        assert platform.call("GET", "/healthz").status_code == 200
        assert platform.call("GET", "/api/v1/auctions/", TSO).status_code == 200
        end_bidding(platform, free)
        assert await_close(platform, free) == 7
        assert platform.count("pg_stat_activity WHERE datname = current_database()") < 25
        end_bidding(platform, held)
    assert [each.answer().codes for each in bids] == [["01G"]] * 30
    assert [each.answer().status for each in uses] == [201] * 12
    assert await_close(platform, held) == 300


def test_first_come_bids_that_were_held_up_trade_in_order_of_receipt(platform, line):
    auction = open_auction(platform, "FIRST", make.FIRST_COME, quantity=80)
    with platform.connect() as rival, rival.transaction():
        rival.execute("SELECT pg_advisory_xact_lock(%s, %s)", [int(Lock.AUCTION), auction])
        bids = []
        for n in range(10):
            bid = make.bid(SHIPPERS[n % 5], 10, auction="FIRST", name=f"N{n}")
            bids.append(line(wire.document(bid, platform.tokens)))
            time.sleep(0.1)
    assert [each.answer().codes for each in bids] == [["01G"]] * 8 + [["04G"]] * 2


def test_a_shipper_that_loops_a_flood_of_elements_takes_little_memory(platform, line):
    flood = wire.post(DOCUMENTS, make.flooded(make.bid(B, 1, 1)), platform.tokens[B])

    def loop(client):
        return [len(client.send(flood).answer().codes) for _ in range(2)]

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(loop, [line() for _ in range(8)])) == [[50, 50]] * 8
    assert megabytes(platform.server.pid, "VmHWM") < 300


@pytest.fixture(scope="module")
def download(platform):
    """The request for a document of 10 MB."""
    relay = edigas.write(make.curtailment(make.curtailed(firm=5), to=B))
    assert platform.post(relay + b"\n" * (10**7 - len(relay))).status == 200
    ((pk,),) = platform.query("SELECT max(id) FROM exchange_message WHERE way = 'out'")
    token = f"Bearer {platform.tokens[B]}"
    return wire.head("GET", f"/api/v1/mailbox/{pk}/document/", Authorization=token)


def test_replies_that_are_never_read_do_not_pile_up_in_memory(platform, line, download):
    before = megabytes(platform.server.pid, "VmRSS")
    for deaf in [line(download) for _ in range(30)]:
        assert deaf.socket.recv(12) == b"HTTP/1.1 200"
    assert megabytes(platform.server.pid, "VmRSS") - before < 150  # Of the 300 asked for.


def test_a_slow_but_steady_reader_gets_it_all(line, download):
    """In the time that a client may be silent, it reads a fifth of what the kernel could hold."""
    client, received = line(), 0
    client.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 64 * 1024)
    client.send(download)
    for _ in range(60):
        received += len(client.socket.recv(20_000))
        time.sleep(0.1)
    while received < 10**7 and (block := client.socket.recv(2**20)):
        received += len(block)
    assert received >= 10**7


def test_without_room_for_a_body_its_sender_is_told_to_try_again(platform, line):
    large = edigas.write(make.request("LARGE")) + b"\n" * 1_000_000
    (platform.folder / "tmp").rmdir()
    client = line(wire.post(DOCUMENTS, large, platform.tokens[TSO]))
    assert (client.answer().status, client.headers["Retry-After"]) == (503, "2")
    assert platform.call("GET", "/healthz").json() == {"status": "no room"}
    (platform.folder / "tmp").mkdir()
    assert platform.post(large).codes == ["01G"]
