"""Plain SQL, for the few queries that every bid runs: the ORM takes longer to build them than
the database takes to answer."""

from datetime import datetime
from typing import Any

from django.db import connection


def rows_of(query: str, **parameters: Any) -> list[tuple[Any, ...]]:
    for name, value in parameters.items():
        if isinstance(value, datetime):
            parameters[name] = connection.ops.adapt_datetimefield_value(value)
    with connection.cursor() as cursor:
        cursor.execute(query, parameters)
        return list(cursor.fetchall())
