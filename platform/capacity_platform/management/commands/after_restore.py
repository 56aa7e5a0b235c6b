from typing import Any

from django.core.management import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from database.schema import migrate
from edigas.documents.common import MAX_VERSION
from exchange.outbound import numbering


class Command(BaseCommand):
    help = (
        "Keep ids and versions from being used twice, when the database has gone back in time by "
        "other means than `restore`. Run it before anything else starts."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--skip-versions",
            type=int,
            default=numbering.VERSIONS_TO_SKIP,
            metavar="N",
            help="how many versions of one document may have been sent since the backup",
        )

    def handle(self, *, skip_versions: int, **options: Any) -> None:
        if not 0 <= skip_versions < MAX_VERSION:
            raise CommandError(f"--skip-versions must be from 0 to {MAX_VERSION - 1}.")
        self.load(**options)
        migrate()
        numbering.note_restore(skipped_versions=skip_versions, now=timezone.now())
        self.stdout.write("Take a new backup now: it knows of this restore.")

    def load(self, **_: Any) -> None:
        """The data is there already."""
