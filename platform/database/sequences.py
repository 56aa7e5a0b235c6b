"""The counters that ids come from."""

from django.apps import apps
from django.db import connection, models


def start_all_above(number: int) -> None:
    """Every table with 64-bit ids goes on from this number, unless it is past it already."""
    existing = connection.introspection.table_names()
    with connection.cursor() as cursor:
        for model in apps.get_models():
            table, key = model._meta.db_table, model._meta.pk
            if isinstance(key, models.BigAutoField) and table in existing:
                for statement in _STATEMENTS[connection.vendor]:
                    cursor.execute(statement, {"table": table, "id": key.column, "number": number})


_STATEMENTS = {
    "postgresql": [
        "SELECT setval(name, GREATEST(nextval(name), %(number)s)) "
        "FROM pg_get_serial_sequence(%(table)s, %(id)s) AS name"
    ],
    "sqlite": [
        "INSERT INTO sqlite_sequence SELECT %(table)s, 0 "
        "WHERE %(table)s NOT IN (SELECT name FROM sqlite_sequence)",
        "UPDATE sqlite_sequence SET seq = max(seq, %(number)s) WHERE name = %(table)s",
    ],
}
