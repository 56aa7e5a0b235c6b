"""A partner's message: proved against its agreement, taken, committed, and only then receipted."""

import logging
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from django.conf import settings
from django.db import IntegrityError, transaction

import ebms
from exchange.as4 import keyring
from exchange.as4.sending import new_message_id
from exchange.inbound import intake
from exchange.models import Agreement, Message, Route, Transmission
from exchange.models.as4 import Way
from exchange.outbound import alerts, outbox
from registry.actors import Actor
from registry.models import Participant

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Answer:
    status: int
    packet: ebms.Packet


def receive(packet: ebms.Packet, *, now: datetime) -> Answer:
    """Call it outside a transaction, as intake asks."""
    claimed, keys, is_proved = None, None, False
    try:
        # The names in a stranger's XML stay in memory for as long as the thread that parsed them.
        with ThreadPoolExecutor(1) as reader:
            arrival = reader.submit(ebms.read, packet).result()
            claimed = arrival.claimed
            agreement = _agreement_named(claimed.agreement)
            keys = keyring.keys_of(agreement)
            received = reader.submit(arrival.open, keys, now=now).result()
        # From here on the sender is known, and may be told what is wrong.
        is_proved = True
        return Answer(200, _Consignment(agreement, keys, packet, received, now).take())
    # A failure is not kept past its block: by its traceback it would hold the message in a cycle.
    except ebms.Failure as failure:
        # Nothing is unpacked before it is proved. Unsigned, this error would not end the retries.
        is_proved |= failure.code == ebms.ErrorCode.DECOMPRESSION_FAILURE
        return Answer(400, _refuse(failure, claimed, keys if is_proved else None, now))
    except keyring.MissingKey as error:
        alerts.raise_once(subject="An AS4 key is missing", body=f"{error}.", now=now, by_mail=True)
        trouble = ebms.Failure(ebms.ErrorCode.OTHER, str(error))
        return Answer(503, _refuse(trouble, claimed, None, now))


def _refuse(
    failure: ebms.Failure, claimed: ebms.Header | None, keys: ebms.Keys | None, now: datetime
) -> ebms.Packet:
    refers_to = claimed.message_id if claimed else failure.message_id
    named = {"agreement": claimed.agreement if claimed else "", "ebms_id": refers_to}
    logger.warning("AS4 message refused: %s", failure, extra=named)
    return ebms.error(failure, message_id=new_message_id(), now=now, refers_to=refers_to, keys=keys)


def _agreement_named(reference: str) -> Agreement:
    alive = Agreement.objects.alive().select_related("participant")
    if agreement := alive.filter(reference=reference).first():
        return agreement
    raise _mismatch("No agreement of this name is alive.")


def _mismatch(detail: str) -> ebms.Failure:
    return ebms.Failure(ebms.ErrorCode.PROCESSING_MODE_MISMATCH, detail)


@dataclass
class _Consignment:
    """A message that is proved to be the partner's. It is intake's Carrier."""

    agreement: Agreement
    keys: ebms.Keys
    packet: ebms.Packet
    received: ebms.Received
    now: datetime

    def take(self) -> ebms.Packet:
        """The receipt."""
        if first := self.first_arrival():
            return first
        header, payload, sender = self.received.header, self.received.payload, self.sender()
        self.check_route()
        try:
            if header.is_ping or payload is None:
                self.keep(None, None)
            else:
                intake.receive(
                    content=payload.content,
                    actor=Actor(self.agreement.party_id, sender, can_act=True),
                    channel=Message.Channel.AS4,
                    now=self.now,
                    payload_name=header.message_id,
                    carrier=self,
                )
        except intake.AlreadyTaken:
            first = self.first_arrival()
            assert first
            return first
        return self.receipt

    @cached_property
    def receipt(self) -> ebms.Packet:
        return ebms.receipt(self.received, self.keys, message_id=new_message_id(), now=self.now)

    def first_arrival(self) -> ebms.Packet | None:
        """The receipt that this MessageId has had already."""
        name, payload = self.received.header.message_id, self.received.payload
        first = self.agreement.transmissions.filter(way=Way.IN, ebms_id=name).first()
        if first is None:
            return None
        if payload and not self.received.header.is_ping:
            taken = first.message.xml if first.message else None
            if payload.content != taken:
                alerts.raise_once(
                    subject=f"{self.agreement.participant} uses an AS4 MessageId twice",
                    body=f"{name} came again with another document, which was not taken.",
                    now=self.now,
                    by_mail=True,
                )
        return first.answer_as_packet

    def sender(self) -> Participant:
        """For whom the header says that the message comes."""
        header, holder = self.received.header, self.agreement.participant
        if header.receiver.id != settings.PLATFORM_EIC:
            raise _mismatch(f"The To party must be {settings.PLATFORM_EIC}.")
        if holder.is_suspended:
            raise ebms.Failure(ebms.ErrorCode.OTHER, f"{holder.eic} is suspended.")
        if header.sender.id in (self.agreement.party_id, holder.eic):
            return holder
        if client := self.agreement.clients.active().filter(eic=header.sender.id).first():
            return client
        raise _mismatch(f"The From party {header.sender.id} may not send under this agreement.")

    def check_route(self) -> None:
        header, payload = self.received.header, self.received.payload
        if header.is_ping:
            routes = [Route.unclassified(header.service)]
        elif header.action != ebms.DEFAULT_ACTION:
            raise _mismatch(f"The Action must be {ebms.DEFAULT_ACTION}.")
        elif payload and payload.document_type:
            routes = self.agreement.routes_for(Way.IN, payload.document_type)
        else:
            routes = [*self.agreement.routes.filter(way=Way.IN), Route.unclassified()]
        if not any(route.fits(header) for route in routes):
            raise _mismatch(f"Send this under {', or '.join(dict.fromkeys(map(str, routes)))}.")

    def client(self, eic: str) -> Participant | None:
        """A provider that sends under a client's EIC speaks for that client alone."""
        if self.received.header.sender.id != self.agreement.party_id:
            return None
        if eic == self.agreement.participant.eic:
            return self.agreement.participant
        return self.agreement.clients.active().filter(eic=eic).first()

    def keep(self, message: Message | None, answer: Message | None) -> None:
        header = self.received.header
        arrival = Transmission(
            agreement=self.agreement,
            revision=self.agreement.revision,
            way=Way.IN,
            ebms_id=header.message_id,
            party_id=header.sender.id,
            message=message,
            created_at=self.now,
            state=Transmission.State.RECEIPTED,
            packet=self.packet.to_bytes(),
            signed_payload=next(iter(self.received.compressed), b""),
            answer=self.receipt.to_bytes(),
        )
        try:
            with transaction.atomic():
                arrival.save()
        except IntegrityError:  # Its twin came at the same time, and has committed first.
            raise intake.AlreadyTaken from None
        if answer:
            outbox.send_answer(answer, in_reply_to=arrival, now=self.now)
