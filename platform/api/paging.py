from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from rest_framework import exceptions, pagination
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

PAGE_SIZE = 100


class AfterIdPagination(pagination.BasePagination):
    """Oldest first. `after` is the last id that the caller has seen, so it is a bookmark too."""

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> list[Any]:
        after = request.query_params.get("after") or "0"
        if not (after.isascii() and after.isdecimal() and len(after) <= 18):
            raise exceptions.ValidationError({"after": "Give the id of an earlier result."})
        rows = self.rows_after(queryset, int(after))
        self.next = link_after(request, rows[PAGE_SIZE - 1][0]) if len(rows) > PAGE_SIZE else None
        return [row for _, row in rows[:PAGE_SIZE]]

    def rows_after(self, rows: Any, after: int) -> list[tuple[int, Any]]:
        """More than a page of them if there are that many, each with its value for `after`."""
        if isinstance(rows, QuerySet):
            rows = rows.filter(pk__gt=after).order_by("pk")[: PAGE_SIZE + 1]
        return [(row.pk, row) for row in sorted(rows, key=lambda row: row.pk) if row.pk > after]

    def get_paginated_response(self, data: Any) -> Response:
        return Response({"results": data, "next": self.next})

    def get_paginated_response_schema(self, schema: Any) -> dict[str, Any]:
        link = {"type": "string", "format": "uri", "nullable": True}
        properties = {"results": schema, "next": link}
        return {"type": "object", "properties": properties, "required": list(properties)}

    def get_schema_operation_parameters(self, view: Any) -> list[dict[str, Any]]:
        description = "Only results with a higher id than this."
        schema = {"type": "integer"}
        return [{"name": "after", "in": "query", "description": description, "schema": schema}]


class AfterCountPagination(AfterIdPagination):
    """For rows that are worked out, and have no id. `after` counts those already seen."""

    def rows_after(self, rows: Any, after: int) -> list[tuple[int, Any]]:
        return list(enumerate(rows, start=1))[after:]

    def get_schema_operation_parameters(self, view: Any) -> list[dict[str, Any]]:
        (after,) = super().get_schema_operation_parameters(view)
        return [{**after, "description": "How many results to pass over."}]


def link_after(request: Request, after: int) -> str:
    return replace_query_param(settings.PLATFORM_URL + request.get_full_path(), "after", after)
