from typing import Any

from django.core.management import CommandParser

from registry import people, validation
from registry.actors import COMMAND_LINE
from registry.management.base import PlatformCommand


class Command(PlatformCommand):
    help = "Make someone a platform operator, and print the link at which they choose a password."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("email", type=validation.email_address)

    def handle(self, *, email: str, **_: Any) -> None:
        user = people.admit(email=email, participant=None, can_act=True, actor=COMMAND_LINE)
        self.stdout.write(people.password_link(user))
