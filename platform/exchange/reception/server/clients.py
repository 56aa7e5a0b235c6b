"""All of a process's connections, served by one thread."""

import logging
import resource
import selectors
import socket
import time
from contextlib import suppress

from exchange.reception.server.connection import Connection
from exchange.reception.server.wsgi import Reply, Request

logger = logging.getLogger(__name__)

_MOST_OPEN_FILES = 65_536
# To make room for a new connection, or to stop, one that is silent for this long may be dropped.
SHORT_PATIENCE_SECONDS = 1


class Clients:
    def __init__(self, listeners: list[socket.socket]) -> None:
        self.connections: set[Connection] = set()
        # Whole requests, for the caller to take away.
        self.arrivals: list[tuple[Connection, Request]] = []
        self._listeners, self._capacity = listeners, _capacity()
        self._selector = selectors.DefaultSelector()
        self._bell, self._bell_push = socket.socketpair()
        self._bell_push.setblocking(False)
        for each in (*listeners, self._bell):
            self._selector.register(each, selectors.EVENT_READ)

    def poll(self, timeout: float) -> bool:
        """True if all that had reached the kernel before the call has been seen."""
        has_seen_all = True
        for key, _ in self._selector.select(timeout):
            if key.fileobj is self._bell:
                self._bell.recv(4096)
            elif key.data in self.connections:
                self._proceed(key.data)
            elif key.fileobj in self._listeners:
                has_seen_all &= self._accept_all(key.fileobj)
        return has_seen_all

    def interrupt_poll(self) -> None:
        """Safe to call from any thread."""
        with suppress(BlockingIOError):
            self._bell_push.send(b"!")

    def answer(self, connection: Connection, reply: Reply) -> None:
        self._proceed(connection, reply)

    def drop_silent(self, *, since: float) -> None:
        for connection in self._silent(since):
            connection.time_out()
            self._close(connection)

    def stop_listening(self) -> None:
        self.poll(0)  # What waits in the kernel's queue has been received, too.
        while self._listeners:
            listener = self._listeners.pop()
            self._selector.unregister(listener)
            listener.close()

    def _accept_all(self, listener: socket.socket) -> bool:
        while self._make_room():
            try:
                client, address = listener.accept()
            except BlockingIOError:
                return True
            except OSError as error:
                logger.warning("Could not accept a connection: %s", error)
                break
            connection = Connection(client, address[0] if address else "")
            self.connections.add(connection)
            self._proceed(connection)
        time.sleep(0.01)  # The listener stays ready, so polling would spin.
        return False

    def _make_room(self) -> bool:
        if len(self.connections) >= self._capacity:
            silent = self._silent(time.monotonic() - SHORT_PATIENCE_SECONDS)
            if not silent:
                return False
            self._close(min(silent, key=lambda connection: connection.active_at))
        return True

    def _silent(self, since: float) -> list[Connection]:
        return [c for c in self.connections if c.active_at < since and not c.is_being_answered]

    def _proceed(self, connection: Connection, reply: Reply | None = None) -> None:
        if request := connection.proceed(reply, is_last=not self._listeners):
            self.arrivals.append((connection, request))
        if connection.is_over:
            self._close(connection)
        elif connection.is_being_answered:
            self._ignore(connection)
        elif connection.socket.fileno() in self._selector.get_map():
            self._selector.modify(connection.socket, connection.awaited_event, connection)
        else:
            self._selector.register(connection.socket, connection.awaited_event, connection)

    def _ignore(self, connection: Connection) -> None:
        with suppress(KeyError):
            self._selector.unregister(connection.socket.fileno())

    def _close(self, connection: Connection) -> None:
        self._ignore(connection)
        self.connections.remove(connection)
        connection.close()


def _capacity() -> int:
    """Each connection may need a second file, for its body, and the database needs a few."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = _MOST_OPEN_FILES if hard == resource.RLIM_INFINITY else min(hard, _MOST_OPEN_FILES)
    with suppress(ValueError, OSError):  # The usual 1,024 is too few for a rush.
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
        soft = wanted
    return soft * 2 // 5
