"""Who gets the eight threads of a web process."""

from datetime import timedelta
from itertools import count

import pytest

from exchange.reception.server.shares import Kind, Shares, Task
from exchange.reception.server.wsgi import Request
from exchange.reception.tickets import Ticket
from tests.support import documents as make

MEGABYTE = 2**20
_order = count()


@pytest.fixture
def shares():
    return Shares(8)


def send(shares, kind, *tokens, length=0):
    """Gives those that start."""
    for token in tokens:
        environ = {"HTTP_AUTHORIZATION": token, "CONTENT_LENGTH": length, "PATH_INFO": "/api/v1/"}
        ticket = Ticket(make.now() + timedelta(seconds=next(_order)), kind is Kind.BID)
        shares.add(Task(None, Request(environ, ticket), kind))
    started = []
    while task := shares.next():
        shares.start(task)
        started.append(task)
    return started


def callers(tasks):
    return "".join(each.request.environ["HTTP_AUTHORIZATION"] for each in tasks)


def test_whatever_one_caller_sends_it_leaves_threads_for_bids(shares):
    kinds = (Kind.BID, Kind.LARGE, Kind.READ, Kind.WRITE)
    assert [len(send(shares, kind, *"a" * 20)) for kind in kinds] == [2, 1, 2, 2]
    assert callers(send(shares, Kind.BID, "b")) == "b"


def test_two_threads_are_kept_for_bids_and_health_checks_have_their_own(shares):
    assert callers(send(shares, Kind.READ, *"abcdefgh")) == "abcdef"
    assert callers(send(shares, Kind.BID, *"xyz")) == "xy"
    assert callers(send(shares, Kind.PROBE, *"pq")) == "p"


def test_the_earliest_that_may_start_goes_next(shares):
    first, *_ = send(shares, Kind.BID, *"aaabcdefgh")
    shares.finish(first)
    assert callers(send(shares, Kind.BID)) == "a"


def test_a_participants_tokens_have_one_share_once_they_are_known(shares):
    for task in send(shares, Kind.READ, *"abc"):
        task.ticket.participant_id = 7
        shares.finish(task)
    assert callers(send(shares, Kind.READ, *"abcd")) == "abd"


def test_large_bodies_are_worked_on_only_as_far_as_they_fit(shares):
    started = send(shares, Kind.LARGE, *"abc", length=10 * MEGABYTE)
    assert callers(started) == "ab"
    started[0].ticket.is_held_up = True
    assert send(shares, Kind.LARGE) == []


def test_bids_that_are_held_up_make_way_up_to_a_limit(shares):
    held_up, started = 0, send(shares, Kind.BID, *"a" * 60)
    while started:
        for task in started:
            task.ticket.is_held_up, held_up = True, held_up + 1
        started = send(shares, Kind.BID)
    assert held_up == 50
