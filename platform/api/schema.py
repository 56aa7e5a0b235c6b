"""Adds to the OpenAPI description what all routes share: errors, headers and files."""

from collections.abc import Iterator
from typing import Any

from drf_spectacular.openapi import AutoSchema
from rest_framework import permissions, serializers

from api.headers import BYTES, IGNORED_INPUT, JSON, STRICT

_MEANINGS = {
    400: "Input is malformed or, under strict handling, unknown; or the body did not arrive whole",
    401: "The token is missing, unknown or revoked, or its participant is suspended",
    403: "Not open to your role",
    404: "There is nothing here that you can see",
    408: "The body stopped coming, and nothing was changed",
    413: "The body is larger than 20 MB",
    415: "The body is not of type application/json",
    422: "Refused; `faults` says why, and nothing was changed",
    429: "Too many calls in this minute",
    500: "A fault in the platform, which it has logged",
    503: "The database is unavailable. Send the same again",
}
_RETRY_AFTER = {"Retry-After": {"description": "Seconds to wait", "schema": {"type": "integer"}}}
_IGNORED = {
    IGNORED_INPUT: {
        "description": "The parameters and fields that the route does not know, between commas",
        "schema": {"type": "string"},
    }
}
_PREFER = {
    "name": "Prefer",
    "in": "header",
    "description": f"With `{STRICT}`, input that the route does not know is refused with 400.",
    "schema": {"type": "string", "example": STRICT},
}
_FILE = {BYTES: {"schema": {"type": "string", "format": "binary"}}}


class FaultSerializer(serializers.Serializer):
    reason = serializers.CharField(help_text="An Edig@s reason code, such as 41G.")
    line = serializers.IntegerField(allow_null=True)
    field = serializers.CharField(allow_blank=True)
    message = serializers.CharField()


class ErrorDetailSerializer(serializers.Serializer):
    code = serializers.CharField(help_text="For programs, such as `refused` or `not_found`.")
    message = serializers.CharField(help_text="For people.")
    faults = FaultSerializer(many=True)


class ErrorSerializer(serializers.Serializer):
    error = ErrorDetailSerializer()


class SchemaWithErrors(AutoSchema):
    """A view may describe an error in its own words, and may give it a body of its own."""

    def get_operation(self, *args: Any, **kwargs: Any) -> dict[str, Any] | None:
        operation = super().get_operation(*args, **kwargs)
        if operation is None:
            return None
        responses = operation["responses"]
        for status in self._error_statuses(operation):
            responses.setdefault(str(status), {"description": _MEANINGS[status]})
        error = self.resolve_serializer(ErrorSerializer(), "response").ref
        for code, response in responses.items():
            if int(code) >= 400:
                response.setdefault("content", {}).setdefault(JSON, {"schema": error})
            if int(code) in (429, 503):
                response["headers"] = _RETRY_AFTER
            elif int(code) < 400:
                response["headers"] = _IGNORED
        _describe_files(operation)
        parameters = [*operation.get("parameters", []), _PREFER]
        return {**operation, "parameters": parameters, "responses": dict(sorted(responses.items()))}

    def _error_statuses(self, operation: dict[str, Any]) -> Iterator[int]:
        is_write = self.method not in permissions.SAFE_METHODS
        parameters = [each for each in operation.get("parameters", []) if each["name"] != "after"]
        yield from (400, 401, 429, 500, 503)
        if is_write or not any(each.is_public for each in getattr(self.view, "audiences", ())):
            yield 403
        if any(each["in"] == "path" or each.get("required") for each in parameters):
            yield 404
        if is_write or any(each["in"] == "query" for each in parameters):
            yield 422
        if self.method in ("POST", "PUT", "PATCH"):
            yield from (408, 413)
        if JSON in operation.get("requestBody", {}).get("content", {}):
            yield 415


def _describe_files(operation: dict[str, Any]) -> None:
    """Generators know no way to pass XML or a spreadsheet but as plain bytes."""
    body = operation.get("requestBody")
    if body and JSON not in body["content"]:
        usual = " or ".join(body["content"])
        description = f"The file itself. Its Content-Type may be any, such as {usual}."
        body.update(content=_FILE, description=description, required=True)
    for response in operation["responses"].values():
        if set(response.get("content", ())) - {JSON}:
            # First, since a generator takes the first type that it knows.
            response["content"] = _FILE | response["content"]
