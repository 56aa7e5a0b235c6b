import os
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser

from capacity_platform.celery import app
from exchange.sweep import Sweep
from exchange.uptime import Kind


class Command(BaseCommand):
    help = "Run a Celery worker, with the sweep for due work. Several may run."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--concurrency", type=int, default=4, help="Celery threads")

    def handle(self, *, concurrency: int, **_: Any) -> None:
        if not settings.REDIS_URL:
            raise CommandError("Set REDIS_URL. Without Redis, `serve` does the background work.")
        # Before Celery, which waits for Redis: due work goes on without it.
        sweep = Sweep(Kind.WORKER)
        sweep.start()
        try:
            app.worker_main(
                [
                    "--quiet",
                    "worker",
                    "--pool=threads",
                    f"--concurrency={concurrency}",
                    f"--hostname=worker-{os.getpid()}@%h",
                    "--without-gossip",
                    "--without-mingle",
                    "--without-heartbeat",
                ]
            )
        finally:
            sweep.stop()
