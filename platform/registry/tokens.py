"""API tokens. Only a hash is stored, so each is shown once."""

import hashlib
import secrets
from datetime import datetime

from django.db import transaction

from database.sql import columns_of, instance, rows_of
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
    # In SQL, since every API call runs it and the ORM is slow to build a join.
    query = f"""
        SELECT t.name, t.hint, {columns_of(Participant)}
        FROM registry_participant JOIN registry_apitoken t
          ON t.participant_id = registry_participant.id
        WHERE t.digest = %(digest)s AND t.revoked_at IS NULL AND NOT is_suspended
    """
    for name, hint, *participant in rows_of(query, digest=_digest(secret)):
        token = ApiToken(name=name, hint=hint)
        return Actor(str(token), instance(Participant, participant), can_act=True)
    return None


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()
