from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandParser

from capacity_platform.backups import restore


class Command(BaseCommand):
    help = "Load a backup into an empty database of the same kind."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *, file: Path, **_: Any) -> None:
        restore(file)
        self.stdout.write(f"Restored {file}.")
