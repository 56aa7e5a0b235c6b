"""No view sees a request that is too large or incomplete."""

from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse
from rest_framework.exceptions import APIException

from api.formats import body_of, declared_length
from capacity_platform import errors
from edigas.parsing import TOO_LARGE
from exchange import reception
from exchange.reception.server.limits import limit_for

# Closing an auction waits for requests to these routes, and for no others.
MAY_CARRY_A_BID = {
    "exchange:api_documents",
    "exchange:as4",
    "exchange:upload",
    "auctions:api_bid",
    "auctions:api_bids",
    "auctions:bid",
    "auctions:withdraw",
}


class BodyMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if declared_length(request) > limit_for(request.path):
            return errors.answer(request, 413, "too_large", TOO_LARGE)
        try:
            body_of(request)
        except APIException as error:
            return errors.answer(request, error.status_code, error.default_code, str(error))
        return self.get_response(request)

    def process_view(self, request: HttpRequest, *_: Any) -> None:
        if request.resolver_match and request.resolver_match.view_name not in MAY_CARRY_A_BID:
            reception.step_aside()
