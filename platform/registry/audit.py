from django.db import models, transaction

from registry.actors import Actor
from registry.models import AuditEntry


def record(actor: Actor, action: str, detail: object = "") -> None:
    AuditEntry.objects.create(
        actor=actor.name, on_behalf_of=actor.participant, action=action, detail=str(detail)
    )


@transaction.atomic
def save_settings(actor: Actor, settings: models.Model) -> None:
    """Save a row of settings, and record all of its values."""
    settings.save()
    values = (
        f"{field.name}={field.value_from_object(settings)}"
        for field in settings._meta.concrete_fields
        if not field.primary_key
    )
    record(actor, f"Changed {settings._meta.verbose_name}", ", ".join(values))
