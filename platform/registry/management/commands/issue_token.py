from typing import Any

from django.core.management import CommandError, CommandParser

from notation.cells import compact_code
from registry.actors import COMMAND_LINE
from registry.management.base import PlatformCommand
from registry.models import Participant
from registry.tokens import issue_token


class Command(PlatformCommand):
    help = "Print a new API token for a participant."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("eic", type=compact_code)
        parser.add_argument("--name", default="API", help="what the token is for")

    def handle(self, *, eic: str, name: str, **_: Any) -> None:
        participant = Participant.objects.filter(eic=eic).first()
        if participant is None:
            raise CommandError(f"No participant has the EIC {eic}.")
        self.stdout.write(issue_token(participant=participant, name=name[:100], actor=COMMAND_LINE))
