from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from database.schema import create_if_empty
from edigas.faults import Refusal


class PlatformCommand(BaseCommand):
    """Works on a brand-new database, and reports a Refusal as a plain error."""

    def execute(self, *args: Any, **options: Any) -> Any:
        self.check()
        create_if_empty()
        try:
            return super().execute(*args, **{**options, "skip_checks": True})
        except Refusal as refusal:
            raise CommandError(f"Nothing was changed.\n{refusal}") from None

    def read(self, path: Path) -> bytes:
        try:
            return path.read_bytes()
        except OSError as error:
            raise CommandError(f"Cannot read {path}: {error.strerror}.") from None
