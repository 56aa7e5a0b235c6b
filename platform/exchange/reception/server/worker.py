"""A web process: it reads requests whole, and gives them to its threads in order of receipt."""

import gc
import heapq
import os
import time
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import datetime

from django.conf import settings
from django.utils import timezone
from gunicorn.workers import base

from exchange.reception.progress import TICK, Progress
from exchange.reception.server.clients import SHORT_PATIENCE_SECONDS, Clients
from exchange.reception.server.connection import Connection
from exchange.reception.server.wsgi import Reply, Request

_CHORES_SECONDS = 0.25
_BYTES_BETWEEN_COLLECTIONS = 32 * 1024 * 1024


@dataclass(order=True, frozen=True)
class _Waiting:
    received_at: datetime
    connection: Connection = field(compare=False)
    request: Request = field(compare=False)


class Worker(base.Worker):
    def run(self) -> None:
        self.clients = Clients([each.sock for each in self.sockets])
        self.threads = ThreadPoolExecutor(self.cfg.threads)
        self.queue: list[_Waiting] = []
        self.running: dict[Future[Reply], _Waiting] = {}
        self.chores_due_at, self.uncollected_bytes = 0.0, 0
        with Progress() as self.progress:
            self.polled_at = self.seen_until = self.progress.mark.moment
            while self.alive and self.ppid == os.getppid():
                self.turn(patience=settings.PLATFORM_CLIENT_TIMEOUT)
            self.clients.stop_listening()
            while self.clients.connections:
                self.turn(patience=SHORT_PATIENCE_SECONDS)

    def turn(self, *, patience: float) -> None:
        is_thread_wanted = self.queue and len(self.running) < self.cfg.threads
        self.polled_at, began = timezone.now(), time.monotonic()
        if self.clients.poll(0 if is_thread_wanted else TICK.total_seconds()):
            self.seen_until = self.polled_at
        if began >= self.chores_due_at:
            self.notify()
            self.clients.drop_silent(since=began - patience)
            self.chores_due_at = began + _CHORES_SECONDS
        self.send_replies()
        self.start_requests()
        self.record_progress()

    def send_replies(self) -> None:
        for future in [each for each in self.running if each.done()]:
            answered, reply = self.running.pop(future), future.result()
            self.clients.answer(answered.connection, reply)
            self.free_memory(answered.request.length + len(reply.body))

    def free_memory(self, used: int) -> None:
        """Django's requests end in reference cycles, and Python counts objects, not their size."""
        self.uncollected_bytes += used
        if self.uncollected_bytes > _BYTES_BETWEEN_COLLECTIONS:
            self.uncollected_bytes = 0
            gc.collect()

    def start_requests(self) -> None:
        while self.clients.arrivals:
            connection, request = self.clients.arrivals.pop()
            heapq.heappush(self.queue, _Waiting(request.ticket.received_at, connection, request))
        while self.queue and len(self.running) < self.cfg.threads:
            # One that came during the poll waits for the next, which may find an earlier one.
            if self.polled_at < self.queue[0].received_at <= timezone.now():
                return
            waiting = heapq.heappop(self.queue)
            future = self.threads.submit(waiting.request.answer_with, self.wsgi)
            future.add_done_callback(lambda _: self.clients.interrupt_poll())
            self.running[future] = waiting

    def record_progress(self) -> None:
        started_until = min([self.seen_until, *(each.received_at for each in self.queue[:1])])
        bids = [w.received_at for w in self.running.values() if w.request.ticket.may_be_a_bid]
        self.progress.move(started_until=started_until, taken_until=min([started_until, *bids]))
