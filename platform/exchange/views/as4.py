"""The AS4 endpoint, and the evidence that it and the transport leave."""

import io
from typing import Any, cast

from django.conf import settings
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST
from rest_framework.throttling import BaseThrottle

import ebms
from api.formats import body_of
from exchange import reception
from exchange.as4 import receiving, strangers
from exchange.models import Message, Transmission
from registry.access import Request, open_to
from registry.actors import PARTICIPANTS, Audience

# By the name of the file that it is downloaded as.
_EVIDENCE = {"message.mime": "packet", "answer.mime": "answer", "payload.xml.gz": "signed_payload"}
_GZIP_START = b"\x1f\x8b"


@open_to(Audience.ANYONE)
@csrf_exempt  # A message proves its sender by its signature.
@require_POST
def endpoint(request: Request) -> HttpResponse:
    if not settings.PLATFORM_AS4_KEYS:
        raise Http404
    address = strangers.Address(BaseThrottle().get_ident(cast(Any, request)))
    is_limited = address.is_over_the_limit
    with address.turn() as may_be_read:
        if not may_be_read:
            return _too_many()
        answer = receiving.receive(
            ebms.Packet(request.headers.get("Content-Type", ""), body_of(request)),
            now=reception.received_at(request),
            content_encoding=request.headers.get("Content-Encoding", ""),
            logs_strangers=not is_limited,
        )
    address.note(is_proved=answer.is_sender_proved)
    if is_limited and not answer.is_sender_proved:
        return _too_many()
    return HttpResponse(answer.packet.body, answer.packet.content_type, answer.status)


def _too_many() -> HttpResponse:
    wait = {"Retry-After": str(strangers.WINDOW_SECONDS)}
    return HttpResponse("Too many messages that prove no sender.", "text/plain", 429, headers=wait)


@open_to(Audience.OPERATOR, *PARTICIPANTS)
def download_evidence(request: Request, pk: int, name: str) -> FileResponse:
    visible = Transmission.objects.filter(message__in=Message.objects.visible_to(request.actor))
    transmission = get_object_or_404(visible.for_listing(), pk=pk)
    if name not in _EVIDENCE or not (content := getattr(transmission, _EVIDENCE[name])):
        raise Http404
    if bytes(content[:2]) != _GZIP_START:
        name = name.removesuffix(".gz")
    return FileResponse(
        io.BytesIO(content),
        as_attachment=True,
        filename=f"as4-{pk}-{name}",
        content_type="application/octet-stream",
    )
