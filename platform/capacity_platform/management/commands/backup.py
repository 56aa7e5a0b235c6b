from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandParser

from capacity_platform.backups import back_up


class Command(BaseCommand):
    help = "Write a consistent copy of the database to a new file, while the platform runs."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *, file: Path, **_: Any) -> None:
        back_up(file)
        self.stdout.write(f"Backed up to {file}.")
