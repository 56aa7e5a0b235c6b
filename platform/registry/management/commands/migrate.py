from typing import Any

from django.core.management.commands import migrate

from database.schema import turn_to_migrate


class Command(migrate.Command):
    """Django's own, one process at a time."""

    def execute(self, *args: Any, **options: Any) -> Any:
        with turn_to_migrate():
            return super().execute(*args, **options)
