"""Error answers: a styled page for people, the one JSON shape for the API."""

import errno
import sys
from http import HTTPStatus

from django.core.exceptions import PermissionDenied
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

from api.errors import UNAVAILABLE, error_body, is_api
from ui.sendings import KEY_FIELD


def answer(request: HttpRequest, status: int, code: str, message: str) -> HttpResponse:
    if is_api(request.path):
        return JsonResponse(error_body(code, message), status=status)
    # Other errors may have come before the session was read, or from the database itself.
    has_navigation = status in (403, 404) and hasattr(request, "actor")
    context = {"title": HTTPStatus(status).phrase, "message": message}
    page = render_to_string("error.html", context, request if has_navigation else None)
    return HttpResponse(page, status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    message = "The request is malformed, or names a host other than PLATFORM_URL's."
    return answer(request, 400, "bad_request", message)


def forbidden(request: HttpRequest, exception: PermissionDenied) -> HttpResponse:
    return answer(request, 403, "permission_denied", str(exception) or "You may not do this.")


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    message = "The form has expired and nothing was sent. Go back, reload it and try again."
    return answer(request, 403, "permission_denied", message)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    message = "There is nothing here that you can see."
    if not is_api(request.path) and KEY_FIELD in request.POST:
        message = "Nothing was done: this has been removed or changed since you opened the page."
    return answer(request, 404, "not_found", message)


def server_error(request: HttpRequest) -> HttpResponse:
    error = sys.exception()
    is_full = isinstance(error, OSError) and error.errno == errno.ENOSPC
    if is_full or isinstance(error, OperationalError | InterfaceError):
        response = answer(request, 503, "unavailable", UNAVAILABLE)
        response["Retry-After"] = "2"
        return response
    message = "Something went wrong on our side, and it has been logged. Please try again."
    return answer(request, 500, "server_error", message)
