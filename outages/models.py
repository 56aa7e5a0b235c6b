from dataclasses import fields
from decimal import Decimal
from typing import Self

from django.core.validators import MaxValueValidator
from django.db import models
from django.urls import reverse

from database.fields import AmountField, PeriodModel, code_field, ends_after_start
from edigas.codes import Direction, EventStatus, Unit
from outages.changes import Kind, Terms
from registry.models import Participant, Point, TsoSettings
from registry.quantities import ZERO

_ACTIVE = models.Q(status=EventStatus.ACTIVE.value)


class Statement(PeriodModel):
    """One version of an outage. All of it is public."""

    version = models.PositiveSmallIntegerField()
    kind = models.CharField(max_length=12)
    status: EventStatus = code_field(EventStatus)
    published_at = models.DateTimeField()
    unit: Unit = code_field(Unit)
    technical = AmountField()
    available = AmountField()
    balancing_zone = models.CharField(max_length=16)
    is_planned = models.BooleanField()
    reason = models.TextField(blank=True)

    class Meta:
        abstract = True

    @property
    def unavailable(self) -> Decimal:
        return max(ZERO, self.technical - self.available)

    @property
    def terms(self) -> Terms:
        return Terms(**{field.name: getattr(self, field.name) for field in fields(Terms)})

    @property
    def cause_label(self) -> str:
        return "Planned maintenance" if self.is_planned else "Unplanned outage"

    @property
    def news(self) -> str:
        """Why this version was published."""
        return {
            Kind.ANNOUNCED: "Announced",
            Kind.REVISED: "Revised",
            Kind.OVER: "Over",
            Kind.ENDED_EARLY: "Ended early",
            Kind.CALLED_OFF: "Called off before it began",
            Kind.EARLIER_PART: "The hours before a revision",
        }[Kind(self.kind)]


class OutageQuerySet(models.QuerySet["Outage"]):
    def active(self) -> Self:
        """Running or still to come, the earliest first."""
        return self.filter(_ACTIVE).order_by("start", "id")

    def finished(self) -> Self:
        """Over or called off, the latest first."""
        return self.exclude(_ACTIVE).order_by("-end", "-id")

    def not_dismissed(self) -> Self:
        return self.exclude(status=EventStatus.DISMISSED)

    def for_listing(self) -> Self:
        return self.select_related("tso", "point")


class Outage(Statement):
    """One total at one point, direction and stretch of time, in its latest version."""

    # Names the order that it comes from. It is the one field that is not public.
    subject = models.CharField(max_length=40, db_index=True)
    tso = models.ForeignKey(Participant, models.PROTECT, related_name="+", db_index=False)
    point = models.ForeignKey(Point, models.PROTECT, related_name="+", db_index=False)
    direction: Direction = code_field(Direction)
    announced_at = models.DateTimeField()

    objects = OutageQuerySet.as_manager()

    class Meta:
        constraints = [ends_after_start("outage_ends_after_start")]
        indexes = [
            models.Index(fields=["start", "id"], condition=_ACTIVE, name="active_outages"),
            models.Index(fields=["end", "id"], condition=~_ACTIVE, name="finished_outages"),
            models.Index(fields=["end", "id"], name="outage_by_end"),
            models.Index(fields=["point", "end", "start"], name="outage_by_point"),
            models.Index(fields=["tso", "end"], name="outage_by_tso"),
            models.Index(fields=["published_at", "id"], name="outage_by_publication"),
        ]

    def __str__(self) -> str:
        return f"Outage {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("outages:detail", args=[self.pk])

    @property
    def identification(self) -> str:
        return f"UMM-{self.pk}"


class Version(Statement):
    """Never changed or removed: the database refuses both."""

    outage = models.ForeignKey(Outage, models.PROTECT, related_name="versions", db_index=False)
    umm = models.BinaryField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["outage", "version"], name="outage_version_once")
        ]

    def __str__(self) -> str:
        return f"Version {self.version}"


class OutageSettings(TsoSettings):
    publishes = models.BooleanField(
        "publish congestions and broadcasts",
        default=False,
        help_text="Forms then start with the tick set. The API follows this unless it is told "
        "otherwise, and a CAPCUR by XML always does.",
    )
    notice_days = models.PositiveSmallIntegerField(
        "period of notice for planned work (days)",
        default=42,
        validators=[MaxValueValidator(730)],
        help_text="Work that is announced later earns a warning.",
    )
    wants_messages = models.BooleanField(
        "send us each urgent market message",
        default=False,
        help_text="To your mailbox and over your connection, for you to pass on. This platform is "
        "no registered inside-information platform.",
    )

    class Meta:
        verbose_name = "outage settings"
