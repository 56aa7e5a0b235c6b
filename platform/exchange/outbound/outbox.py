"""Documents to send are stored in the transaction that gives rise to them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from django.conf import settings

from database.bulk import save_all
from edigas.codes import EdigasVersion
from edigas.faults import Fault
from edigas.reading import AnyDocument
from exchange.jobs import waking
from exchange.models import Agreement, Delivery, Message, Transmission
from exchange.outbound import horizon
from exchange.outbound.rendering import rendered
from registry.models import Participant


@dataclass(frozen=True)
class Outgoing:
    recipient: Participant
    document: AnyDocument
    # Someone else's bytes, to pass on unchanged.
    content: bytes | None = None
    # Where those had to be written afresh: what they held that the document does not.
    left_out: Sequence[Fault] = ()


def send(outgoing: Sequence[Outgoing], *, now: datetime, urgent: bool = False) -> list[Message]:
    """Render each document once, put it in its mailbox and queue its deliveries."""
    messages = [_message(each, now) for each in outgoing]
    horizon.leave_marker()
    save_all(messages)
    partners = _as4_partners()
    _queue(
        [
            _delivery(each, each.participant, transport, now=now, urgent=urgent)
            for each in messages
            for transport in _transports(each.participant, partners)
        ]
    )
    return messages


def send_answer(answer: Message, *, in_reply_to: Transmission, now: datetime) -> None:
    """An ACKNOW goes back the way its document came, as an AS4 message of its own."""
    # A repeat is given the first arrival's ACKNOW, which has a state of its own already.
    if answer.answers_id == in_reply_to.message_id:
        Message.objects.filter(pk=answer.pk).update(state=Message.State.QUEUED)
    partner = in_reply_to.agreement.participant
    delivery = _delivery(answer, partner, Delivery.Transport.AS4, now=now, urgent=False)
    delivery.in_reply_to = in_reply_to
    _queue([delivery])


def queue_for_new_addresses(message: Message, *, now: datetime, urgent: bool) -> None:
    """For an endpoint, agreement or e-mail address that the recipient has gained since. Only for
    the latest version of a document, since an earlier one would arrive out of order."""
    used = set(message.deliveries.values_list("transport", flat=True))
    new = [each for each in transports_to(message.participant) if each not in used]
    _queue([_delivery(message, message.participant, each, now=now, urgent=urgent) for each in new])


def mark_collected(message: Message) -> None:
    """The recipient has fetched it from its mailbox."""
    if message.way == Message.Way.OUT and message.state in Message.UNDELIVERED:
        Message.objects.filter(pk=message.pk).mark_delivered()
        message.state = Message.State.DELIVERED


def transports_to(recipient: Participant) -> list[Delivery.Transport]:
    return list(_transports(recipient, _as4_partners()))


def _as4_partners() -> set[int]:
    return set(Agreement.objects.alive().values_list("participant", flat=True))


def _transports(recipient: Participant, as4_partners: set[int]) -> Iterator[Delivery.Transport]:
    if recipient.pk in as4_partners:
        yield Delivery.Transport.AS4
    if recipient.endpoint:
        yield Delivery.Transport.PUSH
    if recipient.email and settings.PLATFORM_SENDS_MAIL:
        yield Delivery.Transport.EMAIL


def _delivery(
    message: Message, to: Participant, transport: Delivery.Transport, *, now: datetime, urgent: bool
) -> Delivery:
    return Delivery(
        message=message,
        participant=to,
        transport=transport,
        lane=f"{transport}:{to.pk}",
        series=f"{message.issuer}:{message.identification}",
        is_urgent=urgent,
        queued_at=now,
        due_at=now,
    )


def _queue(deliveries: list[Delivery]) -> None:
    if deliveries:
        save_all(deliveries)
        waking.wake_on_commit(waking.DELIVER)


def _message(outgoing: Outgoing, now: datetime) -> Message:
    document, recipient = outgoing.document, outgoing.recipient
    fields = {
        "way": Message.Way.OUT,
        "participant": recipient,
        "state": Message.State.QUEUED,
        "created_at": now,
    }
    if outgoing.content:
        return Message.carrying(document, outgoing.content, **fields)
    version = EdigasVersion(recipient.edigas_version)
    return rendered(document, version, left_out=outgoing.left_out, **fields)
