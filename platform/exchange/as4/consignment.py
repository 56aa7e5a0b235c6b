"""A message that is proved to be the partner's: taken, committed, and only then receipted."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from django.conf import settings
from django.db import IntegrityError, transaction

import ebms
from exchange.as4 import routes
from exchange.as4.sending import new_message_id
from exchange.inbound import intake
from exchange.models import Agreement, Message, Transmission
from exchange.models.as4 import Way
from exchange.outbound import alerts, outbox
from registry.actors import Actor
from registry.models import Participant


@dataclass
class Consignment:
    """It is intake's Carrier."""

    agreement: Agreement
    keys: ebms.Keys
    packet: ebms.Packet
    received: ebms.Received
    now: datetime

    def take(self) -> ebms.Packet:
        """The receipt. Raises ebms.Failure."""
        if first := self._first_receipt():
            return first
        self.received.require_fresh(self.now)
        header, payload, sender = self.received.header, self.received.payload, self._sender()
        self._check_route()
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
            first = self._first_receipt()
            assert first
            return first
        return self._receipt

    def turn_away(self, failure: ebms.Failure, error: ebms.Packet) -> None:
        """Archive it once and tell the operators. Sent again, it is judged again."""
        holder = self.agreement.participant
        header, payload = self.received.header, self.received.payload
        if holder.is_suspended:
            return
        stated = f"It came under service {header.service}, with the action {header.action}."
        with suppress(intake.AlreadyTaken), transaction.atomic():
            message = intake.archive_refused(
                content=payload.content if payload else self.received.envelope,
                actor=Actor(self.agreement.party_id, holder, can_act=True),
                channel=Message.Channel.AS4,
                now=self.now,
                remark=f"{failure} {stated}",
            )
            self._record(message, Transmission.State.REJECTED, error)
            alerts.raise_once(
                subject=f"An AS4 message from {holder} was refused: {failure}",
                body=f"{stated} It is archived, and they have had the error.",
                path=message.get_absolute_url(),
                cause=alerts.NEWS,
                now=self.now,
                by_mail=True,
            )

    def client(self, eic: str) -> Participant | None:
        """A provider that sends under a client's EIC speaks for that client alone."""
        if self.received.header.sender.id != self.agreement.party_id:
            return None
        if eic == self.agreement.participant.eic:
            return self.agreement.participant
        return self.agreement.clients.active().filter(eic=eic).first()

    def keep(self, message: Message | None, answer: Message | None) -> None:
        arrival = self._record(message, Transmission.State.RECEIPTED, self._receipt)
        if answer:
            outbox.send_answer(answer, in_reply_to=arrival, now=self.now)
        elif message and message.state in Message.NOT_TAKEN:
            # An ACKNOW is never answered, so its sender would see nothing but the receipt.
            alerts.raise_alert(
                to=[alerts.OPERATORS, message.participant],
                subject=f"An ACKNOW from {message.participant} did not count",
                body=message.remark,
                path=message.get_absolute_url(),
                cause=alerts.NEWS,
                now=self.now,
            )

    @cached_property
    def _receipt(self) -> ebms.Packet:
        return ebms.receipt(self.received, self.keys, message_id=new_message_id(), now=self.now)

    def _first_receipt(self) -> ebms.Packet | None:
        """For a MessageId that was taken before, also under an earlier agreement of this name."""
        name, payload = self.received.header.message_id, self.received.payload
        first = Transmission.objects.filter(
            agreement__in=self.agreement.namesakes(),
            way=Way.IN,
            ebms_id=name,
            state=Transmission.State.RECEIPTED,
        ).first()
        if first is None:
            return None
        taken = first.message.xml if first.message else None
        if payload and not self.received.header.is_ping and payload.content != taken:
            alerts.raise_once(
                subject=f"{self.agreement.participant} uses an AS4 MessageId twice",
                body=f"{name} came again with another document, which was not taken.",
                cause=alerts.NEWS,
                now=self.now,
                by_mail=True,
            )
        elif first.agreement_id != self.agreement.pk:
            return self._receipt  # The first was signed with a key that may be retired.
        return first.answer_as_packet

    def _sender(self) -> Participant:
        """For whom the header says that the message comes."""
        header, holder = self.received.header, self.agreement.participant
        if header.receiver.id != settings.PLATFORM_EIC:
            raise self._mismatch(f"The To party must be {settings.PLATFORM_EIC}.")
        if holder.is_suspended:
            raise ebms.Unfit(ebms.ErrorCode.OTHER, f"{holder.eic} is suspended.", self.received)
        if header.sender.id in (self.agreement.party_id, holder.eic):
            return holder
        if client := self.agreement.clients.active().filter(eic=header.sender.id).first():
            return client
        raise self._mismatch(
            f"The From party {header.sender.id} may not send under this agreement."
        )

    def _check_route(self) -> None:
        header = self.received.header
        if not header.is_ping and header.action != ebms.DEFAULT_ACTION:
            raise self._mismatch(f"The Action must be {ebms.DEFAULT_ACTION}.")
        allowed = routes.coming_in(self.received, self.agreement)
        if not any(route.fits(header) for route in allowed):
            choices = ", or ".join(dict.fromkeys(map(str, allowed)))
            raise self._mismatch(f"Send this under {choices}.")

    def _mismatch(self, detail: str) -> ebms.Unfit:
        return ebms.Unfit(ebms.ErrorCode.PROCESSING_MODE_MISMATCH, detail, self.received)

    def _record(self, message: Message | None, state: str, answer: ebms.Packet) -> Transmission:
        arrival = Transmission.of(
            self.received.header,
            self.agreement,
            way=Way.IN,
            message=message,
            created_at=self.now,
            state=state,
            packet=self.packet.to_bytes(),
            signed_payload=next(iter(self.received.compressed), b""),
            answer=answer.to_bytes(),
        )
        try:
            with transaction.atomic():
                arrival.save()
        except IntegrityError:  # Its twin has committed first.
            raise intake.AlreadyTaken from None
        return arrival
