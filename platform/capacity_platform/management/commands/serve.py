from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandParser

from capacity_platform.server import DEFAULT_BIND, Server, adopt_address
from database.schema import migrate


class Command(BaseCommand):
    help = "Migrate and serve. Without REDIS_URL, also do the background work."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--bind", default=DEFAULT_BIND, metavar="HOST:PORT")
        parser.add_argument("--workers", type=int, default=1, help="processes")
        parser.add_argument("--threads", type=int, default=8, help="threads in each process")

    def handle(self, *, bind: str, workers: int, threads: int, **_: Any) -> None:
        migrate()
        adopt_address(bind)
        self.stdout.write(f"Serving {settings.PLATFORM_URL}")
        self.stdout.flush()
        Server(bind=bind, workers=workers, threads=threads).run()
