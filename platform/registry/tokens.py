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
    # Raw, since every API call runs it and the ORM is slow to build a join.
    query = """
        SELECT p.*, t.name AS token_name, t.hint AS token_hint
        FROM registry_participant p JOIN registry_apitoken t ON t.participant_id = p.id
        WHERE t.digest = %s AND t.revoked_at IS NULL AND NOT p.is_suspended
    """
    for found in Participant.objects.raw(query, [_digest(secret)]):
        token = ApiToken(name=vars(found)["token_name"], hint=vars(found)["token_hint"])
        return Actor(str(token), found, can_act=True)
    return None


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()
