"""The AS4 endpoint, and the evidence that it and the transport leave."""

import io

from django.conf import settings
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST

import ebms
from api.formats import body_of
from exchange import reception
from exchange.as4 import receiving
from exchange.models import Message, Transmission
from registry.access import Request, open_to
from registry.actors import PARTICIPANTS, Audience

# By the name of the file that it is downloaded as.
_EVIDENCE = {"message.mime": "packet", "answer.mime": "answer", "payload.xml.gz": "signed_payload"}


@open_to(Audience.ANYONE)
@csrf_exempt  # A message proves its sender by its signature.
@require_POST
def endpoint(request: Request) -> HttpResponse:
    if not settings.PLATFORM_AS4_KEYS:
        raise Http404
    packet = ebms.Packet(request.headers.get("Content-Type", ""), body_of(request))
    answer = receiving.receive(packet, now=reception.received_at(request))
    return HttpResponse(answer.packet.body, answer.packet.content_type, answer.status)


@open_to(Audience.OPERATOR, *PARTICIPANTS)
def download_evidence(request: Request, pk: int, name: str) -> FileResponse:
    visible = Transmission.objects.filter(message__in=Message.objects.visible_to(request.actor))
    transmission = get_object_or_404(visible.for_listing(), pk=pk)
    if name not in _EVIDENCE or not (content := getattr(transmission, _EVIDENCE[name])):
        raise Http404
    return FileResponse(
        io.BytesIO(content),
        as_attachment=True,
        filename=f"as4-{pk}-{name}",
        content_type="application/octet-stream",
    )
