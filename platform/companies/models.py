from collections.abc import Iterable
from typing import Self

from django.db import models

from exchange.as4 import certificates
from registry.models import Membership, Participant, Point


class ConnectionRequestQuerySet(models.QuerySet["ConnectionRequest"]):
    def waiting(self) -> Self:
        return self.filter(state=ConnectionRequest.State.WAITING)


class ConnectionRequest(models.Model):
    """Where a participant wants its documents sent. It is never edited, so what an operator has
    read is what they approve."""

    class Kind(models.TextChoices):
        PUSH = "push", "HTTP push"
        AS4 = "as4", "AS4"

    class State(models.TextChoices):
        WAITING = "waiting"
        APPROVED = "approved"
        DECLINED = "declined"
        WITHDRAWN = "withdrawn"

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="connection_requests")
    kind = models.CharField(max_length=4, choices=Kind)
    endpoint = models.CharField(max_length=500)
    certificate = models.TextField(blank=True)  # PEM. Empty if an AS4 endpoint only moves.
    asked_by = models.CharField(max_length=300)
    asked_at = models.DateTimeField()
    state = models.CharField(max_length=9, choices=State, default=State.WAITING)
    settled_at = models.DateTimeField(null=True)
    reason = models.TextField(blank=True)  # Why it was declined.

    objects = ConnectionRequestQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["participant", "kind"],
                condition=models.Q(state="waiting"),
                name="one_waiting_request",
            )
        ]

    def __str__(self) -> str:
        change = " with a new certificate" if self.certificate else ""
        return f"{self.get_kind_display()} to {self.endpoint}{change}"

    @property
    def certificate_in_words(self) -> str:
        pem = self.certificate.encode()
        return certificates.describe(certificates.read(pem)) if pem else ""


class SubscriptionQuerySet(models.QuerySet["Subscription"]):
    def at(self, participants: Iterable[Participant | int]) -> Self:
        return self.filter(membership__participant__in=participants)

    def following(self, point: Point) -> Self:
        chosen = models.Q(new_auctions=Subscription.Reach.CHOSEN, points=point)
        return self.filter(models.Q(new_auctions=Subscription.Reach.ALL) | chosen).distinct()


class Subscription(models.Model):
    """The e-mails that a person wants as a member of one participant. None, until they choose."""

    class Reach(models.TextChoices):
        NONE = "none", "No e-mail"
        CHOSEN = "chosen", "At the points that I choose"
        ALL = "all", "At every point"

    membership = models.OneToOneField(Membership, models.CASCADE, related_name="subscription")
    new_auctions = models.CharField(max_length=6, choices=Reach, default=Reach.NONE)
    points = models.ManyToManyField(Point, related_name="+", blank=True)
    results = models.BooleanField(default=False)
    curtailments = models.BooleanField(default=False)
    outages = models.BooleanField(default=False)
    credit_warnings = models.BooleanField(default=False)

    objects = SubscriptionQuerySet.as_manager()

    def __str__(self) -> str:
        return f"E-mails of {self.membership}"
