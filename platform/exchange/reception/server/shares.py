"""Which request gets a thread next: the earliest whose caller has not had its share.

| Kind of request | Of eight threads, all callers may have | One caller may have |
|---|---|---|
| It may be a bid | 7 | 2 |
| Any other | 6 | 2 that read, 2 that write, and 1 with a large body |
| A health check | A ninth | |
"""

import bisect
from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto
from operator import attrgetter

from django.conf import settings
from django.http.cookie import parse_cookie

from exchange.reception.server.connection import Connection
from exchange.reception.server.wsgi import Reply, Request
from exchange.reception.tickets import Ticket

# Of large bodies that are worked on at once. Reading one takes some 15 times its size.
MOST_LARGE_BYTES = 24 * 1024 * 1024
MOST_HELD_UP_FOR_ONE = 50
_MOST_CREDENTIALS = 10_000
_RECEIPT = attrgetter("ticket.received_at")


class Kind(Enum):
    PROBE = auto()
    BID = auto()
    READ = auto()
    WRITE = auto()
    LARGE = auto()


@dataclass(eq=False)
class Task:
    connection: Connection
    request: Request
    kind: Kind
    caller: Hashable = None
    reply: Reply | None = None

    @property
    def ticket(self) -> Ticket:
        return self.request.ticket


class Shares:
    def __init__(self, threads: int) -> None:
        self.running: set[Task] = set()
        self._threads, self._share = threads, max(threads // 4, 1)
        self._lines: dict[tuple[Hashable, Kind], list[Task]] = {}
        # By the hash of a token or a session, as learnt from earlier requests.
        self._participants: dict[int, int] = {}

    def add(self, task: Task) -> None:
        credential = _credential(task.request)
        task.caller = self._participants.get(credential, ("unknown", credential))
        bisect.insort(self._lines.setdefault((task.caller, task.kind), []), task, key=_RECEIPT)

    def next(self) -> Task | None:
        if not self._lines:
            return None
        use = _Use(self.running)
        allowed = (line[0] for line in self._lines.values() if self._may_start(line[0], use))
        return min(allowed, key=_RECEIPT, default=None)

    def start(self, task: Task) -> None:
        line = self._lines[task.caller, task.kind]
        line.remove(task)
        if not line:
            del self._lines[task.caller, task.kind]
        self.running.add(task)

    def finish(self, task: Task) -> None:
        self.running.remove(task)
        if task.ticket.participant_id:
            if len(self._participants) >= _MOST_CREDENTIALS:
                self._participants.clear()
            self._participants[_credential(task.request)] = task.ticket.participant_id

    def waiting_bids(self) -> Iterator[datetime]:
        """When each caller's first was received."""
        return (_RECEIPT(line[0]) for (_, kind), line in self._lines.items() if kind is Kind.BID)

    def _may_start(self, task: Task, use: "_Use") -> bool:
        if task.kind is Kind.PROBE:
            return not use.probes
        own = use.by_caller[task.caller, task.kind]
        if use.bids + use.others >= self._threads:
            return False
        if task.kind is not Kind.READ and use.held_up[task.caller] >= MOST_HELD_UP_FOR_ONE:
            return False
        if task.kind is Kind.BID:
            return use.bids < max(self._threads - 1, 1) and own < self._share
        if use.others >= max(self._threads - self._share, 1):
            return False
        if task.kind is Kind.LARGE:
            fits = not use.large_bytes or use.large_bytes + task.request.length <= MOST_LARGE_BYTES
            return fits and not own
        return own < self._share


class _Use:
    """What the running tasks take up. One that is held up has no thread, but keeps its body."""

    def __init__(self, running: set[Task]) -> None:
        self.probes = self.bids = self.others = self.large_bytes = 0
        self.by_caller: Counter[tuple[Hashable, Kind]] = Counter()
        self.held_up: Counter[Hashable] = Counter()
        for task in running:
            is_no_bid_after_all = task.kind is Kind.BID and not task.ticket.may_be_a_bid
            kind = Kind.WRITE if is_no_bid_after_all else task.kind
            if kind is Kind.LARGE:
                self.large_bytes += task.request.length
            if kind is Kind.LARGE or not task.ticket.is_held_up:
                self.by_caller[task.caller, kind] += 1
            if task.ticket.is_held_up:
                self.held_up[task.caller] += 1
            elif kind is Kind.PROBE:
                self.probes += 1
            elif kind is Kind.BID:
                self.bids += 1
            else:
                self.others += 1


def _credential(request: Request) -> int:
    """Unchecked: a false one buys a share of the threads only until it is refused."""
    environ = request.environ
    return hash(
        environ.get("HTTP_AUTHORIZATION")
        or parse_cookie(environ.get("HTTP_COOKIE", "")).get(settings.SESSION_COOKIE_NAME)
        or (environ["REMOTE_ADDR"], environ.get("HTTP_X_FORWARDED_FOR"))
    )
