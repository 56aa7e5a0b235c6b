"""Plain SQL, for the few queries that every bid runs: the ORM takes longer to build them than
the database takes to answer, and PostgreSQL longer to plan them than to run them."""

from collections.abc import Sequence
from datetime import datetime
from functools import cache
from typing import Any, TypeVar

from django.db import DEFAULT_DB_ALIAS, connection, connections, models
from django.db.models.expressions import Col

M = TypeVar("M", bound=models.Model)


def rows_of(query: str, **parameters: Any) -> list[tuple[Any, ...]]:
    for name, value in parameters.items():
        if isinstance(value, datetime):
            parameters[name] = connection.ops.adapt_datetimefield_value(value)
    return _run(query, parameters)


def _run(query: str, parameters: Any) -> list[tuple[Any, ...]]:
    database: Any = connections[DEFAULT_DB_ALIAS]
    is_postgres = database.vendor == "postgresql"
    with database.preparing_cursor() if is_postgres else database.cursor() as cursor:
        cursor.execute(query, parameters)
        return list(cursor.fetchall())


def columns_of(model: type[models.Model]) -> str:
    """For a query whose rows are given to `instance`."""
    return _reading(model)[0]


def instance(model: type[M], row: Sequence[Any]) -> M:
    """Like a row of `raw()`, which works out anew for each query how to read its columns."""
    model_class: type = model
    _, names, converters = _reading(model_class)
    values, database = list(row), connections[DEFAULT_DB_ALIAS]
    for place, column, convert in converters:
        values[place] = convert(values[place], column, database)
    return model.from_db(DEFAULT_DB_ALIAS, names, values)


@cache
def _reading(model: type[models.Model]) -> tuple[str, list[str], list[tuple[int, Col, Any]]]:
    table, fields = model._meta.db_table, model._meta.concrete_fields
    columns = [field.get_col(table) for field in fields]
    converters = [
        (place, column, convert)
        for place, column in enumerate(columns)
        for convert in connection.ops.get_db_converters(column)
        + column.get_db_converters(connection)
    ]
    listed = ", ".join(f"{table}.{connection.ops.quote_name(str(f.column))}" for f in fields)
    return listed, [field.attname for field in fields], converters


def insert(row: M) -> M:
    """Like `save()` for a new row of a model that has no automatic values but its id."""
    model: type = type(row)
    (query, fields), database = _insertion(model), connections[DEFAULT_DB_ALIAS]
    values = [field.get_db_prep_save(getattr(row, field.attname), database) for field in fields]
    ((row.pk,),) = _run(query, values)
    row._state.adding, row._state.db = False, DEFAULT_DB_ALIAS
    return row


@cache
def _insertion(model: type[models.Model]) -> tuple[str, list[models.Field]]:
    fields = [field for field in model._meta.concrete_fields if not field.primary_key]
    columns = ", ".join(connection.ops.quote_name(str(field.column)) for field in fields)
    places = ", ".join(["%s"] * len(fields))
    return f"INSERT INTO {model._meta.db_table} ({columns}) VALUES ({places}) RETURNING id", fields
