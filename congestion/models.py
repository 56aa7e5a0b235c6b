from collections.abc import Mapping
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any, Self

from django.db import models
from django.urls import reverse
from django.utils import timezone

from auctions.models import Auction
from curtailment import operations
from curtailment.models import Curtailment, Misfit
from database.fields import AmountField, PeriodModel, code_field, ends_after_start
from edigas.codes import Cause, Direction, Unit
from edigas.intervals import Interval
from outages.models import Outage
from positions.ceilings import Basis
from registry.actors import Actor
from registry.models import Participant, Point

COMING_DAYS = timedelta(days=7)
_SUBJECT = "congestion:"


class CongestionQuerySet(models.QuerySet["Congestion"]):
    def visible_to(self, actor: Actor) -> Self:
        return self if actor.is_operator else self.filter(tso=actor.party)

    def buying(self) -> Self:
        return self.filter(state=Congestion.State.BUYING)

    def waiting(self) -> Self:
        """Those whose cut waits for its time, or for a buy-back."""
        return self.filter(state__in=_WAITING)

    def uncut(self) -> Self:
        return self.filter(state__in=(*_WAITING, Congestion.State.FAILED))

    def due_soon(self, now: datetime) -> Self:
        """Buy-backs under way, cuts that have failed, and those due in the coming days."""
        is_later = models.Q(state=Congestion.State.PLANNED, notify_at__gt=now + COMING_DAYS)
        return self.uncut().filter(~is_later, end__gt=now)

    def soonest_first(self) -> Self:
        return self.order_by(models.F("notify_at").asc(nulls_first=True), "id")

    def published_as(self, subject: str) -> Self:
        number = subject.removeprefix(_SUBJECT)
        return self.filter(pk=number) if number.isdecimal() else self.none()

    def for_listing(self) -> Self:
        misfits = Misfit.objects.filter(
            curtailment=models.OuterRef("curtailment"), end__gt=timezone.now()
        )
        flagged = self.annotate(is_out_of_date=models.Exists(misfits))
        return flagged.select_related("tso", "point", "auction", "curtailment").order_by("-id")


class Congestion(PeriodModel):
    """A TSO's order to bring a point down to a new total, which stands until it ends.

    At `notify_at` and once any buy-back is done, the total becomes the order of its `curtailment`.
    """

    class State(models.TextChoices):
        PLANNED = "planned"
        BUYING = "buying", "Buying back"
        CUT = "cut"
        RELIEVED = "relieved", "Nothing to cut"
        CALLED_OFF = "called_off", "Called off"
        LIFTED = "lifted"
        FAILED = "failed", "Not cut"

    tso = models.ForeignKey(Participant, models.PROTECT, related_name="+", db_index=False)
    reference = models.CharField(max_length=35)
    point = models.ForeignKey(Point, models.PROTECT, related_name="+")
    direction: Direction = code_field(Direction)
    capacity = AmountField()
    unit: Unit = code_field(Unit)
    cause: Cause = code_field(Cause)
    basis = models.CharField(max_length=11, default=Basis.HELD.value)
    remark = models.TextField(blank=True)
    keeps_up_to_date = models.BooleanField(default=False)
    # When its cut is worked out and sent. Empty: as soon as it can be.
    notify_at = models.DateTimeField(null=True)
    publishes = models.BooleanField(default=False)
    reason = models.TextField(blank=True, default="", help_text="For the public.")
    ordered_by = models.CharField(max_length=300)
    ordered_at = models.DateTimeField()
    # Of the terms that it was ordered with, to tell a repeat by.
    digest = models.CharField(max_length=64, blank=True, default="")
    # The most that was over at any time in the period, when it was last worked out.
    interruptible_over = AmountField()
    firm_over = AmountField()

    state = models.CharField(max_length=10, choices=State, default=State.BUYING, db_index=True)
    auction = models.OneToOneField(Auction, models.PROTECT, null=True, related_name="+")
    # The buy-backs that were open there when it was ordered.
    waits_for = models.ManyToManyField(Auction, related_name="+")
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
    def is_waiting(self) -> bool:
        return self.state in _WAITING

    @property
    def has_failed(self) -> bool:
        return self.state == self.State.FAILED

    @property
    def subject(self) -> str:
        """What its outages are published under."""
        return (self.curtailment and self.curtailment.published_as) or f"{_SUBJECT}{self.pk}"

    @property
    def is_published(self) -> bool:
        return self.publishes or bool(self.curtailment and self.curtailment.published_as)

    @property
    def public_reason(self) -> str:
        """After the cut, it can be changed on the curtailment too."""
        cut = self.curtailment
        return cut.reason if cut and cut.published_as else self.reason

    @property
    def revisable_terms(self) -> dict[str, Any]:
        own = {name: getattr(self, name) for name in ("capacity", "start", "end", "notify_at")}
        return {**own, "publish": self.is_published, "reason": self.public_reason}

    def differences(self, wanted: Mapping[str, Any]) -> dict[str, Any]:
        terms = self.revisable_terms
        return {name: value for name, value in wanted.items() if terms[name] != value}

    @property
    def turn(self) -> str:
        return f"{self.tso_id}:{self.reference}"

    @property
    def status(self) -> "Congestion.State":
        """Its state, and from its cut on that of its curtailment."""
        if self.curtailment is None:
            return self.State(self.state)
        if self.curtailment.is_lifted:
            return self.State.LIFTED
        return self.State.RELIEVED if self.curtailment.is_quiet else self.State.CUT

    @property
    def sent_curtailment(self) -> Curtailment | None:
        """None until somebody has had to be told."""
        return self.curtailment if self.curtailment and not self.curtailment.is_quiet else None

    @cached_property
    def is_out_of_date(self) -> bool:
        return bool(self.curtailment and self.curtailment.is_out_of_date)

    def stands(self, now: datetime) -> bool:
        if self.curtailment:
            return self.curtailment.stands(now)
        return self.state not in (self.State.CALLED_OFF, self.State.LIFTED) and now < self.end

    def open_auctions(self) -> list[Auction]:
        """Those that its cut still waits for."""
        awaited = models.Q(pk__in=self.waits_for.values("pk")) | models.Q(pk=self.auction_id or 0)
        return list(Auction.objects.unfinished().filter(awaited))

    def instruction(self, period: Interval | None = None) -> operations.Instruction:
        """For its curtailment."""
        total = operations.Restriction(
            self.point, self.direction, period or self.period, self.capacity
        )
        return operations.Instruction(
            order=operations.order_of(
                [total], unit=self.unit, cause=self.cause, basis=Basis(self.basis)
            ),
            origin=operations.Origin.CONGESTION,
            remark=self.remark,
            keeps_up_to_date=self.keeps_up_to_date,
            publicity=self.publicity,
        )

    @property
    def publicity(self) -> operations.Publicity | None:
        return operations.Publicity(self.reason, self.subject) if self.publishes else None


_WAITING = (Congestion.State.PLANNED, Congestion.State.BUYING)


class UnmailedOutage(models.Model):
    """An outage has a version of which those who want e-mails have not heard yet."""

    outage = models.ForeignKey(Outage, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return str(self.outage)
