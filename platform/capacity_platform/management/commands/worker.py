from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser

from capacity_platform.celery import consume_until_told_to_stop
from exchange.jobs.uptime import Kind
from exchange.sweep import DUE_WORK_THREADS, Sweep


class Command(BaseCommand):
    help = "Run a Celery worker, with the sweep for due work. Several may run."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--concurrency", type=int, default=DUE_WORK_THREADS, help="threads for due work"
        )

    def handle(self, *, concurrency: int, **_: Any) -> None:
        if not settings.REDIS_URL:
            raise CommandError("Set REDIS_URL. Without Redis, `serve` does the background work.")
        # Due work goes on while Celery waits for Redis, and between one consumer and the next.
        sweep = Sweep(Kind.WORKER, threads=concurrency)
        sweep.start()
        try:
            consume_until_told_to_stop()
        finally:
            sweep.stop()
