"""The time of receipt. Pausing the web processes stands in for a rush that keeps them busy."""

import json
import os
import re
import signal
import sys
import time
from contextlib import closing, contextmanager
from datetime import timedelta
from email.utils import format_datetime
from pathlib import Path
from urllib.parse import urlencode

import pytest

import edigas
from edigas.codes import Status
from spreadsheets.writing import as_csv
from tests.support import documents as make
from tests.support import wire
from tests.support.codes import OWN_POINT, SHIPPERS, TSO, A, B, C, D
from tests.support.deadlines import move_deadline
from tests.support.deployment import Deployment
from tests.support.market import HOLDING_HEADER, holding
from tests.support.servers import Redis, eventually, free_port

pytestmark = [
    pytest.mark.processes,
    pytest.mark.skipif(sys.platform != "linux", reason="needs Linux, for the time of receipt"),
]
CSRF = "c" * 32
_SIGN_IN = f"""
from django.test import Client
from registry import people
from registry.actors import COMMAND_LINE
from registry.models import Participant
shipper, client = Participant.objects.get(eic="{D}"), Client()
client.force_login(
    people.admit(email="d@test.example", participant=shipper, can_act=True, actor=COMMAND_LINE)
)
print(client.cookies["sessionid"].value)
"""


class Site(Deployment):
    """A deployment, with the web servers in `servers` and a way to them in `line`."""

    origin = "http://localhost"

    def prepare(self):
        self.register()
        self.session = self.run("shell", "-v0", "-c", _SIGN_IN).stdout.strip()

    def line(self, first):
        return wire.Line(self.servers[0].port, first)

    def send(self, document, **headers):
        return self.line(wire.document(document, self.tokens, **headers))

    def form(self, path, **fields):
        body = urlencode({**fields, "csrfmiddlewaretoken": CSRF}).encode()
        headers = {
            "Content_Type": "application/x-www-form-urlencoded",
            "Cookie": f"sessionid={self.session}; csrftoken={CSRF}",
            "Origin": self.origin,
        }
        return self.line(wire.post(path, body, **headers))

    def open_auction(self, name, *arguments, **terms):
        request = make.request(name, *arguments, point=OWN_POINT, **terms)
        assert self.send(request).answer().codes == ["01G"]
        return self.query(f"SELECT id FROM auctions_auction WHERE identification = '{name}'")[0][0]

    def auction(self, pk, columns):
        return self.query(f"SELECT {columns} FROM auctions_auction WHERE id = {pk}")[0]

    def await_close(self, pk):
        # Well before a closing gives up waiting.
        eventually(lambda: self.auction(pk, "state") == ("closed",), seconds=25)

    @contextmanager
    def paused(self):
        """Gives a transaction, begun first so that no paused process holds SQLite's lock."""
        with closing(self.connect()) as database:
            database.execute("BEGIN" if self.postgres_url else "BEGIN IMMEDIATE")
            self.signal(signal.SIGSTOP)
            try:
                yield database
            finally:
                self.signal(signal.SIGCONT)

    def signal(self, number):
        for server in self.servers:
            os.killpg(server.pid, number)

    def await_queued(self, count):
        """Until this many requests wait unread in the kernel, and its clock has ticked since."""
        ports = "|".join(f"{server.port:04X}" for server in self.servers)
        unread = re.compile(rf": \w+:({ports}) \S+ 01 \w+:0*[1-9A-F]")
        eventually(lambda: len(unread.findall(Path("/proc/net/tcp").read_text())) >= count)
        time.sleep(0.05)


def end_bidding(database, *auctions):
    move_deadline(database, make.now(), *auctions)
    database.execute("COMMIT")
    time.sleep(0.05)


@pytest.fixture(scope="module")
def embedded(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("embedded"))
    try:
        site.prepare()
        site.servers = [site.serve()]
        yield site
    finally:
        site.stop()


@pytest.fixture(scope="module")
def scaled(tmp_path_factory, postgres):
    """nginx, two `serve` of which one has two processes, and a worker on another machine."""
    folder, ports = tmp_path_factory.mktemp("scaled"), [free_port(), free_port()]
    with closing(wire.Nginx(*ports)) as nginx, closing(Redis()) as redis:
        site = Site(
            folder,
            DATABASE_URL=postgres.new_database(),
            REDIS_URL=redis.url,
            PLATFORM_URL=nginx.url,
            PLATFORM_CLIENT_TIMEOUT="3",
            EMAIL_URL=f"filemail:///{folder}/mail",
        )
        site.line, site.origin = nginx.line, nginx.url
        try:
            site.prepare()
            site.servers = [site.serve(port=ports[0]), site.serve("--workers=2", port=ports[1])]
            site.environment["PLATFORM_DATA_DIR"] = str(folder / "elsewhere")
            site.start("worker")
            eventually(lambda: site.call("GET", "/readyz").is_success)
            eventually(lambda: site.count("exchange_webprocess") == 3)
            yield site
        finally:
            site.stop()


@pytest.fixture(params=["embedded", "scaled"])
def site(request):
    return request.getfixturevalue(request.param)


def test_bids_received_in_time_count_however_long_they_wait(site):
    uniform = site.open_auction("UNIFORM")
    clock = site.open_auction("CLOCK", make.CLOCK, start_price=1)
    assert site.send(make.bid(D, 500, 1, auction="UNIFORM", name="OUT")).answer().status == 200
    ((regretted,),) = site.query("SELECT id FROM auctions_bid WHERE identification = 'OUT'")
    fields = {"version": 1, "round_number": 1, "quantity": 7}
    long_ago = make.now() - timedelta(minutes=1)
    claims = {
        "Date": format_datetime(long_ago, usegmt=True),
        "X_Request_Start": f"t={long_ago.timestamp()}",
        "Platform.Ticket": long_ago.isoformat(),
    }
    held_back = wire.document(make.bid(C, 100, 1, auction="UNIFORM"), site.tokens, **claims)

    with site.paused() as database:
        bids = [site.send(make.bid(each, 10, 1, auction="UNIFORM")) for each in SHIPPERS * 4]
        bids.append(site.send(make.bid(A, 20, auction="CLOCK")))
        forms = [
            site.form(f"/auctions/{uniform}/bid/", identification="F1", price=1, **fields),
            site.form(f"/auctions/{clock}/bid/", identification="F2", **fields),
            site.form(f"/auctions/bids/{regretted}/withdraw/"),
        ]
        site.await_queued(len(bids) + len(forms))
        late = [site.line(held_back[:-1])]
        end_bidding(database, uniform, clock)
        late[0].send(held_back[-1:])
        late.append(site.send(make.bid(B, 100, auction="CLOCK")))
        site.await_queued(len(bids) + len(forms) + len(late))
        time.sleep(1)  # A worker that did not wait would close now.

    assert [each.answer().codes for each in bids] == [["01G"]] * 21
    assert [each.answer().status for each in forms] == [302] * 3
    assert [each.answer().codes for each in late] == [["04G"]] * 2
    site.await_close(uniform)
    assert int(site.auction(uniform, "bought")[0]) == 20 * 10 + 7
    supplies = f"SELECT supply FROM auctions_round WHERE auction_id = {clock}"
    assert int(eventually(lambda: site.query(supplies))[0][0]) == 20 + 7


def test_bids_that_waited_take_effect_in_order_of_receipt(site):
    first_come = site.open_auction("FIRST", make.FIRST_COME, quantity=95)
    site.open_auction("CHANGED")
    for n in range(10):  # As many as a shipper may have.
        assert site.send(make.bid(B, 1, 1, auction="CHANGED", name=f"B{n}")).answer().status == 200

    def withdrawal(shipper, name, version):
        return make.bid(
            shipper, 1, auction="CHANGED", name=name, version=version, status=Status.CANCELLED
        )

    sent = [
        make.bid(A, 5, 1, auction="CHANGED", name="X"),
        make.bid(A, 6, 1, auction="CHANGED", name="X", version=2),
        withdrawal(A, "X", 3),
        withdrawal(B, "B0", 2),
        make.bid(B, 1, 1, auction="CHANGED", name="B10"),
        *(make.bid(SHIPPERS[n % 5], 10, auction="FIRST", name=f"N{n}") for n in range(12)),
    ]
    lines = []
    with site.paused():
        for document in sent:
            lines.append(site.send(document))
            site.await_queued(len(lines))

    assert [each.answer().codes for each in lines] == [["01G"]] * 15 + [["04G"]] * 2
    trades = f"SELECT identification FROM auctions_bid WHERE auction_id = {first_come} ORDER BY id"
    assert site.query(trades) == [(f"N{n}",) for n in range(10)]
    assert site.count("auctions_bid WHERE identification = 'X' AND status = 'live'") == 0


def test_pipelined_bids_keep_their_time(embedded):
    auction = embedded.open_auction("PIPELINED")
    bids = [make.bid(each, 1, 1, auction="PIPELINED") for each in SHIPPERS]
    with embedded.paused() as database:
        line = embedded.line(b"".join(wire.document(bid, embedded.tokens) for bid in bids))
        embedded.await_queued(1)
        end_bidding(database, auction)
    assert [line.answer().codes for _ in bids] == [["01G"]] * 5


def test_behind_nginx_large_files_get_through_and_links_are_public(scaled):
    token = scaled.tokens[TSO]
    large = edigas.write(make.request("LARGE")) + b"\n" * 1_300_000
    assert scaled.line(wire.post("/api/v1/documents/", large, token)).answer().codes == ["01G"]
    for size in (21 * 2**20, 29 * 2**20):
        answer = scaled.line(wire.post("/api/v1/documents/", bytes(size), token)).answer()
        assert (answer.status, json.loads(answer.content)["error"]["code"]) == (413, "too_large")

    rows = as_csv([HOLDING_HEADER, *(holding(A, f"A{n}", 1) for n in range(101))])
    assert scaled.line(wire.post("/api/v1/holdings/", [rows], token)).answer().status == 200
    listing = wire.head("GET", "/api/v1/holdings/", Authorization=f"Bearer {token}")
    link = json.loads(scaled.line(listing).answer().content)["next"]
    assert link.startswith(f"{scaled.origin}/api/v1/holdings/?after=")

    assert scaled.form("/accounts/password/reset/", email="d@test.example").answer().status == 302
    mail = eventually(lambda: "".join(f.read_text() for f in scaled.folder.glob("mail/*")))
    assert f"{scaled.origin}/accounts/password/reset/key/" in mail


def test_a_client_that_falls_silent_is_told_and_dropped(scaled):
    port, upload = scaled.servers[0].port, wire.post("/api/v1/holdings/", b"half", "token")
    idle, stalled = wire.Line(port), wire.Line(port, upload[:-2])
    assert stalled.answer().status == 408
    assert (idle.socket.recv(1), stalled.socket.recv(1)) == (b"", b"")


def test_a_server_that_is_stopped_answers_first_and_one_that_died_is_not_waited_for(scaled):
    auction, (stopped, staying) = scaled.open_auction("STOPPED"), scaled.servers
    with scaled.paused():
        bid = wire.document(
            make.bid(A, 1, 1, auction="STOPPED"), scaled.tokens, X_Forwarded_Proto="https"
        )
        line = wire.Line(stopped.port, bid)
        os.killpg(stopped.pid, signal.SIGTERM)
    assert line.answer().codes == ["01G"]
    assert stopped.wait(30) == 0
    scaled.servers = [staying]

    children = Path(f"/proc/{staying.pid}/task/{staying.pid}/children").read_text().split()
    os.kill(int(children[0]), signal.SIGKILL)
    with closing(scaled.connect()) as database:
        database.execute("BEGIN")
        end_bidding(database, auction)
    scaled.await_close(auction)
