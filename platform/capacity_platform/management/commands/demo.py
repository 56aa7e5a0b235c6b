import fcntl
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import connection
from django.utils import timezone

from capacity_platform.demo import market, story
from capacity_platform.server import DEFAULT_BIND, Server, adopt_address
from database.schema import migrate
from registry.actors import COMMAND_LINE
from registry.tokens import issue_token


class Command(BaseCommand):
    help = "Fill a demo market afresh, in a database of its own, and serve it."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--bind", default=DEFAULT_BIND, metavar="HOST:PORT")

    def handle(self, *, bind: str, **_: Any) -> None:
        if not settings.IS_DEMO:
            raise CommandError(
                "Run it as `capacity-platform demo`, which keeps it apart from real data."
            )
        with (settings.DATA_DIR / "running").open("w") as running:
            try:
                fcntl.flock(running, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise CommandError("The demo is already running. Stop it first.") from None
            adopt_address(bind)
            self.fill()
            Server(bind=bind).run()

    def fill(self) -> None:
        connection.close()
        database = Path(connection.settings_dict["NAME"])
        for file in database.parent.glob(f"{database.name}*"):
            file.unlink()
        migrate()
        now, samples = timezone.now(), settings.DATA_DIR / "samples"
        story.play(now)
        story.write_samples(samples, now)

        password = market.create_logins()
        lines = ["", f"The demo is at {settings.PLATFORM_URL}/", ""]
        lines += ["Choose a role at the top of any page, or sign in with:", ""]
        lines += (f"  {role.name:<14} {role.email:<22} {password}" for role in market.ROLES)
        lines.append("")
        for role, code in (("TSO", market.NORTH), ("Shipper", market.ALDER)):
            token = issue_token(
                participant=market.actor(code).party, name="Demo", actor=COMMAND_LINE
            )
            lines.append(f"  {role + ' token':<14} {token}")
        lines += ["", f"Files to upload are in {samples}", "Stop it with Ctrl-C.", ""]
        self.stdout.write("\n".join(lines))
        self.stdout.flush()
