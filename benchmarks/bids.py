"""AUCBIDs from 50 clients into one auction."""

from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection

import edigas
from auctions.models import Bid
from benchmarks import harness
from benchmarks.harness import Outcome
from registry.models import Participant
from tests.support import documents as make

CLIENTS, RUNS, BIDS_EACH = 50, 7, 10
Post = tuple[str, bytes]


def _seconds(port: int, path: str, posts: list[Post]) -> float:
    share = len(posts) // CLIENTS

    def client(number: int) -> None:
        connection = HTTPConnection("127.0.0.1", port, timeout=60)
        for token, body in posts[number * share : (number + 1) * share]:
            connection.request("POST", path, body, {"Authorization": f"Bearer {token}"})
            response = connection.getresponse()
            answer = response.read()
            assert response.status == 200, answer

    with ThreadPoolExecutor(CLIENTS) as pool:
        return harness.seconds(lambda: list(pool.map(client, range(CLIENTS))))


def _bids(shipper: Participant, auction: str) -> list[bytes]:
    return [
        edigas.write(make.bid(shipper.eic, 10, f"1.{n}", auction=auction)) for n in range(BIDS_EACH)
    ]


def measure() -> Outcome:
    tso, shippers = harness.add_tso(), harness.add_shippers(2 * CLIENTS)
    tokens, pairs = {each: harness.token_of(each) for each in shippers}, []
    with harness.processes() as platform:
        server = platform.serve("--workers", "2")
        for run in range(RUNS):
            harness.send(make.request(f"R{run}"), tso)
            posts = [(tokens[each], body) for each in shippers for body in _bids(each, f"R{run}")]
            bare = _seconds(server.port, "/api/v1/bare/", posts)
            pairs.append((_seconds(server.port, "/api/v1/documents/", posts), bare))
        peak = harness.peak_megabytes(server.pid)
    lost = RUNS * len(shippers) * BIDS_EACH - Bid.objects.count()

    harness.send(make.request("PROFILED"), tso)
    more = [(body, each) for each in shippers[:30] for body in _bids(each, "PROFILED")]
    harness.profile(lambda: [harness.send(*pair) for pair in more])
    times = harness.compare(pairs)
    measured = f"{times.as_rates(len(posts))}, {lost} lost"
    return Outcome(measured, "at least 0.33, none lost", 1 / times.ratio >= 0.33 and not lost, peak)
