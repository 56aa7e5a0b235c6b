"""Who may call the API, and how often."""

import time
from typing import Any

from django.conf import settings
from django.core.cache import caches
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions, permissions, throttling
from rest_framework.request import Request

from registry.actors import ANONYMOUS, Actor
from registry.tokens import actor_for_token

_WINDOW_SECONDS = 60


def actor_of(request: Request) -> Actor:
    return request.auth if isinstance(request.auth, Actor) else ANONYMOUS


class BearerAuthentication(authentication.BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[None, Actor] | None:
        header = request.META.get("HTTP_AUTHORIZATION")
        if not header:
            return None
        scheme, _, secret = header.partition(" ")
        actor = actor_for_token(secret.strip()) if scheme.lower() == "bearer" else None
        if actor is None:
            raise exceptions.AuthenticationFailed(
                "The bearer token is unknown or revoked, or its participant is suspended."
            )
        return None, actor

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class BearerScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = BearerAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class ByAudience(permissions.BasePermission):
    """A view names its `audiences`, and may narrow those who write with `writers`."""

    message = "This route is not open to your role."

    def has_permission(self, request: Request, view: Any) -> bool:
        audiences = getattr(view, "audiences", ())
        if request.method not in permissions.SAFE_METHODS:
            audiences = getattr(view, "writers", audiences)
        return actor_of(request).is_among(audiences)


class PerMinuteThrottle(throttling.BaseThrottle):
    """Counts in each process's memory, so that intake never waits for Redis."""

    def allow_request(self, request: Request, view: Any) -> bool:
        participant = actor_of(request).participant
        caller = participant.eic if participant else self.get_ident(request)
        limit = settings.PLATFORM_API_RATE if participant else settings.PLATFORM_PUBLIC_API_RATE
        key = f"{caller}:{int(time.time()) // _WINDOW_SECONDS}"
        caches["local"].add(key, 0, timeout=2 * _WINDOW_SECONDS)
        return bool(caches["local"].incr(key) <= limit)

    def wait(self) -> int:
        return _WINDOW_SECONDS - int(time.time()) % _WINDOW_SECONDS
