"""The one way in, for every channel. It returns the ACKNOW, which the channel carries."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Protocol

from django.db import InterfaceError, OperationalError, transaction

from database import previews, room
from database.locks import Lock, lock
from database.sql import insert
from edigas.codes import DocumentCode, Reason
from edigas.documents.acknowledgement import ACKNOWLEDGEMENT_CODES, Acknowledgement
from edigas.documents.common import BusinessDocument
from edigas.documents.urgent import UrgentMarketMessage
from edigas.faults import Fault, Refusal, refuse_any
from edigas.reading import AnyDocument, Heading, extras_in, heading_of, read, read_as
from edigas.rules import check
from edigas.writing import write
from exchange import reception
from exchange.inbound import acknowledgements, identity
from exchange.inbound.answered import message_answered_by
from exchange.inbound.handlers import HANDLERS, Submission
from exchange.logs import about
from exchange.models import Message
from exchange.models.archive import digest_of
from registry import audit
from registry.actors import Actor
from registry.models import Participant

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Receipt:
    # For a repeat, the message that was first accepted.
    message: Message
    # None for an ACKNOW, which is never itself acknowledged.
    answer: Message | None
    faults: tuple[Fault, ...] = ()
    is_repeat: bool = False


class Carrier(Protocol):
    """A channel that sends the ACKNOW later, and so has records of its own to commit."""

    def client(self, eic: str) -> Participant | None:
        """The participant with this code, if the sender may hand in its documents."""

    def keep(self, message: Message, answer: Message | None) -> None:
        """Runs last in the transaction that archives the message. May raise AlreadyTaken."""


class AlreadyTaken(Exception):
    """The carrier has brought this very message before, so nothing of it is stored."""


def receive(
    *,
    content: bytes,
    actor: Actor,
    channel: Message.Channel,
    now: datetime,
    options: object = None,
    carrier: Carrier | None = None,
    payload_name: str = "",
) -> Receipt:
    """Archive a document, and take it whole or not at all."""
    try:
        receipt = _Arrival(content, actor, channel, now, options, carrier, payload_name).process()
    except OperationalError as error:
        room.note_failure(error)
        raise
    logger.info("Document %s", receipt.message.state, extra=about(receipt.message))
    return receipt


def archive_refused(
    *, content: bytes, actor: Actor, channel: Message.Channel, now: datetime, remark: str
) -> Message:
    """For what a channel has refused by its own rules, and has answered itself."""
    arrival = _Arrival(content, actor, channel, now, None, heading=heading_of(content))
    return arrival.archive(Message.State.REFUSED, remark=remark)


def submit(
    document: AnyDocument, *, actor: Actor, now: datetime, options: object = None
) -> Message:
    """Send in a document that a form has built. Raises Refusal."""
    channel = Message.Channel.FORM
    receipt = receive(
        content=write(document), actor=actor, channel=channel, now=now, options=options
    )
    refuse_any(receipt.faults)
    return receipt.message


@contextmanager
def rehearsal(
    document: AnyDocument, *, actor: Actor, now: datetime, options: object = None
) -> Iterator[Message]:
    """Take a document for the length of the block, then undo it: a preview that cannot lie."""
    content = write(document)

    def take() -> tuple[Receipt, ExitStack]:
        with ExitStack() as undoing:
            undoing.enter_context(previews.rolled_back())
            arrival = _Arrival(content, actor, Message.Channel.FORM, now, options)
            return arrival.take(read(content)), undoing.pop_all()

    receipt, undoing = reception.around_busy_locks(take)
    with undoing:
        yield receipt.message


@dataclass
class _Arrival:
    content: bytes
    actor: Actor
    channel: Message.Channel
    now: datetime
    options: object
    carrier: Carrier | None = None
    # What the sender calls these bytes, such as a file name.
    payload_name: str = ""
    heading: Heading = field(default_factory=Heading)
    # The elements of a 5.1 document that have no effect.
    omissions: str = ""
    archived: Message = field(init=False)

    @property
    def is_reply(self) -> bool:
        """A reply to a push may only be an ACKNOW, since it has no way back for an answer."""
        return self.channel == Message.Channel.REPLY

    def process(self) -> Receipt:
        try:
            document = (
                read_as(Acknowledgement, self.content) if self.is_reply else read(self.content)
            )
        except Refusal as refusal:
            self.heading = heading_of(self.content)
            return self.refuse(Message.State.UNREADABLE, refusal)
        if self.carrier and (client := self.carrier.client(document.issuer.code)):
            self.actor = replace(self.actor, participant=client)
        if document.code != DocumentCode.BID:
            reception.step_aside()
        try:
            return reception.around_busy_locks(
                lambda: reception.in_turn(lambda: self.take(document))
            )
        except Refusal as refusal:
            return self.refuse(Message.State.REFUSED, refusal)
        except (OperationalError, InterfaceError, AlreadyTaken):
            raise
        except Exception:
            self.archive(Message.State.ERROR)
            raise

    def take(self, document: AnyDocument) -> Receipt:
        self.heading = Heading(
            document.identification,
            document.version,
            document.code,
            document.created_at,
            document.edigas_version,
        )
        self.omissions = "\n".join(f"Line {f.line}: {f.element}" for f in extras_in(document))
        if isinstance(document, UrgentMarketMessage):
            message = "The platform issues urgent market messages, but takes none."
            raise Refusal.of(document.fault("code", Reason.SEMANTIC, message))
        identity.require_issuer(document, self.actor.party)
        faults = check(document, advise=False)
        with transaction.atomic():
            lock(Lock.SENDER, identity.turn_of(document, self.actor.party))
            if isinstance(document, Acknowledgement):
                refuse_any(faults)
                return self.carried(self.take_acknowledgement(document))
            return self.carried(self.take_business(document, faults))

    def take_business(self, document: BusinessDocument, faults: list[Fault]) -> Receipt:
        sender, handler = self.actor.party, HANDLERS[document.code]
        from_form = self.channel == Message.Channel.FORM
        if first := identity.repeated_message(document, sender, from_form=from_form):
            repeat = self.archive(Message.State.REPEATED, remark=f"Repeats message {first.pk}.")
            answer = acknowledgements.answer_again(first, repeat, document.edigas_version)
            return Receipt(first, answer, is_repeat=True)
        if not handler.checks_recipient:
            faults += identity.recipient_faults(document)
        message = self.archive(Message.State.ACCEPTED)
        outcome = handler.take(
            Submission(document, sender, message, self.now, handler.checked(self.options), faults)
        )
        refuse_any(faults)
        reasons = [Fault(Reason.ACCEPTED, outcome)]
        return Receipt(message, acknowledgements.answer(message, self.heading, reasons))

    def take_acknowledgement(self, document: Acknowledgement) -> Receipt:
        sender = self.actor.party
        namesakes = Message.objects.accepted_from(sender, document.code, document.identification)
        if first := namesakes.filter(digest=digest_of(self.content)).first():
            self.archive(Message.State.REPEATED, remark=f"Repeats message {first.pk}.")
            return Receipt(first, None, is_repeat=True)
        sent = message_answered_by(document, sender)
        message = self.archive(Message.State.ACCEPTED, answers=sent)
        acknowledgements.apply(document, received=message, sent=sent, now=self.now)
        return Receipt(message, None)

    @transaction.atomic
    def refuse(self, state: Message.State, refusal: Refusal) -> Receipt:
        message = self.archive(state, remark=str(refusal))
        if self.heading.code in ACKNOWLEDGEMENT_CODES or self.is_reply:
            return self.carried(Receipt(message, None, refusal.faults))
        answer = acknowledgements.answer(
            message, self.heading, refusal.faults, payload_name=self.payload_name
        )
        return self.carried(Receipt(message, answer, refusal.faults))

    def carried(self, receipt: Receipt) -> Receipt:
        if self.carrier:
            self.carrier.keep(self.archived, receipt.answer)
        return receipt

    def archive(
        self, state: Message.State, *, remark: str = "", answers: Message | None = None
    ) -> Message:
        message = Message(
            way=Message.Way.IN,
            participant=self.actor.party,
            issuer=self.actor.party.eic,
            document_code=self.heading.code or "",
            identification=self.heading.identification or "",
            version=self.heading.version,
            state=state,
            remark=remark,
            omissions=self.omissions,
            channel=self.channel,
            submitted_by=self.actor.name,
            uploaded_as=self.payload_name if self.channel == Message.Channel.UPLOAD else "",
            created_at=self.now,
            content=self.content,
            digest=digest_of(self.content),
            answers=answers,
        )
        self.archived = insert(message)
        if self.channel in (Message.Channel.UPLOAD, Message.Channel.FORM):
            detail = f"{message}: {message.get_state_display().lower()} (message {message.pk})"
            audit.record(self.actor, "Sent a document", detail)
        return message
