"""Input that a route does not know: named in the answer, or refused if the caller prefers that.

A route knows what its OpenAPI description lists, so no view has a list of its own to keep.
"""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import islice
from threading import Lock
from typing import Any
from urllib.parse import quote

from django.http import HttpRequest, HttpResponse
from django.urls import path
from django.utils.cache import patch_vary_headers
from drf_spectacular.settings import spectacular_settings
from rest_framework import exceptions, permissions
from rest_framework.request import Request

from api.headers import IGNORED_INPUT, JSON, STRICT

Schema = dict[str, Any]

_NAMES_KEY = "platform.ignored_input"
_MAX_NAMES, _MAX_NAME_LENGTH = 30, 60  # Proxies refuse an answer with long headers.
_HANDLING = re.compile(r'(?:^|,)\s*handling\s*=\s*"?(\w+)', re.IGNORECASE)
_describing = Lock()  # A view's inspector keeps state, and may be shared by all its requests.


class KnownInput(permissions.BasePermission):
    """As a permission, it runs before every view, and only for callers that the route admits."""

    def has_permission(self, request: Request, view: Any) -> bool:
        if not (request.query_params or request.body) or not request.resolver_match:
            return True
        method = "get" if request.method == "HEAD" else str(request.method).lower()
        operation = _operations_of(request.resolver_match.func).get(method)
        names = list(islice(operation.unknown_in(request), _MAX_NAMES)) if operation else []
        names = [_printable(each) for each in dict.fromkeys(names)]
        if names and _prefers_strict(request):
            problem = "This route does not take it, or not more than once. Leave it out."
            raise exceptions.ValidationError(dict.fromkeys(names, problem))
        request.META[_NAMES_KEY] = names
        return True


class IgnoredInputMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        if names := request.META.get(_NAMES_KEY):
            response[IGNORED_INPUT] = ", ".join(names)
            patch_vary_headers(response, ["Prefer"])
        return response


@dataclass(frozen=True)
class _Operation:
    description: Schema
    components: dict[str, Schema]

    def unknown_in(self, request: Request) -> Iterator[str]:
        listed = self.description.get("parameters", [])
        known = {each["name"]: each["schema"] for each in listed if each["in"] == "query"}
        for name, values in request.query_params.lists():
            # Of several values, only the last would count.
            if name not in known or (len(set(values)) > 1 and known[name].get("type") != "array"):
                yield name
        content = self.description.get("requestBody", {}).get("content")
        if request.body and (content is None or JSON in content):
            yield from self._unknown_in_body(request.body, content[JSON] if content else None)

    def _unknown_in_body(self, body: bytes, media: Schema | None) -> Iterator[str]:
        try:
            # Not `request.data`, which after a first failure would pass for an empty body.
            data = json.loads(body)
        except (ValueError, RecursionError):
            data = body
        if media:
            yield from self._unknown_fields(data, media["schema"])
        elif isinstance(data, dict):
            yield from data
        elif body.strip() and data is not None:
            yield "body"

    def _unknown_fields(self, data: Any, schema: Schema, prefix: str = "") -> Iterator[str]:
        schema = self._resolved(schema)
        if isinstance(data, list) and "items" in schema:
            for item in data:
                yield from self._unknown_fields(item, schema["items"], prefix)
        elif isinstance(data, dict) and "properties" in schema:
            for name, value in data.items():
                if name in schema["properties"]:
                    field = schema["properties"][name]
                    yield from self._unknown_fields(value, field, f"{prefix}{name}.")
                else:
                    yield prefix + name

    def _resolved(self, schema: Schema) -> Schema:
        reference = schema.get("allOf", [schema])[0].get("$ref")
        return self.components[reference.rpartition("/")[2]] if reference else schema


@cache
def _operations_of(view: Callable[..., Any]) -> dict[str, _Operation]:
    """By method. Describing one view takes milliseconds, and all of them most of a second."""
    generator = spectacular_settings.DEFAULT_GENERATOR_CLASS
    with _describing:
        described = generator(patterns=[path("api/v1/route/", view)]).get_schema(public=True)
    components = described["components"].get("schemas", {})
    return {
        method: _Operation(description, components)
        for methods in described["paths"].values()
        for method, description in methods.items()
    }


def _prefers_strict(request: Request) -> bool:
    """RFC 7240: among any other preferences, and the first mention counts."""
    found = _HANDLING.search(request.headers.get("Prefer", ""))
    return bool(found and f"handling={found[1].lower()}" == STRICT)


def _printable(name: str) -> str:
    return quote(name, safe="[]", errors="replace")[:_MAX_NAME_LENGTH] or '""'
