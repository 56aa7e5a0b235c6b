"""The API's one error shape: {"error": {"code", "message", "faults": [...]}}."""

import logging
from collections.abc import Iterable, Iterator
from typing import Any

from django.db import InterfaceError, OperationalError
from rest_framework import exceptions, status
from rest_framework.response import Response
from rest_framework.views import exception_handler

from edigas.codes import Reason
from edigas.faults import Fault, Refusal

logger = logging.getLogger(__name__)

UNAVAILABLE = "The platform is unavailable. Send the same again."


def is_api(path: str) -> bool:
    return path.startswith("/api/v1/")


def error_body(code: str, message: str, faults: Iterable[Fault] = ()) -> dict[str, Any]:
    listed = [
        {"reason": f.reason.value, "line": f.line, "field": f.element, "message": f.message}
        for f in faults
    ]
    return {"error": {"code": code, "message": message, "faults": listed}}


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, Refusal):
        body = error_body("refused", str(error), error.faults)
        return Response(body, status.HTTP_422_UNPROCESSABLE_ENTITY)
    if isinstance(error, OperationalError | InterfaceError):
        logger.exception("The database is unavailable")
        body = error_body("unavailable", UNAVAILABLE)
        return Response(body, status.HTTP_503_SERVICE_UNAVAILABLE, headers={"Retry-After": "2"})
    response = exception_handler(error, context)
    if response is None:
        return None
    if isinstance(error, exceptions.ValidationError):
        faults = list(_field_faults(error.detail))
        response.data = error_body("invalid", "\n".join(map(str, faults)), faults)
    else:
        detail = response.data["detail"]
        response.data = error_body(detail.code, str(detail))
    return response


def _field_faults(detail: Any, field: str = "") -> Iterator[Fault]:
    if isinstance(detail, dict):
        for name, inner in detail.items():
            yield from _field_faults(inner, f"{field}.{name}".lstrip("."))
    elif isinstance(detail, list):
        for inner in detail:
            yield from _field_faults(inner, field)
    else:
        yield Fault(Reason.SYNTAX, str(detail), element=field)
