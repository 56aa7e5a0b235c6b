"""1,000 bids in an auction's last second, each on a connection of its own."""

import resource
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from datetime import timedelta
from functools import partial

from django.conf import settings

from benchmarks import harness
from benchmarks.harness import Outcome
from spreadsheets.writing import as_csv
from tests.support import documents as make
from tests.support import wire
from tests.support.codes import POINT, TSO, eic
from tests.support.deadlines import move_deadline
from tests.support.deployment import Deployment
from tests.support.servers import eventually, free_port

SHIPPERS = [eic(f"S{n:06}") for n in range(100)]
BIDS, SENDING_SECONDS = 1000, 0.7


@dataclass(frozen=True)
class Rush:
    counted: int
    taken_after: float  # The deadline.
    result_after: float  # The last bid's answer.

    def __str__(self) -> str:
        return (
            f"{self.counted} counted in {self.taken_after:.1f} s, "
            f"result {self.result_after:.2f} s later"
        )


def _register(platform: Deployment) -> None:
    parties = [*((code, code, "shipper") for code in SHIPPERS), (TSO, "Grid", "TSO")]
    platform.register_files(
        participants=as_csv([("eic", "name", "role"), *parties]),
        points=as_csv([("code", "name", "tso"), (POINT, "Border", TSO)]),
    )
    for code in {TSO, *SHIPPERS} - set(platform.tokens):
        platform.tokens[code] = platform.run("issue_token", code).stdout.strip()


def _rush(platform: Deployment, name: str, connect: Callable[[], wire.Line]) -> Rush:
    def auction(column: str) -> object:
        query = f"SELECT {column} FROM auctions_auction WHERE identification = '{name}'"
        return platform.query(query)[0][0]

    request = wire.document(make.request(name, quantity=2 * BIDS), platform.tokens)
    assert connect().send(request).answer().status == 200
    bids = [make.bid(SHIPPERS[n % len(SHIPPERS)], 1, 1, auction=name) for n in range(BIDS)]
    posts = [wire.document(bid, platform.tokens) for bid in bids]
    lines = [connect() for _ in posts]
    deadline = make.now() + timedelta(seconds=3)
    with closing(platform.connect()) as database:
        move_deadline(database, deadline, auction("id"))
    for number, (line, post) in enumerate(zip(lines, posts, strict=True)):
        time.sleep(max(0, deadline.timestamp() - 1 + number / BIDS * SENDING_SECONDS - time.time()))
        line.send(post)
    assert make.now() < deadline, "This machine was too busy to send the bids in time."
    for line in lines:
        with closing(line):
            line.answer()
    taken_at = time.time()
    eventually(lambda: auction("state") == "closed")
    # Each bid is for 1, and all are wanted.
    return Rush(int(auction("bought")), taken_at - deadline.timestamp(), time.time() - taken_at)


def measure() -> Outcome:
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 4 * BIDS), most))
    rushes, embedded = {}, Deployment(settings.DATA_DIR / "embedded", PLATFORM_LOG_LEVEL="ERROR")
    try:
        _register(embedded)
        rushes["embedded"] = _rush(embedded, "R1", partial(wire.Line, embedded.serve().port))
    finally:
        embedded.stop()

    port = free_port()
    with harness.processes() as platform, closing(wire.Nginx(port)) as nginx:
        _register(platform)
        platform.start("worker")
        server = platform.serve("--workers", "2", port=port)
        eventually(lambda: platform.call("GET", "/readyz").is_success)
        rushes["two processes"] = _rush(platform, "R2", partial(wire.Line, port))
        rushes["those behind nginx"] = _rush(platform, "R3", nginx.line)
        peak = harness.peak_megabytes(server.pid)
    return Outcome(
        "; ".join(f"{name}: {rush}" for name, rush in rushes.items()),
        "all counted, result within 2 s",
        all(rush.counted == BIDS and rush.result_after <= 2 for rush in rushes.values()),
        peak,
    )
