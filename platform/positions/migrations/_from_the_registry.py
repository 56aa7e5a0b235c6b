"""Copies holdings and sales out of the registry, and opens the book with them.

Earlier formats kept only the last load, so that is all that the book knows of the past.
"""

import json
from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from itertools import islice, pairwise
from typing import Any

from django.core.management.color import no_style

_SHARED = ("point_id", "shipper_id", "account", "direction", "availability", "start", "end")
_COPIED = ("id", *_SHARED, "quantity", "unit")


def bring_in(apps: Any, editor: Any) -> None:
    holding, sold_back, entry = (
        apps.get_model("positions", name) for name in ("Holding", "SoldBack", "BookEntry")
    )
    holdings = apps.get_model("registry", "Holding").objects.order_by("id")
    sales = apps.get_model("registry", "SoldBack").objects.order_by("id")
    loaded_at = dict(
        apps.get_model("registry", "Point").objects.values_list("id", "holdings_loaded_at")
    )
    _insert(holding, (_values(each, _COPIED) for each in holdings.iterator()))
    _insert(
        sold_back,
        (
            _values(each, (*_COPIED, "reference", "sold_at", "is_included"))
            | {"booked_then": "" if each.is_included else _booked(holdings, each)}
            for each in sales
        ),
    )
    for statement in editor.connection.ops.sequence_reset_sql(no_style(), [holding, sold_back]):
        editor.execute(statement)
    _insert(
        entry, (_entry(each, known_from=loaded_at[each.point_id]) for each in holdings.iterator())
    )
    deducted = sales.filter(is_included=False)
    _insert(entry, (_entry(each, known_from=each.sold_at, sale_id=each.pk) for each in deducted))


def _insert(model: Any, rows: Iterator[dict[str, Any]]) -> None:
    while batch := [model(**each) for each in islice(rows, 1000)]:
        model.objects.bulk_create(batch)


def _values(row: Any, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: getattr(row, name) for name in names}


def _entry(row: Any, **more: Any) -> dict[str, Any]:
    return {**_values(row, _SHARED), "quantity": _per_day(row), **more}


def _per_day(row: Any) -> Decimal:
    return Decimal(row.quantity * 24 if row.unit == "KW1" else row.quantity)


def _booked(holdings: Any, sale: Any) -> str:
    """No load has included this sale, so the last one's figures stand for those that it was sold from."""
    whose = _values(sale, ("point_id", "shipper_id", "direction", "availability"))
    own = list(holdings.filter(**whose, start__lt=sale.end, end__gt=sale.start))
    edges = {
        edge for each in own for edge in (each.start, each.end) if sale.start < edge < sale.end
    }

    def at(moment: datetime) -> Decimal:
        return sum((_per_day(each) for each in own if each.start <= moment < each.end), Decimal(0))

    pieces = pairwise(sorted({sale.start, sale.end, *edges}))
    return json.dumps([(f"{a.isoformat()}/{b.isoformat()}", f"{at(a):f}") for a, b in pieces])
