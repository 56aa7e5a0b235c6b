"""Pushing a curtailment to 1,000 endpoints, of which 20 hang."""

import asyncio
import multiprocessing
import re
import socket
import threading
import time
from statistics import median
from typing import Any

import httpx
from django.db import connection

from benchmarks import broadcast, harness
from benchmarks.harness import Outcome
from exchange.models import Delivery
from exchange.outbound import courier

HEALTHY = 980


def _hangs(url: str) -> bool:
    return int(url.rpartition("/")[2]) % 50 == 0


def _receive(listener: socket.socket, taken: Any) -> None:
    async def handle(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        head = (await reader.readuntil(b"\r\n\r\n")).decode()
        await reader.readexactly(int(re.findall(r"(?i)content-length: (\d+)", head)[0]))
        if _hangs(head.split()[1]):
            await reader.read()
        else:
            # Each recipient is another host in real life, so no connection is used twice.
            writer.write(b"HTTP/1.1 200 OK\r\nContent-Length: 0\r\nConnection: close\r\n\r\n")
            taken.value += 1
        writer.close()

    async def serve() -> None:
        await (await asyncio.start_server(handle, sock=listener, backlog=1000)).serve_forever()

    asyncio.run(serve())


def measure() -> Outcome:
    listener = socket.create_server(("127.0.0.1", 0), backlog=1000)
    taken = multiprocessing.Value("i")
    connection.close()
    multiprocessing.get_context("fork").Process(
        target=_receive, args=(listener, taken), daemon=True
    ).start()
    tso, contents = broadcast.prepare(f"http://127.0.0.1:{listener.getsockname()[1]}")
    ours, bare = [], []
    for content in contents[:3]:
        harness.send(content, tso)
        waiting = Delivery.objects.filter(state="pending").select_related("message", "participant")
        posts = [(each.address, each.message.xml) for each in waiting if not _hangs(each.address)]
        with httpx.Client(trust_env=False) as client:
            started = time.perf_counter()
            for url, body in posts:
                client.post(url, content=body).raise_for_status()
            bare.append(HEALTHY / (time.perf_counter() - started))

        taken.value, started = 0, time.perf_counter()
        worker = threading.Thread(target=courier.deliver_due)
        worker.start()
        while taken.value < HEALTHY and worker.is_alive():
            time.sleep(0.01)
        ours.append(taken.value / (time.perf_counter() - started))
        worker.join()
        assert waiting.update(state="failed") == 1000 - HEALTHY
    harness.send(contents[3], tso)
    harness.profile(courier.deliver_due)
    ratio = median(ours) / median(bare)
    return Outcome(
        f"{median(ours):.0f}/s / {median(bare):.0f}/s = {ratio:.2f}",
        "at least 0.33",
        ratio >= 1 / 3,
    )
