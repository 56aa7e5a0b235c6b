"""Passing one participant's document on to another."""

from edigas.reading import extras_in, read
from edigas.spelling import can_be_relayed
from exchange.models import Message
from exchange.outbound.outbox import Outgoing
from registry.models import Participant


def relayed(received: Message, *, to: Participant) -> Outgoing:
    """The bytes that came in, if they are valid UTF-8 Edig@s of the recipient's version;
    otherwise the same content afresh."""
    content = received.xml
    document = read(content)
    if document.edigas_version == to.edigas_version and can_be_relayed(document, content):
        return Outgoing(to, document, content)
    return Outgoing(to, document, left_out=extras_in(document))
