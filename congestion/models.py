from typing import Self

from django.db import models
from django.urls import reverse

from auctions.models import Auction
from curtailment.models import Curtailment
from database.fields import AmountField, PeriodModel, code_field, ends_after_start
from edigas.codes import Cause, Direction, Unit
from registry.actors import Actor
from registry.models import Participant, Point


class CongestionQuerySet(models.QuerySet["Congestion"]):
    def visible_to(self, actor: Actor) -> Self:
        return self if actor.is_operator else self.filter(tso=actor.party)

    def buying(self) -> Self:
        return self.filter(state=Congestion.State.BUYING)

    def for_listing(self) -> Self:
        return self.select_related("tso", "point", "auction", "curtailment").order_by("-id")


class Congestion(PeriodModel):
    """A TSO's order to bring a point down to a new total."""

    class State(models.TextChoices):
        BUYING = "buying", "Buying back"
        CUT = "cut"
        RELIEVED = "relieved", "Nothing to cut"
        CALLED_OFF = "called_off", "Called off"
        FAILED = "failed", "Not cut"

    tso = models.ForeignKey(Participant, models.PROTECT, related_name="+", db_index=False)
    reference = models.CharField(max_length=35)
    point = models.ForeignKey(Point, models.PROTECT, related_name="+")
    direction: Direction = code_field(Direction)
    capacity = AmountField()
    unit: Unit = code_field(Unit)
    cause: Cause = code_field(Cause)
    remark = models.TextField(blank=True)
    keeps_up_to_date = models.BooleanField(default=False)
    ordered_by = models.CharField(max_length=300)
    ordered_at = models.DateTimeField()
    # The most that was over at any time in the period, when it was ordered.
    interruptible_over = AmountField()
    firm_over = AmountField()

    state = models.CharField(max_length=10, choices=State, default=State.BUYING, db_index=True)
    auction = models.OneToOneField(Auction, models.PROTECT, null=True, related_name="+")
    curtailment = models.OneToOneField(Curtailment, models.PROTECT, null=True, related_name="+")
    settled_at = models.DateTimeField(null=True)
    trouble = models.TextField(blank=True)

    objects = CongestionQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["tso", "reference"], name="congestion_once"),
            ends_after_start("congestion_ends_after_start"),
        ]

    def __str__(self) -> str:
        return f"Congestion {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("congestion:detail", args=[self.pk])

    @property
    def is_buying(self) -> bool:
        return self.state == self.State.BUYING
