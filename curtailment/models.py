from datetime import datetime
from functools import cached_property
from typing import Self

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone

from curtailment.notices.figures import Profile, from_json
from curtailment.profiles import consolidated
from database.fields import PeriodModel, code_field
from edigas.codes import DocumentCode, Reason
from edigas.documents.curtailment import CapacityCurtailment
from edigas.faults import Refusal
from edigas.reading import read_as
from exchange.models import Message
from registry.actors import Actor
from registry.models import Participant, TsoSettings


class CurtailmentQuerySet(models.QuerySet["Curtailment"]):
    def visible_to(self, actor: Actor) -> Self:
        """Recipients see only their own notices, never the whole."""
        return self if actor.is_operator else self.filter(tso=actor.party)

    def standing(self, now: datetime) -> Self:
        return self.filter(is_lifted=False, end__gt=now)

    def in_progress(self) -> Self:
        """Those that still need their TSO's attention."""
        waiting = models.Q(pk__in=Notice.objects.unacknowledged().values("curtailment"))
        return self.filter(waiting | models.Q(is_out_of_date=True, end__gt=timezone.now()))

    def for_listing(self) -> Self:
        def count(notices: NoticeQuerySet) -> models.Subquery:
            own = notices.filter(curtailment=models.OuterRef("pk"))
            return models.Subquery(own.values(count=models.Func("pk", function="COUNT")))

        counted = self.annotate(
            recipient_count=count(Notice.objects.current()),
            waiting_count=count(Notice.objects.unacknowledged()),
        )
        return counted.select_related("tso").order_by("-id")


class Summarised(PeriodModel):
    """A CAPCUR in the archive, with enough of it copied out for a list."""

    message = models.OneToOneField(Message, models.PROTECT, related_name="+")
    point_names = models.TextField()

    class Meta:
        abstract = True

    def read_document(self) -> CapacityCurtailment:
        return consolidated(read_as(CapacityCurtailment, self.message.xml))


class Curtailment(Summarised):
    """A TSO's CAPCUR in its latest version."""

    tso = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    code: DocumentCode = code_field(DocumentCode)
    identification = models.CharField(max_length=35)
    version = models.PositiveSmallIntegerField()
    # Empty for a broadcast.
    addressee = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="+")
    is_lifted = models.BooleanField(default=False)
    issued_at = models.DateTimeField()
    acknowledge_by = models.DateTimeField()
    # Empty once the deadline has been dealt with.
    follow_up_at = models.DateTimeField(null=True)
    # What is held under it has changed, so that its notices no longer fit.
    is_out_of_date = models.BooleanField(default=False)
    keeps_up_to_date = models.BooleanField(default=False)
    # A digest of the shares that the holdings gave when the notices were last found to fit.
    basis = models.CharField(max_length=64, blank=True, default="")
    # The document with its zeros turned round, if any were. Later holdings must not turn others.
    as_meant = models.BinaryField(default=b"")

    objects = CurtailmentQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["tso", "code", "identification"], name="curtailment_once"
            )
        ]

    def __str__(self) -> str:
        return f"Curtailment {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("curtailment:board", args=[self.pk])

    def read_document(self) -> CapacityCurtailment:
        if self.as_meant:
            return consolidated(read_as(CapacityCurtailment, bytes(self.as_meant)))
        return super().read_document()

    @property
    def fits_the_form(self) -> bool:
        return self.addressee_id is None and self.code == DocumentCode.CHANGED_CAPACITY

    @property
    def remark(self) -> str:
        return self.versions.get(message=self.message_id).remark

    def stands(self, now: datetime) -> bool:
        return not self.is_lifted and now < self.end

    def require_standing(self, now: datetime) -> None:
        if not self.stands(now):
            raise Refusal(Reason.AFTER_DEADLINE, "This curtailment is already lifted or over.")


class Version(models.Model):
    """Why one version of a curtailment went out."""

    class Kind(models.TextChoices):
        ISSUED = "issued"
        REVISED = "revised"
        RESHARED = "reshared", "Fresh shares"
        LIFTED = "lifted"

    curtailment = models.ForeignKey(Curtailment, models.PROTECT, related_name="versions")
    message = models.OneToOneField(Message, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=8, choices=Kind)
    # The TSO's words for the recipients. A CAPCUR has no place for them.
    remark = models.TextField(blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"Version {self.message.version}"


class NoticeQuerySet(models.QuerySet["Notice"]):
    def current(self) -> Self:
        return self.filter(is_current=True)

    def unacknowledged(self) -> Self:
        return (
            self.current()
            .filter(telephoned_at=None)
            .exclude(message__state=Message.State.ACKNOWLEDGED)
        )

    def overdue(self, now: datetime) -> Self:
        return self.unacknowledged().filter(acknowledge_by__lte=now)

    def issued_by(self, actor: Actor) -> Self:
        return self.filter(curtailment__in=Curtailment.objects.visible_to(actor))

    def with_figures(self) -> Self:
        related = self.select_related("curtailment__tso", "recipient", "message", "version")
        return related.defer("message__content").order_by("-id")

    def for_listing(self) -> Self:
        return self.with_figures().defer("figures")


class Notice(Summarised):
    """One version of what one recipient is told."""

    class State(models.TextChoices):
        QUEUED = "queued", "On its way"
        DELIVERED = "delivered"
        ACKNOWLEDGED = "acknowledged"
        REFUSED = "refused"
        FAILED = "failed"
        OVERDUE = "overdue"
        REPLACED = "replaced"

    curtailment = models.ForeignKey(Curtailment, models.PROTECT, related_name="notices")
    recipient = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    version = models.ForeignKey(Version, models.PROTECT, related_name="notices")
    figures = models.JSONField(default=list)
    acknowledge_by = models.DateTimeField()
    is_current = models.BooleanField(default=True)
    restores = models.BooleanField(default=False)
    telephoned_at = models.DateTimeField(null=True)
    telephoned_with = models.CharField(max_length=200, blank=True)
    telephone_note = models.TextField(blank=True)

    objects = NoticeQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["curtailment", "recipient"],
                condition=models.Q(is_current=True),
                name="one_current_notice",
            )
        ]

    def __str__(self) -> str:
        return f"{'Capacity restored' if self.restores else 'Curtailment'} at {self.point_names}"

    def get_absolute_url(self) -> str:
        return reverse("curtailment:notice", args=[self.pk])

    @cached_property
    def profiles(self) -> list[Profile]:
        return from_json(self.figures)

    @cached_property
    def previous(self) -> "Notice | None":
        """What the same recipient was told before."""
        own = self.curtailment.notices.filter(recipient=self.recipient_id)
        return own.filter(pk__lt=self.pk).last()

    @property
    def is_acknowledged(self) -> bool:
        return bool(self.telephoned_at) or self.message.state == Message.State.ACKNOWLEDGED

    @property
    def state(self) -> "Notice.State":
        if not self.is_current:
            return self.State.REPLACED
        if self.is_acknowledged:
            return self.State.ACKNOWLEDGED
        if self.message.state == Message.State.REJECTED:
            return self.State.REFUSED
        if self.message.state != Message.State.FAILED and self.acknowledge_by <= timezone.now():
            return self.State.OVERDUE
        return self.State(self.message.state)


_MINUTES = [MinValueValidator(1), MaxValueValidator(10_080)]


class CurtailmentSettings(TsoSettings):
    deadline_minutes = models.PositiveSmallIntegerField(
        "minutes that recipients have to acknowledge", default=30, validators=_MINUTES
    )
    reminder_minutes = models.PositiveSmallIntegerField(
        "minutes between reminders", default=10, validators=_MINUTES
    )
    keeps_up_to_date = models.BooleanField(
        "keep the shares of new curtailments up to date",
        default=False,
        help_text="Fresh shares then go out by themselves after each load and finished auction.",
    )

    class Meta:
        verbose_name = "curtailment settings"
