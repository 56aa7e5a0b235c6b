"""Many rows at once. On PostgreSQL, COPY takes a fraction of the time that the ORM's SQL does."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from operator import attrgetter
from typing import Any, TypeVar

from django.db import connection, models

T = TypeVar("T")

# An update goes through a table of its own, which costs more to begin with.
_WORTH_COPYING, _WORTH_COPYING_UPDATES = 10, 200
_LOOKED_UP_AT_ONCE = 1000


def batches(values: Iterable[T]) -> Iterator[list[T]]:
    """Few enough for one `IN`, which SQLite limits."""
    rest = iter(values)
    while batch := list(islice(rest, _LOOKED_UP_AT_ONCE)):
        yield batch


def save_all(rows: Sequence[Any], *, update_fields: Sequence[str] = ()) -> None:
    """Insert rows of one model and give them ids. Those that have an id get `update_fields`."""
    if not rows:
        return
    model: type[models.Model] = type(rows[0])
    upsert: dict[str, Any] = {}
    if update_fields and any(row.pk for row in rows):
        upsert = {"update_conflicts": True, "unique_fields": ["pk"], "update_fields": update_fields}
    enough = _WORTH_COPYING_UPDATES if upsert else _WORTH_COPYING
    if connection.vendor != "postgresql" or len(rows) < enough:
        model._default_manager.bulk_create(rows, **upsert)
        return

    meta, quote = model._meta, connection.ops.quote_name
    table = quote(meta.db_table)
    columns = ", ".join(quote(str(f.column)) for f in meta.concrete_fields)
    values_of = _values_getter(meta.concrete_fields)
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if new := [row for row in rows if row.pk is None]:
            cursor.execute(
                "SELECT nextval((SELECT pg_get_serial_sequence(%s, 'id'))) "
                "FROM generate_series(1, %s)",
                [table, len(new)],
            )
            for row, (pk,) in zip(new, cursor.fetchall(), strict=True):
                row.pk, row._state.adding = pk, False
        if upsert:
            cursor.execute(f"CREATE TEMPORARY TABLE staged (LIKE {table})")
        with cursor.copy(f"COPY {'staged' if upsert else table} ({columns}) FROM STDIN") as copy:
            for row in rows:
                copy.write_row(values_of(row))
        if upsert:
            updates = ", ".join(f"{quote(name)} = excluded.{quote(name)}" for name in update_fields)
            cursor.execute(
                f"INSERT INTO {table} SELECT * FROM staged "
                f"ON CONFLICT (id) DO UPDATE SET {updates}; "
                "DROP TABLE staged"
            )


def _values_getter(fields: Sequence[models.Field]) -> Callable[[Any], Sequence[Any]]:
    """The driver takes every value as it is, but for JSON."""
    values_of = attrgetter(*(field.attname for field in fields))
    is_json = [isinstance(field, models.JSONField) for field in fields]
    if not any(is_json):
        return values_of
    return lambda row: [
        json.dumps(value) if dumped and value is not None else value
        for value, dumped in zip(values_of(row), is_json, strict=True)
    ]
