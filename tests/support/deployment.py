"""The product as real processes, started with its own commands."""

import os
import re
import signal
import sqlite3
import subprocess
from contextlib import closing, suppress
from pathlib import Path

import httpx
import psycopg

import edigas
from tests.support import migrated, needs
from tests.support.codes import PLATFORM
from tests.support.market import POINTS_FILE, Answer, participants_file
from tests.support.migrated import COMMAND, clean_environment
from tests.support.official import assert_all_valid
from tests.support.servers import eventually, free_port

# One start of Django for all of it, since each takes seconds.
_REGISTER = """
import sys
from django.core.management import call_command
from registry.models import Participant
for kind in {kinds}:
    call_command("import_registry", kind, f"{{kind}}.csv", stdout=sys.stderr)
for each in Participant.objects.all()[:100]:
    print(each.eic, end=" ")
    call_command("issue_token", each.eic)
"""
_registered = {}


def names_of_settings():
    source = (needs.ROOT / "platform" / "capacity_platform" / "settings.py").read_text()
    return set(re.findall(r'env\.\w+\(\s*"([A-Z0-9_]+)"', source))


def megabytes(pid, figure):
    """The most that the process or any of its children has, by a figure in Linux's /proc."""
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    own = re.findall(rf"{figure}:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())
    return max([int(own[0]) // 1024, *(megabytes(child, figure) for child in children)])


class Deployment:
    def __init__(self, folder, *, command=COMMAND, **settings):
        folder.mkdir(exist_ok=True)
        self.folder, self.command, self.processes, self.urls = folder, command, [], []
        self.environment = {
            **clean_environment(),
            "PLATFORM_EIC": PLATFORM,
            "PLATFORM_DATA_DIR": str(folder / "data"),
            **settings,
        }
        self.http = httpx.Client(timeout=20, trust_env=False)
        self.tokens, self.launcher = {}, []
        self._counter = None

    def obey_file_permissions(self):
        """Root does not, until it gives up that right."""
        if os.geteuid() == 0:
            self.launcher = [needs.program("setpriv"), "--bounding-set=-dac_override"]

    def run(self, *arguments, check=True):
        done = subprocess.run(
            [*self.launcher, self.command, *arguments],
            env=self.environment,
            cwd=self.folder,
            capture_output=True,
            text=True,
            timeout=120,
        )
        assert done.returncode == 0 or not check, done.stderr
        return done

    def load(self, kind, content):
        (self.folder / f"{kind}.csv").write_bytes(content)
        self.run("import_registry", kind, f"{kind}.csv")

    def migrate(self):
        """Leaves an empty database as `migrate` would, in a fraction of the time."""
        migrated.migrate(self._database)

    def register(self, endpoints=None):
        """Fill an empty database with the small market. It is built once, and then copied."""
        kind = (self.command, bool(self.postgres_url))
        if kind in _registered:
            copy, tokens = _registered[kind]
            self.tokens = dict(tokens)
            migrated.fill(self._database, copy)
        else:
            self.migrate()
            self.register_files(participants=participants_file(), points=POINTS_FILE)
            _registered[kind] = migrated.copy_of(self._database), dict(self.tokens)
        for code, url in (endpoints or {}).items():
            self.query(f"UPDATE registry_participant SET endpoint = '{url}' WHERE eic = '{code}'")

    @property
    def _database(self):
        return self.postgres_url or self.folder / "data" / "platform.sqlite3"

    def register_files(self, **files):
        """Load these registry files, and issue a token to each of the first hundred parties."""
        for kind, content in files.items():
            (self.folder / f"{kind}.csv").write_bytes(content)
        printed = self.run("shell", "-v0", "-c", _REGISTER.format(kinds=list(files))).stdout
        self.tokens = dict(line.split() for line in printed.splitlines())

    def start(self, *arguments):
        with (self.folder / "log").open("a") as log:
            process = subprocess.Popen(
                [*self.launcher, self.command, *arguments],
                env=self.environment,
                cwd=self.folder,
                stdout=log,
                stderr=log,
                process_group=0,
            )
        self.processes.append(process)
        return process

    def serve(self, *arguments, port=None, command="serve"):
        return self.wait_for(self.start_server(*arguments, port=port, command=command))

    def serve_together(self, number):
        return [self.wait_for(each) for each in [self.start_server() for _ in range(number)]]

    def start_server(self, *arguments, port=None, command="serve"):
        port = port or free_port()
        process = self.start(command, "--bind", f"127.0.0.1:{port}", *arguments)
        process.port = port
        return process

    def wait_for(self, process):
        url = f"http://127.0.0.1:{process.port}"

        def is_up():
            assert process.poll() is None, self.log
            return self.http.get(f"{url}/healthz").is_success

        # The demo first plays its whole market through, beside the other tests.
        eventually(is_up, seconds=240, every=0.1, ignoring=httpx.TransportError)
        if url not in self.urls:
            self.urls.append(url)
        return process

    @property
    def log(self):
        return (self.folder / "log").read_text()

    def kill(self, process):
        """SIGKILL for a process that this deployment started, and for its children."""
        self.processes.remove(process)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()

    def call(self, method, path, party=None, *, server=0, **options):
        headers = {"Authorization": f"Bearer {self.tokens[party]}"} if party else {}
        url = self.urls[server % len(self.urls)]
        return self.http.request(method, f"{url}{path}", headers=headers, **options)

    def post(self, document, *, server=0):
        content = document if isinstance(document, bytes) else edigas.write(document)
        issuer = edigas.read(content).issuer.code
        response = self.call("POST", "/api/v1/documents/", issuer, server=server, content=content)
        return Answer(response.status_code, response.content)

    def mailbox(self, party, code=""):
        listed = self.call("GET", f"/api/v1/mailbox/?document_code={code}", party).json()["results"]
        return [
            self.call("GET", f"/api/v1/mailbox/{each['id']}/document/", party).content
            for each in listed
        ]

    @property
    def postgres_url(self):
        url = self.environment.get("DATABASE_URL", "")
        return url if url.startswith("postgres") else None

    def connect(self):
        if self.postgres_url:
            return psycopg.connect(self.postgres_url, autocommit=True)
        (file,) = self.folder.glob("data/**/*.sqlite3")
        return sqlite3.connect(file, timeout=30, isolation_level=None)

    def query(self, sql):
        with closing(self.connect()) as connection:
            cursor = connection.execute(sql)
            return cursor.fetchall() if cursor.description else None

    def count(self, rows):
        sql = f"SELECT count(*) FROM {rows}"
        if not self.postgres_url:
            return self.query(sql)[0][0]
        # Tests ask this over and over, and each new connection costs PostgreSQL a process.
        if self._counter:
            with suppress(psycopg.OperationalError):
                return self._counter.execute(sql, prepare=False).fetchone()[0]
        self._counter = self.connect()
        return self._counter.execute(sql, prepare=False).fetchone()[0]

    def stop(self):
        for process in list(self.processes):
            self.kill(process)
        if self._counter:
            self._counter.close()

    def check_documents_sent(self):
        sent = self.query("SELECT content FROM exchange_message WHERE way != 'in'")
        assert_all_valid(content for (content,) in sent)
