"""Passing one participant's document on to another."""

from edigas.reading import read
from edigas.spelling import can_be_relayed
from exchange.models import Message
from exchange.outbound.outbox import Outgoing
from registry.models import Participant


def relayed(received: Message, *, to: Participant) -> Outgoing:
    """The bytes that came in, if they are valid UTF-8 Edig@s; otherwise the same content afresh."""
    content = received.xml
    document = read(content)
    return Outgoing(to, document, content if can_be_relayed(document, content) else None)
