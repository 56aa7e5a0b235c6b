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
        if isinstance(queryset, QuerySet):
            rows = list(queryset.filter(pk__gt=after).order_by("pk")[: PAGE_SIZE + 1])
        else:
            rows = sorted((row for row in queryset if row.pk > int(after)), key=lambda row: row.pk)
        self.next = None
        if len(rows) > PAGE_SIZE:
            url = settings.PLATFORM_URL + request.get_full_path()
            self.next = replace_query_param(url, "after", rows[PAGE_SIZE - 1].pk)
        return rows[:PAGE_SIZE]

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
