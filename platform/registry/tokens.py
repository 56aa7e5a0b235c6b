"""API tokens. Only a hash is stored, so each is shown once."""

import hashlib
import secrets
from datetime import datetime

from django.db import transaction

from registry import audit
from registry.actors import Actor
from registry.models import ApiToken, Participant


@transaction.atomic
def issue_token(*, participant: Participant, name: str, actor: Actor) -> str:
    secret = f"gcp_{secrets.token_urlsafe(32)}"
    token = ApiToken.objects.create(
        participant=participant, name=name, digest=_digest(secret), hint=secret[:8]
    )
    audit.record(actor, "Issued a token", f"{participant.eic}: {token}")
    return secret


@transaction.atomic
def revoke_token(*, token: ApiToken, actor: Actor, now: datetime) -> None:
    if ApiToken.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=now):
        audit.record(actor, "Revoked a token", f"{token.participant.eic}: {token}")


def actor_for_token(secret: str) -> Actor | None:
    try:
        token = ApiToken.objects.select_related("participant").get(digest=_digest(secret))
    except ApiToken.DoesNotExist:
        return None
    if token.revoked_at or token.participant.is_suspended:
        return None
    return Actor(str(token), token.participant, can_act=True)


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()
