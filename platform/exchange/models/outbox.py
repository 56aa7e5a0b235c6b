from django.db import models

from exchange.models.archive import Message
from exchange.models.as4 import Transmission
from registry.models import Participant


class Alert(models.Model):
    """Something that needs a person's attention: on their home page, and by e-mail."""

    # Empty for the operators.
    participant = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="+")
    subject = models.CharField(max_length=500)
    body = models.TextField()
    path = models.CharField(max_length=200)
    created_at = models.DateTimeField()
    dismissed_at = models.DateTimeField(null=True)
    # The kind of trouble and the row that has it: see `exchange.outbound.alerts.Trouble`.
    # Empty for news, which stays until it is dismissed.
    cause = models.CharField(max_length=50, default="", db_default="")
    cause_key = models.BigIntegerField(null=True)

    class Meta:
        indexes = [models.Index(fields=["cause_key", "cause"], name="alert_by_cause")]

    def __str__(self) -> str:
        return self.subject


class Letter(models.Model):
    """A plain e-mail to one person."""

    address = models.EmailField()
    subject = models.CharField(max_length=500)
    # Erased once sent, since it may hold a password link.
    body = models.TextField()
    created_at = models.DateTimeField()
    # For an invitation: the company that sent it, and is told if it bounces.
    inviter = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="+")

    def __str__(self) -> str:
        return self.subject


class Delivery(models.Model):
    """One document, alert or letter on its way out by one transport."""

    class Transport(models.TextChoices):
        PUSH = "push", "HTTP push"
        EMAIL = "email", "E-mail"
        AS4 = "as4", "AS4"

    class State(models.TextChoices):
        PENDING = "pending", "Not yet delivered"
        DELIVERED = "delivered"
        FAILED = "failed", "Delivery failed"
        CLEARED = "cleared", "Failed and cleared"
        SUPERSEDED = "superseded"

    message = models.ForeignKey(Message, models.PROTECT, null=True, related_name="deliveries")
    alert = models.ForeignKey(Alert, models.PROTECT, null=True, related_name="deliveries")
    letter = models.ForeignKey(Letter, models.PROTECT, null=True, related_name="+", db_index=False)
    participant = models.ForeignKey(
        Participant, models.PROTECT, null=True, related_name="+", db_index=False
    )
    operator_email = models.EmailField(blank=True)
    transport = models.CharField(max_length=5, choices=Transport)
    # A lane is one receiver and transport. One worker at a time has it, and sends in turn.
    lane = models.CharField(max_length=300)
    # Within a lane, documents with one identification are a series, and go in order.
    series = models.CharField(max_length=64)
    is_urgent = models.BooleanField(default=False)
    state = models.CharField(max_length=10, choices=State, default=State.PENDING)
    queued_at = models.DateTimeField()
    due_at = models.DateTimeField()
    claimed_at = models.DateTimeField(null=True)
    # Until then the lane is taken: by a worker, or by the receiver's Retry-After.
    leased_until = models.DateTimeField(null=True)
    attempt_count = models.PositiveIntegerField(default=0)
    last_error = models.TextField(blank=True)
    # For AS4: the message that retries send again, and the one whose way an ACKNOW goes back.
    transmission = models.ForeignKey(
        Transmission, models.PROTECT, null=True, related_name="+", db_index=False
    )
    in_reply_to = models.ForeignKey(
        Transmission, models.PROTECT, null=True, related_name="+", db_index=False
    )

    class Meta:
        indexes = [
            models.Index(fields=["state", "due_at"], name="delivery_by_state"),
            models.Index(fields=["lane", "series", "id"], name="delivery_by_series"),
            models.Index(
                fields=["lane", "-is_urgent", "id"],
                condition=models.Q(state="pending"),
                name="delivery_in_turn",
            ),
        ]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(message__isnull=False, alert=None, letter=None)
                | models.Q(message=None, alert__isnull=False, letter=None)
                | models.Q(message=None, alert=None, letter__isnull=False),
                name="delivery_carries_one_thing",
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_transport_display()} {self.pk}"

    @property
    def cargo(self) -> Message | Alert | Letter:
        cargo = self.message or self.alert or self.letter
        assert cargo
        return cargo

    @property
    def title(self) -> str:
        return self.message.kind if self.message else str(self.cargo)

    @property
    def address(self) -> str:
        """Looked up for each attempt, so that a corrected address takes effect."""
        if self.letter:
            return self.letter.address
        if self.participant is None:
            return self.operator_email
        if self.transport == self.Transport.AS4:
            return self.transmission.agreement.endpoint if self.transmission else ""
        is_push = self.transport == self.Transport.PUSH
        return self.participant.endpoint if is_push else self.participant.email


class Attempt(models.Model):
    delivery = models.ForeignKey(Delivery, models.PROTECT, related_name="attempts")
    started_at = models.DateTimeField()
    ended_at = models.DateTimeField(null=True)
    address = models.CharField(max_length=500)
    succeeded = models.BooleanField()
    outcome = models.TextField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.outcome
