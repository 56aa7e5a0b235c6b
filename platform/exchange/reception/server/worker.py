"""A web process: it reads requests whole, and gives them to its threads in order of receipt."""

import os
import time
from datetime import datetime

from django.conf import settings
from django.utils import timezone
from gunicorn.workers import base

from exchange.reception.progress import TICK, Progress
from exchange.reception.server.clients import SHORT_PATIENCE_SECONDS, Clients
from exchange.reception.server.memory import LARGE_BYTES, Memory
from exchange.reception.server.shares import Kind, Shares, Task
from exchange.reception.server.threads import Threads
from exchange.reception.server.wsgi import Request

_CHORES_SECONDS = 0.25


class Worker(base.Worker):
    """A subclass says which routes are which."""

    def is_probe(self, path: str) -> bool:
        raise NotImplementedError

    def may_carry_a_bid(self, path: str) -> bool:
        raise NotImplementedError

    def run(self) -> None:
        self.clients = Clients([each.sock for each in self.sockets])
        self.shares = Shares(self.cfg.threads)
        # One more, for health checks.
        self.threads = Threads(self.cfg.threads + 1, self.wsgi, self.clients.interrupt_poll)
        self.memory, self.chores_due_at, self.is_thread_wanted = Memory(), 0.0, False
        with Progress() as self.progress:
            self.polled_at = self.seen_until = self.progress.mark.moment
            while self.alive and self.ppid == os.getppid():
                self.turn(patience=settings.PLATFORM_CLIENT_TIMEOUT)
            self.clients.stop_listening()
            while self.clients.connections:
                self.turn(patience=SHORT_PATIENCE_SECONDS)

    def turn(self, *, patience: float) -> None:
        self.polled_at, began = timezone.now(), time.monotonic()
        if self.clients.poll(0 if self.is_thread_wanted else TICK.total_seconds()):
            self.seen_until = self.polled_at
        if began >= self.chores_due_at:
            self.notify()
            self.clients.drop_silent(since=began - patience)
            self.chores_due_at = began + _CHORES_SECONDS
        self.send_replies()
        self.start_requests()
        self.record_progress()

    def send_replies(self) -> None:
        for task, reply in [(each, each.reply) for each in self.shares.running if each.reply]:
            self.shares.finish(task)
            self.clients.answer(task.connection, reply)
            self.memory.free(task.request.length + reply.length)

    def start_requests(self) -> None:
        for connection, request in self.clients.arrivals:
            request.ticket.may_be_a_bid &= self.may_carry_a_bid(request.path)
            self.shares.add(Task(connection, request, self.kind_of(request)))
        self.clients.arrivals.clear()
        while task := self.shares.next():
            # One that came during the poll waits for the next, which may find an earlier one.
            if self.polled_at < task.ticket.received_at <= timezone.now():
                break
            self.shares.start(task)
            self.threads.start(task)
        self.is_thread_wanted = task is not None

    def kind_of(self, request: Request) -> Kind:
        if request.length > LARGE_BYTES:
            return Kind.LARGE
        if self.is_probe(request.path):
            return Kind.PROBE
        if request.ticket.may_be_a_bid:
            return Kind.BID
        return Kind.READ if request.only_reads else Kind.WRITE

    def record_progress(self) -> None:
        started_until = min([self.seen_until, *self.shares.waiting_bids()])
        taken_until = started_until
        held_up: dict[int, datetime] = {}
        for ticket in (each.ticket for each in self.shares.running if each.ticket.may_be_a_bid):
            if ticket.is_held_up and (auction := ticket.auction_id):
                held_up[auction] = min(ticket.received_at, held_up.get(auction, ticket.received_at))
            else:
                taken_until = min(taken_until, ticket.received_at)
        self.progress.move(started_until=started_until, taken_until=taken_until, held_up=held_up)
