"""The threads that run Django. One that must wait for long is replaced, and ends with its task."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from queue import SimpleQueue
from wsgiref.types import WSGIApplication

from django.db import connection

from exchange.reception.server.memory import LARGE_BYTES
from exchange.reception.server.shares import Task
from exchange.reception.tickets import Ticket

_MOST_HELD_UP = 1000


class Threads:
    def __init__(self, size: int, application: WSGIApplication, notify: Callable[[], None]) -> None:
        """`notify` is called whenever a thread has become free."""
        self._application, self._notify = application, notify
        self._tasks: SimpleQueue[Task] = SimpleQueue()
        self._may_be_replaced = threading.Semaphore(_MOST_HELD_UP)
        # For the threads that have been replaced, when they go on.
        self._spare_connections = threading.Semaphore(max(size // 2, 1))
        for _ in range(size):
            self._add_thread()

    def start(self, task: Task) -> None:
        task.ticket.standing_by = partial(self._standing_by, task.ticket)
        self._tasks.put(task)

    def _add_thread(self) -> None:
        threading.Thread(target=self._work, daemon=True).start()

    def _work(self) -> None:
        while not self._answer(self._tasks.get()).is_held_up:
            pass
        connection.close()
        self._spare_connections.release()
        self._may_be_replaced.release()

    def _answer(self, task: Task) -> Ticket:
        task.reply = task.request.answer_with(self._application)
        self._notify()
        if max(task.request.length, task.reply.length) > LARGE_BYTES:
            connection.close()  # Its buffers have grown, and would never shrink.
        return task.ticket

    @contextmanager
    def _standing_by(self, ticket: Ticket) -> Iterator[None]:
        if not (ticket.is_held_up or self._may_be_replaced.acquire(blocking=False)):
            yield
            return
        connection.close()
        if ticket.is_held_up:
            self._spare_connections.release()
        else:
            self._add_thread()
            ticket.is_held_up = True
            self._notify()
        try:
            yield
        finally:
            self._spare_connections.acquire()
