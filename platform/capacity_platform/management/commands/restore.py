from pathlib import Path
from typing import Any

from django.core.management import CommandParser

from capacity_platform.backups import restore
from capacity_platform.management.commands import after_restore


class Command(after_restore.Command):
    help = "Load a backup into an empty database of the same kind, and migrate it."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        super().add_arguments(parser)

    def load(self, **options: Any) -> None:
        restore(options["file"])
        self.stdout.write(f"Restored {options['file']}.")
