"""Every form takes effect once, however often Back, reload or a double click sends it.

`ui/_guard.html` gives a form a random key, which stays with it through errors and previews. The
key is used up when the view answers with a redirect and no error message. From then on, the
middleware answers in the view's place.
"""

import hashlib
import logging
import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, TypeVar

from django.contrib import messages
from django.contrib.messages.storage.base import Message
from django.db import DatabaseError, InterfaceError
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.deprecation import MiddlewareMixin

from ui import formats
from ui.models import Sending

logger = logging.getLogger(__name__)

View = TypeVar("View", bound=Callable[..., Any])

KEY_FIELD = "form_key"
# What `ui/_guard.html` adds to a form.
GUARD_FIELDS = ("csrfmiddlewaretoken", KEY_FIELD, "acting_as")
KEPT_FOR = timedelta(days=7)
# How long the second of two clicks waits to learn what became of the first.
PATIENCE_SECONDS = 2.0
_POLL_SECONDS = 0.05


def changes_nothing(view: View) -> View:
    """For a view that takes a POST only to work something out."""
    view.changes_nothing = True  # type: ignore[attr-defined]
    return view


def took_effect(response: HttpResponse, *, result_url: str) -> HttpResponse:
    """For the rare view that changes something and answers with a page, not a redirect."""
    response["Content-Location"] = result_url
    return response


def new_key() -> str:
    return secrets.token_urlsafe(32)


def key_for_page(request: HttpRequest | None) -> str:
    """A page that answers a form, such as its preview, carries that form's key on."""
    if request is None or request.FILES:
        return new_key()
    return request.POST.get(KEY_FIELD) or new_key()


@dataclass(frozen=True)
class _Claim:
    sending: Sending
    earlier_messages: int


class OnceMiddleware(MiddlewareMixin):
    def process_view(self, request: HttpRequest, view: Any, *_: Any) -> HttpResponse | None:
        is_exempt = hasattr(view, "cls") or hasattr(view, "changes_nothing")
        if request.method != "POST" or is_exempt or not request.user.is_authenticated:
            return None
        if not request.POST.get(KEY_FIELD):
            return None
        digest = _digest(_values_sent(request))
        sending, is_first = _claim(_key_of(request), digest)
        if is_first:
            vars(request)["claim"] = _Claim(sending, len(_messages_of(request)))
            return None
        if sending.result_url and sending.digest == digest:
            sent_at = formats.moment(sending.sent_at)
            said = f"This was sent before, on {sent_at}, so nothing more was done."
            messages.warning(request, f"{said} {sending.outcome}".strip())
            return redirect(sending.result_url)
        context = {"sending": sending, "values": _values_sent(request), "new_key": new_key()}
        return render(request, "ui/sent_before.html", context)

    def process_response(
        self, request: HttpRequest, response: HttpResponseBase
    ) -> HttpResponseBase:
        if claim := vars(request).get("claim"):
            try:
                _settle(claim, request, response)
            except (DatabaseError, InterfaceError) as error:
                # The sender must still get the view's answer. A repeat finds the key taken.
                logger.error("Could not record what became of a form: %s", error)
        return response


def _claim(key: str, digest: str) -> tuple[Sending, bool]:
    give_up_at = time.monotonic() + PATIENCE_SECONDS
    while True:
        sending, is_first = Sending.objects.get_or_create(
            key=key, defaults={"digest": digest, "sent_at": timezone.now()}
        )
        if is_first or sending.result_url or time.monotonic() >= give_up_at:
            return sending, is_first
        time.sleep(_POLL_SECONDS)


def _settle(claim: _Claim, request: HttpRequest, response: HttpResponseBase) -> None:
    sending = claim.sending
    sending.result_url = response.get("Location") or response.get("Content-Location") or ""
    said = _messages_of(request)[claim.earlier_messages :] if sending.result_url else []
    if not sending.result_url or any(each.level == messages.ERROR for each in said):
        sending.delete()
        return
    sending.outcome = " ".join(str(each) for each in said if each.level == messages.SUCCESS)
    sending.save()
    Sending.objects.filter(sent_at__lt=sending.sent_at - KEPT_FOR).delete()


def _messages_of(request: HttpRequest) -> list[Message]:
    """Looks at them, and leaves them for the next page to show."""
    storage: Any = messages.get_messages(request)
    was_used, found = storage.used, list(storage)
    storage.used = was_used
    return found


def _key_of(request: HttpRequest) -> str:
    """With the address, since a page's forms share one key, and with any files' contents."""
    files = []
    for _, uploads in request.FILES.lists():
        for upload in uploads:
            files.append(hashlib.sha256(upload.read()).hexdigest())
            upload.seek(0)
    return _digest([request.user.pk, request.get_full_path(), request.POST[KEY_FIELD], files])


def _values_sent(request: HttpRequest) -> list[tuple[str, str]]:
    return [
        (name, value)
        for name, values in request.POST.lists()
        if name not in GUARD_FIELDS
        for value in values
    ]


def _digest(values: object) -> str:
    return hashlib.sha256(ascii(values).encode()).hexdigest()
