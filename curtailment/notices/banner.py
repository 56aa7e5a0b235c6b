"""One banner, on every page, for all that awaits acknowledgement."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.http import HttpRequest

from curtailment.models import Notice
from registry.actors import ANONYMOUS
from registry.models import Participant

_NAMED = 2


@dataclass(frozen=True)
class Awaiting:
    """It asks the database only where a template uses it."""

    participant: Participant

    @cached_property
    def notices(self) -> list[Notice]:
        """Cuts before good news, and the one that begins first before the others."""
        waiting = Notice.objects.unacknowledged().filter(recipient=self.participant)
        return list(waiting.for_listing().order_by("is_ended", "start", "id"))

    @property
    def named(self) -> list[Notice]:
        return self.notices[:_NAMED]

    @property
    def others(self) -> int:
        return len(self.notices[_NAMED:])

    @property
    def is_good_news(self) -> bool:
        return all(notice.restores for notice in self.notices)


def awaiting_acknowledgement(request: HttpRequest) -> dict[str, Any]:
    participant = getattr(request, "actor", ANONYMOUS).participant
    return {"awaiting": Awaiting(participant)} if participant else {}
