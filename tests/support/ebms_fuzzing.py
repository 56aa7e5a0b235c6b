"""Targets for tests/fuzz.py. Any input gives a Failure, or exactly what the partner signed."""

from contextlib import suppress
from copy import deepcopy

from lxml import etree

import ebms
from ebms import mime, trees
from ebms.envelopes import Envelope
from tests.support.drafts import ADDRESS, HEADER, NOW, PAYLOAD, Draft, ours, take, theirs

PACKETS = [Draft().secure(theirs(reference)).packet for reference in ebms.KeyReference]
RECEIPT = ebms.receipt(take(PACKETS[0]), ours(), message_id="2@us", now=NOW)
REJECTION = ebms.error(
    ebms.Failure(ebms.ErrorCode.OTHER, "No."),
    message_id="2@us",
    now=NOW,
    refers_to=HEADER.message_id,
    keys=ours(),
)


def as4(content):
    """The bytes of a request, with its content type."""
    if message := _answer(ebms.Packet.from_bytes(content)):
        assert (message.header, message.payload, message.adjuncts) == (HEADER, PAYLOAD, ())


def as4_tree(steps):
    """Moves, copies and removes whole elements, which damage to bytes hardly ever does."""
    for packet, target in ((PACKETS[len(steps) % 3], as4), (RECEIPT, as4_receipt)):
        source, attachments = mime.split(packet)
        root = etree.fromstring(source)
        for action, first, second in zip(*[iter(steps[:24])] * 3, strict=False):
            if elements := list(root.iterdescendants()):
                _rearrange(
                    action, elements[first % len(elements)], elements[second % len(elements)]
                )
        target(mime.join(etree.tostring(root), attachments).to_bytes())


def as4_signed(content):
    """A header and a gzip stream that the partner signs, however wrong they are."""
    header, _, compressed = content.partition(b"\0")
    try:
        draft = Draft(Envelope.around(trees.parse(header)))
        draft.attachments[ADDRESS] = compressed
        packet = draft.secure().packet
    except ebms.Failure:
        return
    if message := _answer(packet):
        receipt = ebms.receipt(message, ours(), message_id="2@us", now=NOW)
        ebms.check_receipt(receipt, sent=packet, keys=theirs(), now=NOW)


def as4_receipt(content):
    answer = ebms.Packet.from_bytes(content)
    try:
        ebms.check_receipt(answer, sent=PACKETS[0], keys=theirs(), now=NOW)
    except ebms.Rejection as rejection:
        assert not rejection.is_signed or str(rejection) == "EBMS:0004 Other: No."
    except ebms.Failure as failure:
        assert failure.detail.isprintable()
    else:
        assert _signal(answer) == _signal(RECEIPT)


def _answer(packet):
    try:
        return take(packet)
    except ebms.Failure as failure:
        assert failure.detail.isprintable()
        return None


def _signal(packet):
    return trees.canonical(Envelope.of(trees.parse(mime.split(packet)[0])).messaging)


def _rearrange(action, element, other):
    with suppress(ValueError):  # An element cannot move into itself.
        match action % 7:
            case 0:
                element.getparent().remove(element)
            case 1:
                other.append(element)
            case 2:
                other.append(deepcopy(element))
            case 3:
                other.addprevious(deepcopy(element))
            case 4:
                element.attrib.update(other.attrib)
            case 5:
                element.attrib.clear()
            case 6:
                element.text = other.text


SEEDS = {
    as4: [packet.to_bytes() for packet in PACKETS],
    as4_tree: [bytes([2, 1, 30]), bytes([3, 1, 1, 6, 5, 9])],
    as4_signed: [etree.tostring(Draft()["eb:UserMessage"]) + b"\0" + PAYLOAD.compressed],
    as4_receipt: [RECEIPT.to_bytes(), REJECTION.to_bytes()],
}
