"""Who is asking, and in which capacity."""

from dataclasses import dataclass
from enum import Enum, auto

from django.core.exceptions import PermissionDenied

from registry.models import Participant


class Audience(Enum):
    ANYONE = auto()
    SIGNED_IN = auto()
    OPERATOR = auto()
    TSO = auto()
    SHIPPER = auto()
    ADMINISTRATOR = auto()  # Of the participant that they act for.

    @property
    def is_public(self) -> bool:
        return self is Audience.ANYONE


PARTICIPANTS = (Audience.TSO, Audience.SHIPPER)


@dataclass(frozen=True)
class Actor:
    """A person or system in one capacity: for one participant, or as an operator, never both."""

    name: str = ""
    participant: Participant | None = None
    is_operator: bool = False
    can_act: bool = False
    is_administrator: bool = False

    @property
    def is_tso(self) -> bool:
        return self.participant is not None and self.participant.is_tso

    @property
    def is_shipper(self) -> bool:
        return self.participant is not None and not self.participant.is_tso

    @property
    def party(self) -> Participant:
        """The participant, where the caller knows that there is one."""
        if self.participant is None:
            raise PermissionDenied("Only a participant's members can do this.")
        return self.participant

    def is_among(self, audiences: tuple[Audience, ...]) -> bool:
        belongs = {
            Audience.ANYONE: True,
            Audience.SIGNED_IN: bool(self.name),
            Audience.OPERATOR: self.is_operator,
            Audience.TSO: self.is_tso,
            Audience.SHIPPER: self.is_shipper,
            Audience.ADMINISTRATOR: self.is_administrator,
        }
        return any(belongs[audience] for audience in audiences)


ANONYMOUS = Actor()
COMMAND_LINE = Actor("command line", is_operator=True, can_act=True)
