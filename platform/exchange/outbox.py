"""Documents to send are stored in the transaction that gives rise to them."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from django.conf import settings
from django.db.models import Max

from edigas.reading import AnyDocument
from edigas.writing import write
from exchange import waking
from exchange.models import Delivery, Message
from registry.db.locks import Lock, lock
from registry.models import Participant


@dataclass(frozen=True)
class Outgoing:
    recipient: Participant
    document: AnyDocument
    # Someone else's bytes, to pass on unchanged.
    content: bytes | None = None


def send(outgoing: Sequence[Outgoing], *, now: datetime, urgent: bool = False) -> list[Message]:
    """Render each document once, put it in its mailbox and queue its deliveries."""
    messages = [_message(each, now) for each in outgoing]
    # Held until commit, so ids become visible in order and a mailbox poller never skips one.
    lock(Lock.OUTBOX)
    Message.objects.bulk_create(messages, batch_size=500)
    routes = [(each, way) for each in messages for way in transports_to(each.participant)]
    _queue(routes, now=now, urgent=urgent)
    return messages


def queue_for_new_addresses(message: Message, *, now: datetime, urgent: bool) -> None:
    """For an endpoint or e-mail address that the recipient has gained since. Only for the latest
    version of a document, since an earlier one would arrive out of order."""
    used = set(message.deliveries.values_list("transport", flat=True))
    routes = [(message, way) for way in transports_to(message.participant) if way not in used]
    _queue(routes, now=now, urgent=urgent)


def next_versions(issuer: str, code: str, identifications: Collection[str]) -> dict[str, int]:
    sent = Message.objects.filter(
        way=Message.Way.OUT, issuer=issuer, document_code=code, identification__in=identifications
    )
    latest = dict(sent.values_list("identification").annotate(Max("version")))
    return {each: (latest.get(each) or 0) + 1 for each in identifications}


def mark_collected(message: Message) -> None:
    """The recipient has fetched it from its mailbox."""
    if message.state in Message.UNDELIVERED:
        Message.objects.filter(pk=message.pk).mark_delivered()


def transports_to(recipient: Participant) -> Iterator[Delivery.Transport]:
    if recipient.endpoint:
        yield Delivery.Transport.PUSH
    if recipient.email and settings.PLATFORM_SENDS_MAIL:
        yield Delivery.Transport.EMAIL


def _queue(
    routes: list[tuple[Message, Delivery.Transport]], *, now: datetime, urgent: bool
) -> None:
    deliveries = [
        Delivery(
            message=message,
            participant=message.participant,
            transport=transport,
            lane=f"{transport}:{message.participant_id}",
            series=f"{message.issuer}:{message.identification}",
            is_urgent=urgent,
            queued_at=now,
            due_at=now,
        )
        for message, transport in routes
    ]
    if deliveries:
        Delivery.objects.bulk_create(deliveries, batch_size=1000)
        waking.wake_on_commit(waking.DELIVER)


def _message(outgoing: Outgoing, now: datetime) -> Message:
    return Message.carrying(
        outgoing.document,
        outgoing.content or write(outgoing.document),
        way=Message.Way.OUT,
        participant=outgoing.recipient,
        state=Message.State.QUEUED,
        created_at=now,
    )
