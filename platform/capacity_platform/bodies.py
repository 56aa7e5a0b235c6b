"""No view sees a request that is too large or incomplete."""

from collections.abc import Callable
from functools import lru_cache

from django.http import HttpRequest, HttpResponse
from django.urls import Resolver404, resolve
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


@lru_cache(maxsize=256)
def may_carry_a_bid(path: str) -> bool:
    try:
        return resolve(path).view_name in MAY_CARRY_A_BID
    except Resolver404:
        return False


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
        response = self.get_response(request)
        actor = getattr(request, "auth", None) or getattr(request, "actor", None)
        if actor and actor.participant:
            reception.note_participant(actor.participant.pk)
        return response
