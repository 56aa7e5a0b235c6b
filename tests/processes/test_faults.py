"""Things die while documents flow. Afterwards nothing is lost and nothing has happened twice."""

import signal
import threading
import time
from collections import Counter
from contextlib import contextmanager, suppress
from itertools import count

import httpx
import pytest

from database.locks import Lock
from tests.support import documents as make
from tests.support.codes import SHIPPERS, TSO, A, B, C, D
from tests.support.servers import eventually

pytestmark = pytest.mark.processes
QUICK = {"PLATFORM_SEND_TIMEOUT": "2"}


class Traffic(threading.Thread):
    """A client as the manual asks for: it sends the same bytes again until it has an answer."""

    def __init__(self, platform):
        super().__init__(daemon=True)
        self.platform = platform
        self.accepted = []
        self.refused = []
        self.stopping = threading.Event()

    def run(self):
        attempts = count()
        for number in count():
            shipper = SHIPPERS[number % 5]
            for document in (
                make.request(f"R{number}", make.FIRST_COME, invited=[shipper]),
                make.bid(shipper, 1000, auction=f"R{number}"),
                make.limits(make.limit(shipper, f"L{number}", 1)),
                make.curtailment(make.curtailed(firm=number), to=shipper),
            ):
                if self.stopping.is_set():
                    return
                status = None
                while status is None or status >= 500:
                    time.sleep(0.1)
                    with suppress(httpx.TransportError):
                        status = self.platform.post(document, server=next(attempts)).status
                (self.accepted if status == 200 else self.refused).append(document)

    def flows(self):
        target = len(self.accepted) + 4
        eventually(lambda: len(self.accepted) >= target)

    def finish(self):
        self.stopping.set()
        self.join(40)
        assert not self.is_alive()
        assert self.refused == []
        return Counter(document.code.value for document in self.accepted)


@contextmanager
def stalled(platform):
    """Makes transactions stop as they queue their deliveries, with their work half done."""
    with platform.connect() as connection, connection.transaction():
        connection.execute("LOCK exchange_delivery IN EXCLUSIVE MODE")
        yield


def assert_nothing_lost_or_doubled(platform, receiver, accepted, *, also_auctions=0, also_bids=0):
    eventually(
        lambda: not platform.count("exchange_delivery WHERE state != 'delivered'"), seconds=60
    )
    assert platform.count("auctions_auction") == accepted["ANU"] + also_auctions
    assert platform.count("positions_soldback") == accepted["ALN"] + also_bids
    assert (
        platform.count("exchange_message WHERE document_code = 'ANT'")
        == accepted["ALN"] + also_auctions
    )
    assert platform.count("credit_ledgerentry") == accepted["ANR"]
    assert platform.count("curtailment_notice") == accepted["12G"]
    sent = {
        str(pk): bytes(content)
        for pk, content in platform.query(
            "SELECT id, content FROM exchange_message WHERE way = 'out'"
        )
    }
    arrivals = [each for own in receiver.arrivals.values() for each in own]
    assert all(each.body == sent[each.headers["Edigas-Message-Id"]] for each in arrivals)
    assert {each.headers["Edigas-Message-Id"] for each in arrivals if each.answer == 200} == set(
        sent
    )


def endpoints(receiver):
    return {code: receiver.url(code) for code in (TSO, *SHIPPERS)}


def wait_for_a_hanging_delivery(receiver):
    receiver.script[TSO].append("hang")
    eventually(lambda: not receiver.script[TSO])


def test_postgresql_redis_two_web_servers_and_two_workers(own_postgres, redis, deploy, receiver):
    platform = deploy(DATABASE_URL=own_postgres.url(), REDIS_URL=redis.url, **QUICK)
    platform.register(endpoints(receiver))
    workers = [platform.start("worker") for _ in range(2)]
    webs = [platform.serve() for _ in range(2)]
    receiver.script.update(
        {A: ["hang"], B: ["reset", "reset"], C: [(302, {"Location": "/x"})], D: [500, 500]}
    )
    assert platform.post(make.request("CLEARED", invited=SHIPPERS)).status == 200
    assert all(
        platform.post(make.bid(code, 300, 1, auction="CLEARED")).status == 200 for code in SHIPPERS
    )
    traffic = Traffic(platform)
    traffic.start()
    traffic.flows()

    def replace_workers():
        for worker in workers:
            platform.kill(worker)
        workers[:] = [platform.start("worker") for _ in workers]

    wait_for_a_hanging_delivery(receiver)
    replace_workers()
    traffic.flows()

    waiting = (
        "pg_locks w JOIN pg_locks held USING (pid) "
        "WHERE NOT w.granted AND held.locktype = 'advisory' AND held.granted"
    )
    with stalled(platform):
        eventually(lambda: platform.count(f"{waiting} AND held.classid = {Lock.SENDER:d}"))
        for web in webs:
            platform.kill(web)
    webs = [platform.serve(port=web.port) for web in webs]
    traffic.flows()

    with stalled(platform):
        # Its time is up two hours early.
        platform.query(f"UPDATE auctions_auction SET ends_at = '{make.minute()}' WHERE id = 1")
        platform.query(
            "UPDATE exchange_job SET due_at = now() WHERE kind = 'auctions.advance' AND key = 1"
        )
        eventually(
            lambda: platform.count(
                f"{waiting} AND held.classid = {Lock.AUCTION:d} AND held.objid = 1"
            )
        )
        replace_workers()
    traffic.flows()

    redis.process.send_signal(signal.SIGSTOP)
    traffic.flows()
    redis.close()
    traffic.flows()
    redis.start()
    redis.client.flushall()

    own_postgres.crash()
    time.sleep(1)
    own_postgres.start()
    traffic.flows()

    accepted = traffic.finish()
    eventually(lambda: platform.count("auctions_auction WHERE id = 1 AND state = 'closed'"))
    assert_nothing_lost_or_doubled(platform, receiver, accepted, also_auctions=1, also_bids=5)
    assert platform.count("exchange_attempt WHERE outcome LIKE 'Interrupted%'")
    assert all(process.poll() is None for process in (*workers, *webs))
    assert "agrees" in platform.run("verify_auction", "1").stdout


def test_the_embedded_set_up(deploy, receiver):
    platform = deploy(**QUICK)
    platform.register(endpoints(receiver))
    web, traffic = platform.serve(), Traffic(platform)
    traffic.start()
    for wait in (traffic.flows, lambda: wait_for_a_hanging_delivery(receiver), traffic.flows):
        wait()
        platform.kill(web)
        web = platform.serve(port=web.port)
    traffic.flows()
    assert_nothing_lost_or_doubled(platform, receiver, traffic.finish())
    assert platform.count("exchange_attempt WHERE outcome LIKE 'Interrupted%'")
