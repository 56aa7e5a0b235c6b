"""Participants' endpoints in a process of their own, and the bare loop that posts to them."""

import asyncio
import multiprocessing
import re
import socket
from contextlib import closing, suppress

import httpx
from django.db import connection

from benchmarks import harness


class Receiver:
    def __init__(self, *, keeps_connections: bool, hangs: str = "^$") -> None:
        """It never answers a request whose path matches `hangs`."""
        self._keeps_connections, self.hangs = keeps_connections, re.compile(hangs).search
        self._listener = socket.create_server(("127.0.0.1", 0), backlog=1000)
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        self.taken = multiprocessing.Value("i")
        connection.close()
        forking = multiprocessing.get_context("fork")
        forking.Process(target=lambda: asyncio.run(self._serve()), daemon=True).start()

    async def _serve(self) -> None:
        server = await asyncio.start_server(self._handle, sock=self._listener, backlog=1000)
        await server.serve_forever()

    async def _handle(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        ending = b"" if self._keeps_connections else b"Connection: close\r\n"
        with closing(writer), suppress(asyncio.IncompleteReadError, ConnectionError):
            while True:
                head = (await reader.readuntil(b"\r\n\r\n")).decode()
                await reader.readexactly(int(re.findall(r"(?i)content-length: (\d+)", head)[0]))
                if not self.hangs(head.split()[1]):
                    writer.write(b"HTTP/1.1 200 OK\r\nContent-Length: 0\r\n%b\r\n" % ending)
                    self.taken.value += 1
                    if ending:
                        return


def bare_loop(posts: list[tuple[str, bytes]]) -> float:
    with httpx.Client(trust_env=False) as client:
        return harness.seconds(
            lambda: [client.post(url, content=body).raise_for_status() for url, body in posts]
        )
