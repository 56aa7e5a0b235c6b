"""What is agreed with each AS4 partner, and the evidence of each message."""

from datetime import datetime, timedelta
from functools import cached_property
from typing import Any, Self

from django.conf import settings
from django.db import models
from django.db.models.functions import Length
from django.urls import reverse
from django.utils import timezone

import ebms
from database.fields import code_field
from edigas.codes import DocumentCode
from exchange.models.archive import Message
from exchange.retries import Retries
from registry.actors import Actor
from registry.models import Participant

EXPIRY_NOTICE = timedelta(days=30)


class Way(models.TextChoices):
    IN = "in", "From the partner"
    OUT = "out", "To the partner"


class AgreementQuerySet(models.QuerySet["Agreement"]):
    def visible_to(self, actor: Actor) -> Self:
        return self if actor.is_operator else self.filter(participant=actor.party)

    def alive(self) -> Self:
        if not settings.PLATFORM_AS4_KEYS:
            return self.none()
        return self.exclude(state=Agreement.State.RETIRED)

    def for_sending(self, participant_id: int, now: datetime) -> "Agreement | None":
        """The one in use. If its certificates are out of date, a standby is better than silence."""
        return max(
            self.alive().filter(participant=participant_id),
            key=lambda each: (each.is_valid_at(now), each.is_in_use, each.pk),
            default=None,
        )


class Agreement(models.Model):
    """What is agreed with one partner under one AgreementRef. The certificates never change."""

    class State(models.TextChoices):
        IN_USE = "in_use", "In use"
        STANDBY = "standby"  # Takes messages and pings, but new documents go by the one in use.
        RETIRED = "retired"

    class KeyReference(models.TextChoices):
        TOKEN = "token", "The whole certificate (binary security token)"
        KEY_IDENTIFIER = "key-identifier", "Subject key identifier"
        ISSUER_SERIAL = "issuer-serial", "Issuer and serial number"

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="agreements")
    reference = models.CharField("AgreementRef", max_length=255, db_index=True)
    # The participant's own EIC, or its service provider's.
    party_id = models.CharField(max_length=16)
    # Others whose documents the partner may hand in.
    clients = models.ManyToManyField(Participant, related_name="+", blank=True)
    endpoint = models.CharField(max_length=500)
    key_reference = models.CharField(max_length=14, choices=KeyReference)
    # The file of the TLS client certificate, if it is not the platform's usual one.
    tls_key = models.CharField(max_length=255, blank=True, default="")
    # 0 stands for the platform's own schedule.
    retry_count = models.PositiveIntegerField(default=0)
    retry_interval_seconds = models.PositiveIntegerField(default=0)
    # As PEM. The private keys of our own two are found in PLATFORM_AS4_KEYS.
    own_signing = models.TextField()
    own_encryption = models.TextField()
    partner_signing = models.TextField()
    partner_encryption = models.TextField()
    # While all four are valid.
    valid_from = models.DateTimeField()
    valid_until = models.DateTimeField()
    state = models.CharField(max_length=7, choices=State)
    # Counts the changes that make a message which is already packed a wrong one.
    revision = models.PositiveIntegerField(default=1)

    objects = AgreementQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["participant"],
                condition=models.Q(state="in_use"),
                name="one_agreement_in_use",
            ),
            models.UniqueConstraint(
                fields=["reference", "party_id"],
                condition=~models.Q(state="retired"),
                name="one_live_agreement_of_a_name",
            ),
        ]

    def __str__(self) -> str:
        return self.reference

    def get_absolute_url(self) -> str:
        return reverse("exchange:agreement", args=[self.pk])

    @property
    def is_in_use(self) -> bool:
        return self.state == self.State.IN_USE

    @property
    def is_retired(self) -> bool:
        return self.state == self.State.RETIRED

    @property
    def warning(self) -> str:
        left = self.valid_until - timezone.now()
        if self.is_retired or left > EXPIRY_NOTICE:
            return ""
        return "Expires soon" if left > timedelta(0) else "Expired"

    @property
    def retries(self) -> Retries:
        return Retries(self.retry_count, self.retry_interval_seconds)

    def namesakes(self) -> AgreementQuerySet:
        """Itself, and those with which the same two parties have used its AgreementRef."""
        return Agreement.objects.filter(reference=self.reference, party_id=self.party_id)

    def is_valid_at(self, now: datetime) -> bool:
        return self.valid_from <= now <= self.valid_until

    def speaks_for(self, participant_id: int) -> bool:
        return (
            participant_id == self.participant_id or self.clients.filter(pk=participant_id).exists()
        )


class Route(models.Model):
    """The service and roles under which one kind of document travels one way."""

    agreement = models.ForeignKey(Agreement, models.CASCADE, related_name="routes")
    way = models.CharField(max_length=3, choices=Way)
    document_code: DocumentCode = code_field(DocumentCode)
    service = models.CharField(max_length=255)
    sender_role = models.CharField(max_length=255)
    receiver_role = models.CharField(max_length=255)

    class Meta:
        ordering = ["way", "document_code", "id"]
        constraints = [
            # Coming in, a TSO's curtailment has one for each role that it may be addressed to.
            models.UniqueConstraint(
                fields=["agreement", "document_code"],
                condition=models.Q(way="out"),
                name="one_route_out",
            )
        ]

    def __str__(self) -> str:
        return f"service {self.service}, from role {self.sender_role} to {self.receiver_role}"

    @classmethod
    def unclassified(cls, service: str = ebms.DEFAULT_SERVICE) -> Self:
        return cls(service=service, sender_role=ebms.INITIATOR, receiver_role=ebms.RESPONDER)

    def fits(self, header: ebms.Header) -> bool:
        stated = header.service, header.sender.role, header.receiver.role
        return stated == (self.service, self.sender_role, self.receiver_role)


class TransmissionQuerySet(models.QuerySet["Transmission"]):
    def for_listing(self) -> Self:
        sized = self.annotate(payload_size=Length("signed_payload"))
        return sized.select_related("agreement").defer("packet", "signed_payload", "answer")


class Transmission(models.Model):
    """One AS4 message as it was on the wire, and the signed answer to it."""

    class State(models.TextChoices):
        UNANSWERED = "unanswered", "No receipt"
        RECEIPTED = "receipted", "Signed receipt"
        REJECTED = "rejected", "Signed error"

    agreement = models.ForeignKey(Agreement, models.PROTECT, related_name="transmissions")
    revision = models.PositiveIntegerField()
    way = models.CharField(max_length=3, choices=Way)
    ebms_id = models.CharField("MessageId", max_length=255)
    # The EIC that the header gives the partner: the agreement's, or that of one it sends for.
    party_id = models.CharField(max_length=16)
    # For the ACKNOW to go back under. Older rows have none.
    service = models.CharField(max_length=255, blank=True, default="")
    sender_role = models.CharField(max_length=255, blank=True, default="")
    receiver_role = models.CharField(max_length=255, blank=True, default="")
    # None for a ping.
    message = models.ForeignKey(Message, models.PROTECT, null=True, related_name="transmissions")
    created_at = models.DateTimeField()
    state = models.CharField(max_length=10, choices=State, default=State.UNANSWERED)
    remark = models.TextField(blank=True)
    packet = models.BinaryField()
    # The bytes, gzip as a rule, that signature and receipt cover. The packet has them encrypted.
    signed_payload = models.BinaryField()
    answer = models.BinaryField(default=b"")

    objects = TransmissionQuerySet.as_manager()

    class Meta:
        ordering = ["id"]
        constraints = [
            # A message that was turned away may be taken when it comes again.
            models.UniqueConstraint(
                fields=["agreement", "way", "ebms_id", "state"], name="each_transmission_once"
            )
        ]

    def __str__(self) -> str:
        return self.ebms_id

    @classmethod
    def of(cls, header: ebms.Header, agreement: Agreement, *, way: Way, **fields: Any) -> Self:
        partner = header.sender if way == Way.IN else header.receiver
        return cls(
            agreement=agreement,
            revision=agreement.revision,
            way=way,
            ebms_id=header.message_id,
            party_id=partner.id[:16],  # One that is turned away may name anybody.
            service=header.service,
            sender_role=header.sender.role,
            receiver_role=header.receiver.role,
            **fields,
        )

    @cached_property
    def as_packet(self) -> ebms.Packet:
        return ebms.Packet.from_bytes(bytes(self.packet))

    @property
    def answer_as_packet(self) -> ebms.Packet:
        return ebms.Packet.from_bytes(bytes(self.answer))
