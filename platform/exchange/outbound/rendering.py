"""Writing a document in the Edig@s version that its reader uses."""

from collections.abc import Iterable
from typing import Any

from edigas.codes import EdigasVersion
from edigas.faults import Fault, Refusal
from edigas.reading import AnyDocument
from edigas.writing import translate
from exchange.models import Message


def rendered(
    document: AnyDocument, version: EdigasVersion, *, left_out: Iterable[Fault] = (), **fields: Any
) -> Message:
    """An unsaved row, which names whatever the version could not say.

    A document that the version cannot express without changing its meaning goes out in the other
    one, so that no choice of a participant's holds up a notice or the close of an auction.
    """
    notes = [each.description for each in left_out]
    try:
        translation = translate(document, version)
    except Refusal as refusal:
        (other,) = set(EdigasVersion) - {version}
        try:
            translation = translate(document, other)
        except Refusal:
            raise refusal from None
        notes += f"It goes out in {other.label}.", *(each.description for each in refusal.faults)
    notes += (each.description for each in translation.omissions)
    return Message.carrying(
        translation.document, translation.content, omissions="\n".join(notes), **fields
    )
