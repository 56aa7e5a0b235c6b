from django.core.management import call_command
from django.db import connection

from registry.db.locks import Lock


def migrate() -> None:
    """Apply the migrations quietly. Servers that start together take turns."""
    if connection.vendor != "postgresql":
        call_command("migrate", verbosity=0, interactive=False)
        return
    with connection.cursor() as cursor:
        cursor.execute("SET lock_timeout = 0")
        cursor.execute("SELECT pg_advisory_lock(%s, 0)", [int(Lock.MIGRATIONS)])
        try:
            call_command("migrate", verbosity=0, interactive=False)
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s, 0)", [int(Lock.MIGRATIONS)])
            cursor.execute("RESET lock_timeout")


def create_if_empty() -> None:
    if not connection.introspection.table_names():
        migrate()
