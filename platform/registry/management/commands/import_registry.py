from pathlib import Path
from typing import Any

from django.core.management import CommandParser

from registry.actors import COMMAND_LINE
from registry.imports import KINDS, import_file
from registry.management.base import PlatformCommand


class Command(PlatformCommand):
    help = "Load participants, points or holdings from a CSV or xlsx file: all rows or none."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("kind", choices=list(KINDS))
        parser.add_argument("file", type=Path)
        parser.add_argument("--encoding", help="code page of a CSV file, such as cp1250")
        parser.add_argument("--dry-run", action="store_true", help="only list what would change")

    def handle(
        self, *, kind: str, file: Path, encoding: str | None, dry_run: bool, **_: Any
    ) -> None:
        report = import_file(
            kind=kind,
            content=self.read(file),
            actor=COMMAND_LINE,
            encoding=encoding,
            dry_run=dry_run,
        )
        for heading, lines in report.sections.items() if dry_run else ():
            for line in lines:
                self.stdout.write(f"{heading}: {line}")
        self.stdout.write(f"{'Would load' if dry_run else 'Loaded'} {kind}: {report}.")
