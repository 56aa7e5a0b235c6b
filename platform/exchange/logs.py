from typing import Any

from exchange.models import Message


def about(message: Message) -> dict[str, Any]:
    """The log fields that name a document. Never its content: bids are sealed."""
    return {
        "message_id": message.pk,
        "issuer": message.issuer,
        "document_code": message.document_code,
        "identification": message.identification,
        "version": message.version,
    }
