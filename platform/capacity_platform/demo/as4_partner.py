"""A shipper's AS4 system, played by the demo's own web server with a key of its own."""

import shutil
from datetime import datetime
from pathlib import Path

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST

import ebms
from api.formats import body_of
from exchange.as4 import agreements, keyring
from registry.access import open_to
from registry.actors import COMMAND_LINE, Audience
from registry.models import Participant


def connect(participant: Participant, now: datetime) -> None:
    """Give both sides a fresh key, and make the agreement."""
    shutil.rmtree(keyring.folder(), ignore_errors=True)
    keyring.add(ebms.KeyPair.self_signed(settings.PLATFORM_EIC, now=now))
    pair = ebms.KeyPair.self_signed(participant.eic, now=now)
    _key_file().write_bytes(pair.to_pem())
    agreements.add(
        participant=participant,
        endpoint=settings.PLATFORM_URL + reverse("demo_as4_partner"),
        certificate=pair.certificate,
        actor=COMMAND_LINE,
        now=now,
    )


@open_to(Audience.ANYONE)
@csrf_exempt
@require_POST
def endpoint(request: HttpRequest) -> HttpResponse:
    """Decrypts and verifies each message, and signs a receipt for it."""
    now, name = timezone.now(), ebms.new_message_id("partner.example")
    own, platform = ebms.KeyPair.from_pem(_key_file().read_bytes()), keyring.newest(now)
    keys = ebms.Keys(
        signing=own, decryption=own, partner_signing=platform, partner_encryption=platform
    )
    try:
        arrival = ebms.read(ebms.Packet(request.headers.get("Content-Type", ""), body_of(request)))
        status, answer = (
            200,
            ebms.receipt(arrival.open(keys, now=now), keys, message_id=name, now=now),
        )
    except ebms.Failure as failure:
        status, answer = 400, ebms.error(failure, message_id=name, now=now)
    return HttpResponse(answer.body, answer.content_type, status)


def _key_file() -> Path:
    return Path(settings.DATA_DIR, "as4-partner.pem")
