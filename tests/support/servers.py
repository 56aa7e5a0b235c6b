"""Throwaway servers on free loopback ports."""

import os
import shutil
import signal
import socket
import struct
import subprocess
import tempfile
import threading
import time
from collections import defaultdict
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from uuid import uuid4

import psycopg
import redis

from tests.support import needs


def free_port():
    """It is left in TIME_WAIT: a server can bind it, but no other test is given it for a minute."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        address = probe.getsockname()
        with socket.create_connection(address):
            probe.accept()[0].close()
        return address[1]


def eventually(check, *, seconds=40, every=0.05, ignoring=()):
    deadline = time.monotonic() + seconds
    while True:
        try:
            if result := check():
                return result
        except ignoring as error:
            result = error
        assert time.monotonic() < deadline, f"Still {result!r} after {seconds} s"
        time.sleep(every)


def postgres_tool(name, *arguments, given=None):
    program = needs.postgres_folder() / name
    needs.need(program.exists(), name)
    command = [program, *arguments]
    return subprocess.run(command, input=given, stdout=subprocess.PIPE, check=True).stdout


def wait_for_postgres(url):
    eventually(lambda: psycopg.connect(url).close() or True, seconds=180, ignoring=psycopg.Error)


class Postgres:
    def __init__(self, *, durable=False, process_group=None):
        self.process_group = process_group
        self.programs, self.port, self.durable = needs.postgres_folder(), free_port(), durable
        self.folder = Path(tempfile.mkdtemp(prefix="capacity-postgres-"))
        # PostgreSQL refuses to run as root.
        self.as_user = {"user": "postgres", "cwd": self.folder} if os.geteuid() == 0 else {}
        if self.as_user:
            shutil.chown(self.folder, "postgres")
        subprocess.run(
            [
                self.programs / "initdb",
                "-U",
                "postgres",
                "-A",
                "trust",
                "-E",
                "UTF8",
                "--no-sync",
                "-D",
                self.folder,
            ],
            check=True,
            capture_output=True,
            **self.as_user,
        )
        self.start()

    def url(self, database="postgres"):
        return f"postgres://postgres@127.0.0.1:{self.port}/{database}"

    def start(self):
        options = ["-h", "127.0.0.1", "-p", str(self.port), "-k", "", "-N", "200"]
        self.process = subprocess.Popen(
            [
                self.programs / "postgres",
                "-D",
                self.folder,
                *options,
                *([] if self.durable else ["-F"]),
            ],
            stderr=subprocess.DEVNULL,
            process_group=self.process_group,
            **self.as_user,
        )
        wait_for_postgres(self.url())

    def crash(self):
        self.process.send_signal(signal.SIGQUIT)
        self.process.wait(30)

    def execute(self, statement):
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(statement)

    def new_database(self):
        name = f"db_{uuid4().hex}"
        self.execute(f"CREATE DATABASE {name}")
        return self.url(name)

    def close(self):
        self.crash()
        shutil.rmtree(self.folder)


class PgBouncer:
    """In transaction mode, and otherwise as it comes."""

    def __init__(self, postgres, *, pool_size):
        program, self.port = needs.program("pgbouncer"), free_port()
        self.behind = f":{postgres.port}/"
        users, configuration = (postgres.folder / f"{self.port}.{end}" for end in ("txt", "ini"))
        users.write_text('"postgres" ""\n')
        configuration.write_text(
            f"[databases]\n* = host=127.0.0.1 port={postgres.port}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {self.port}\nunix_socket_dir =\n"
            f"auth_type = trust\nauth_file = {users}\n"
            f"pool_mode = transaction\ndefault_pool_size = {pool_size}\n"
            "server_round_robin = 1\n"  # So that whatever leans on a session fails at once.
        )
        self.process = subprocess.Popen([program, "-q", configuration], **postgres.as_user)
        wait_for_postgres(self.in_front_of(postgres.url()))

    def in_front_of(self, url):
        return url.replace(self.behind, f":{self.port}/")

    def close(self):
        self.process.kill()
        self.process.wait(30)


class Redis:
    def __init__(self, *options, process_group=None):
        self.process_group = process_group
        self.program, self.port, self.options = needs.program("redis-server"), free_port(), options
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.client = redis.Redis.from_url(self.url)
        self.folder = tempfile.TemporaryDirectory(prefix="capacity-redis-")  # A replica writes.
        self.start()

    def start(self):
        options = ["--bind", "127.0.0.1", "--port", str(self.port), "--save", "", *self.options]
        self.process = subprocess.Popen(
            [self.program, *options],
            stdout=subprocess.DEVNULL,
            cwd=self.folder.name,
            process_group=self.process_group,
        )
        eventually(self.client.ping, ignoring=redis.RedisError)

    def close(self):
        self.process.kill()
        self.process.wait(30)


@dataclass
class Arrival:
    headers: dict
    body: bytes
    answer: object
    port: int = 0


class Receiver(ThreadingHTTPServer):
    """Participants' endpoints, one a path. Each gives its scripted answers, then 200.

    An answer is a status, a status with headers, "hang" or "reset".
    """

    request_queue_size = 512
    keeps_connections = False

    def __init__(self, tls=None):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.scheme = "https" if tls else "http"
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.script, self.arrivals = defaultdict(list), defaultdict(list)
        self.closing = threading.Event()
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def url(self, name):
        return f"{self.scheme}://127.0.0.1:{self.server_port}/{name}"

    def taken(self, name):
        return [each.body for each in self.arrivals[name] if each.answer == 200]

    def handle_error(self, request, client_address):
        """Senders get killed in these tests."""

    def close(self):
        self.closing.set()
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    @property
    def protocol_version(self):
        return "HTTP/1.1" if self.server.keeps_connections else "HTTP/1.0"

    def do_POST(self):
        name, length = self.path[1:], int(self.headers.get("Content-Length", 0))
        body = self.rfile.read(length)
        if len(body) < length:
            return
        script = self.server.script[name]
        answer = script.pop(0) if script else 200
        self.server.arrivals[name].append(
            Arrival(dict(self.headers), body, answer, self.client_address[1])
        )
        if answer == "hang":
            self.server.closing.wait(60)
        elif answer == "reset":
            self.connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            os.close(self.connection.detach())
            self.close_connection = True
        else:
            status, headers = answer if isinstance(answer, tuple) else (answer, {})
            self.send_response(status)
            for header, value in {**headers, "Content-Length": "0"}.items():
                self.send_header(header, value)
            self.end_headers()

    def log_message(self, *args):
        pass
