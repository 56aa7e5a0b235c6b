"""How a process app plugs into intake."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import datetime
from itertools import chain
from types import NoneType
from typing import Any, Generic

from django.conf import settings
from typing_extensions import TypeVar

from edigas.codes import DocumentCode, Role
from edigas.documents.common import BusinessDocument
from edigas.faults import Fault, refuse_any
from edigas.values import Identifier
from exchange.models import Message
from registry.models import Participant

D = TypeVar("D", bound=BusinessDocument)
Options = TypeVar("Options", default=None)


@dataclass(frozen=True)
class Submission(Generic[D, Options]):
    """A readable document from its rightful issuer, in a version that is new."""

    document: D
    sender: Participant
    message: Message
    now: datetime
    # What a form knows beyond the document, which has no place for it.
    options: Options | None
    faults: list[Fault]

    def refuse_any(self, faults: Iterable[Fault]) -> None:
        """Refuse for the handler's faults together with those found before it."""
        refuse_any(chain(self.faults, faults))


@dataclass(frozen=True)
class Handler(Generic[D, Options]):
    # Runs in intake's transaction, and returns the words of the positive ACKNOW.
    take: Callable[[Submission[D, Options]], str]
    options: type[Options] | type[None]
    checks_recipient: bool
    # Fills in what an accepted document left to the platform, so that a repeat can be recognised.
    complete: Callable[[D, Participant], D]

    def checked(self, options: object) -> Options | None:
        if options is None or isinstance(options, self.options):
            return options
        raise TypeError(f"The handler's options are {self.options.__name__}, not {options!r}.")


HANDLERS: dict[DocumentCode, Handler[Any, Any]] = {}


def register(
    take: Callable[[Submission[D, Options]], str],
    *codes: DocumentCode,
    options: type[Options] | type[None] = NoneType,
    checks_recipient: bool = False,
    complete: Callable[[D, Participant], D] = lambda document, _sender: document,
) -> None:
    HANDLERS.update(dict.fromkeys(codes, Handler(take, options, checks_recipient, complete)))


def platform_identifier() -> Identifier:
    return Identifier(settings.PLATFORM_EIC)


def to_platform(sender: Participant) -> dict[str, Any]:
    """The header fields of a document that a participant sends in."""
    return {
        "issuer": sender.identifier,
        "issuer_role": sender.role,
        "recipient": platform_identifier(),
        "recipient_role": Role.PLATFORM,
    }


def from_platform(recipient: Participant) -> dict[str, Any]:
    """The header fields of a document that the platform issues."""
    return {
        "issuer": platform_identifier(),
        "issuer_role": Role.PLATFORM,
        "recipient": recipient.identifier,
        "recipient_role": recipient.role,
    }
