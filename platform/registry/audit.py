from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from django.db import models, transaction
from django.utils.text import Truncator

from registry.actors import Actor
from registry.models import AuditEntry
from ui import formats

_parts: ContextVar[list[AuditEntry] | None] = ContextVar("parts of an action", default=None)


def record(actor: Actor, action: str, detail: object = "") -> None:
    _keep(
        AuditEntry(
            actor=actor.name, on_behalf_of=actor.participant, action=action, detail=str(detail)
        )
    )


@contextmanager
def as_one(action: str) -> Iterator[None]:
    """An action of several steps makes one entry, which has the detail of them all.

    Use it inside the action's transaction. A single step keeps its own name.
    """
    parts: list[AuditEntry] = []
    outer = _parts.set(parts)
    try:
        yield
    finally:
        _parts.reset(outer)
    if len(parts) > 1:
        own_first = sorted(parts, key=lambda part: part.action != action)
        parts[0].detail = "; ".join(
            part.detail if part.action == action else f"{part.action}: {part.detail}"
            for part in own_first
        )
        parts[0].action = action
    if parts:
        _keep(parts[0])


def latest(action: str, **wanted: object) -> str:
    """The last entry with this action, in words: a fact for a form to watch."""
    entry = AuditEntry.objects.filter(action=action, **wanted).order_by("id").last()
    if entry is None:
        return "none"
    detail = Truncator(entry.detail).chars(100)
    return f"“{detail}” by {entry.actor} on {formats.moment(entry.at)} (entry {entry.pk})"


def _keep(entry: AuditEntry) -> None:
    if (parts := _parts.get()) is None:
        entry.save()
    else:
        parts.append(entry)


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
