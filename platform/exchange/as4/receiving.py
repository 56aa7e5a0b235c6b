"""The answer to whatever comes to the AS4 endpoint: whose it is, and what its sender is told."""

import logging
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass
from datetime import datetime

from django.db.models import Q

import ebms
from exchange.as4 import certificates, keyring
from exchange.as4.consignment import Consignment
from exchange.as4.sending import new_message_id
from exchange.models import Agreement
from exchange.outbound import alerts

logger = logging.getLogger(__name__)

KEY_MISSING = alerts.Trouble("AS4 key missing", keyring.agreements_without_keys)


@dataclass(frozen=True)
class Answer:
    packet: ebms.Packet
    is_sender_proved: bool
    # For an ebMS error too, since phase4 and CXF read the body of no other status.
    status: int = 200


def receive(
    packet: ebms.Packet, *, now: datetime, content_encoding: str = "", logs_strangers: bool = True
) -> Answer:
    """Call it outside a transaction, as intake asks."""
    claimed = None
    try:
        packet = ebms.Packet.from_http(packet.content_type, packet.body, content_encoding)
        # The names in a stranger's XML stay in memory for as long as the thread that parsed them.
        with ThreadPoolExecutor(1) as reader:
            arrival = reader.submit(ebms.read, packet).result()
            claimed = arrival.claimed
            agreement = _agreement_of(arrival, reader)
            keys = keyring.keys_of(agreement)
            received = reader.submit(arrival.open, keys, now=now).result()
        receipt = Consignment(agreement, keys, packet, received, now).take()
        return Answer(receipt, is_sender_proved=True)
    # A failure is not kept past its block: by its traceback it would hold the message in a cycle.
    except ebms.Unfit as failure:
        _log(failure, claimed)
        error = _error(failure, claimed, now, keys)
        Consignment(agreement, keys, packet, failure.received, now).turn_away(failure, error)
        return Answer(error, is_sender_proved=True)
    except ebms.Failure as failure:
        if logs_strangers:
            _log(failure, claimed)
        return Answer(_error(failure, claimed, now), is_sender_proved=False)
    except keyring.MissingKey as cause:
        alerts.raise_once(
            subject="An AS4 key is missing",
            body=f"{cause}.",
            path=agreement.get_absolute_url(),
            cause=KEY_MISSING.of(agreement),
            now=now,
            by_mail=True,
        )
        trouble = ebms.Failure(ebms.ErrorCode.OTHER, str(cause))
        _log(trouble, claimed)
        # The fault is ours, and this status makes every product try again.
        return Answer(_error(trouble, claimed, now), is_sender_proved=False, status=503)


def _agreement_of(arrival: ebms.Arrival, reader: Executor) -> Agreement:
    """Partners may share an AgreementRef. The From party tells them apart, and then the key."""
    alive = Agreement.objects.alive().select_related("participant")
    named = alive.filter(reference=arrival.claimed.agreement)
    found = list(named[:2])
    if len(found) > 1:
        sender = arrival.claimed.sender.id
        is_party = Q(party_id=sender) | Q(participant__eic=sender) | Q(clients__eic=sender)
        found = list(named.filter(is_party).distinct())
    if not found:
        raise ebms.Failure(
            ebms.ErrorCode.PROCESSING_MODE_MISMATCH,
            "No agreement of this name with the From party is alive.",
        )
    for agreement in found[:-1]:
        certificate = certificates.read(agreement.partner_signing.encode())
        if reader.submit(arrival.is_signed_with, certificate).result():
            return agreement
    return found[-1]


def _error(
    failure: ebms.Failure,
    claimed: ebms.Header | None,
    now: datetime,
    keys: ebms.Keys | None = None,
) -> ebms.Packet:
    refers_to = claimed.message_id if claimed else failure.message_id
    return ebms.error(failure, message_id=new_message_id(), now=now, refers_to=refers_to, keys=keys)


def _log(failure: ebms.Failure, claimed: ebms.Header | None) -> None:
    named = {
        "agreement": claimed.agreement if claimed else "",
        "ebms_id": claimed.message_id if claimed else failure.message_id,
    }
    logger.warning("AS4 message refused: %s", failure, extra=named)
