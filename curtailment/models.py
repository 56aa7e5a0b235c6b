from datetime import datetime, timedelta
from functools import cached_property
from typing import Self

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone

from curtailment.orders import Order
from curtailment.profiles import Profile, from_json
from database.fields import PeriodModel, code_field, overlapping
from edigas.codes import Direction, DocumentCode, Reason
from edigas.faults import Refusal
from edigas.intervals import Interval
from exchange.inbound.identity import turn_of_document
from exchange.models import Message
from positions.places import Place
from registry.actors import Actor
from registry.models import Participant, Point, TsoSettings


class Origin(models.TextChoices):
    XML = "xml", "XML"
    # Any page or route of the platform's that is not a congestion's.
    FORM = "form"
    CONGESTION = "congestion"


class CurtailmentQuerySet(models.QuerySet["Curtailment"]):
    def visible_to(self, actor: Actor) -> Self:
        """Recipients see only their own notices, never the whole."""
        return self if actor.is_operator else self.filter(tso=actor.party)

    def issued(self) -> Self:
        """A congestion that has had nothing to cut is no curtailment to anyone yet."""
        return self.exclude(is_quiet=True, origin=Origin.CONGESTION)

    def named_like(self, other: "Curtailment") -> Self:
        return self.filter(tso=other.tso, code=other.code, identification=other.identification)

    def standing(self, now: datetime) -> Self:
        return self.filter(is_lifted=False, end__gt=now)

    def flagged(self, now: datetime) -> Self:
        """Works out `is_out_of_date` for all of them at once."""
        misfits = Misfit.objects.filter(curtailment=models.OuterRef("pk"), end__gt=now)
        return self.annotate(is_out_of_date=models.Exists(misfits))

    def out_of_date(self) -> Self:
        return self.flagged(timezone.now()).filter(is_out_of_date=True)

    def with_overdue_notices(self) -> Self:
        return self.filter(pk__in=Notice.objects.overdue(timezone.now()).values("curtailment"))

    def in_progress(self) -> Self:
        """Those that still need their TSO's attention."""
        waiting = Notice.objects.unacknowledged().values("curtailment")
        outdated = Misfit.objects.filter(end__gt=timezone.now()).values("curtailment")
        return self.filter(models.Q(pk__in=waiting) | models.Q(pk__in=outdated))

    def kept_up_beside(self, first: "Curtailment", now: datetime) -> list["Curtailment"]:
        """Those that are kept up to date at its points, and at theirs in turn. The oldest first."""
        kept, point_ids = self.standing(now).filter(keeps_up_to_date=True), set(first.point_ids)
        while True:
            found: list[Curtailment] = list(
                kept.filter(points__in=point_ids).distinct().order_by("id")
            )
            reached = {pk for each in found for pk in each.point_ids}
            if reached <= point_ids:
                return found
            point_ids |= reached

    def for_listing(self) -> Self:
        def count(notices: NoticeQuerySet) -> models.Subquery:
            own = notices.filter(curtailment=models.OuterRef("pk"))
            return models.Subquery(own.values(count=models.Func("pk", function="COUNT")))

        counted = self.flagged(timezone.now()).annotate(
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


class Curtailment(Summarised):
    """A TSO's order, through all its versions. `message` is the TSO's document of the latest."""

    tso = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    code: DocumentCode = code_field(DocumentCode)
    identification = models.CharField(max_length=35)
    version = models.PositiveSmallIntegerField()
    # Empty for a broadcast.
    addressee = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="+")
    # Of its first version.
    origin = models.CharField(max_length=10, choices=Origin, default=Origin.XML)
    # All that any version has named.
    points = models.ManyToManyField(Point, related_name="+")
    is_lifted = models.BooleanField(default=False)
    # It has had nothing to cut so far, so nobody has been told.
    is_quiet = models.BooleanField(default=False)
    issued_at = models.DateTimeField()
    acknowledge_by = models.DateTimeField()
    # Empty once the deadline has been dealt with.
    follow_up_at = models.DateTimeField(null=True)
    keeps_up_to_date = models.BooleanField(default=False)
    # The subject of its outages, if the market is told of it, and the reason that is given there.
    published_as = models.CharField(max_length=40, blank=True, default="")
    reason = models.TextField(blank=True, default="")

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

    @property
    def turn(self) -> str:
        """The key under which its versions are taken one at a time."""
        return turn_of_document(self.tso_id, self.code, self.identification)

    @property
    def point_ids(self) -> list[int]:
        return list(self.points.values_list("pk", flat=True))

    def points_by_code(self) -> dict[str, Point]:
        return {point.code: point for point in self.points.all()}

    @property
    def latest_version(self) -> "Version":
        return self.versions.defer("terms").latest("id")

    @property
    def ordering_version(self) -> "Version":
        """The last that ordered something, as fresh shares and a lift do not."""
        return self.versions.filter(terms__isnull=False).defer("figures").latest("id")

    @property
    def order(self) -> Order:
        return Order.from_json(self.ordering_version.terms or {})

    @cached_property
    def is_out_of_date(self) -> bool:
        return self.misfits.filter(end__gt=timezone.now()).exists()

    @property
    def state_label(self) -> str:
        if not self.stands(timezone.now()):
            return "Lifted" if self.is_lifted else "Over"
        return "Out of date" if self.is_out_of_date else "Standing"

    @property
    def fits_the_form(self) -> bool:
        return self.addressee_id is None and self.code == DocumentCode.CHANGED_CAPACITY

    @property
    def remark(self) -> str:
        return self.versions.values_list("remark", flat=True).latest("id")

    def stands(self, now: datetime) -> bool:
        return not self.is_lifted and now < self.end

    def require_standing(self, now: datetime) -> None:
        if not self.stands(now):
            raise Refusal(Reason.AFTER_DEADLINE, "This curtailment is already lifted or over.")


class MisfitQuerySet(models.QuerySet["Misfit"]):
    def at(self, place: Place, period: Interval) -> Self:
        return self.filter(overlapping(period), point=place.point_id, direction=place.direction)


class Misfit(PeriodModel):
    """Hours for which a curtailment's notices no longer fit. Until they end, it is out of date."""

    curtailment = models.ForeignKey(Curtailment, models.PROTECT, related_name="misfits")
    point = models.ForeignKey(Point, models.PROTECT, related_name="+")
    direction: Direction = code_field(Direction)

    objects = MisfitQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.curtailment} {self.period}"

    @property
    def place(self) -> Place:
        return Place(self.point_id, self.direction)


class Version(models.Model):
    """One version of a curtailment: why it went out, and what it ordered."""

    class Kind(models.TextChoices):
        ISSUED = "issued"
        REVISED = "revised"
        RESHARED = "reshared", "Fresh shares"
        LIFTED = "lifted"

    curtailment = models.ForeignKey(Curtailment, models.PROTECT, related_name="versions")
    message = models.OneToOneField(Message, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=8, choices=Kind)
    origin = models.CharField(max_length=10, choices=Origin, default=Origin.XML)
    # What was told for the time before stays as it was.
    holds_from = models.DateTimeField()
    # An `Order`. Empty where the last one stands.
    terms = models.JSONField(null=True)
    # The profiles of the TSO's own document.
    figures = models.JSONField(default=list)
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
        return related.defer("message__content", "version__terms", "version__figures").order_by(
            "-id"
        )

    def for_listing(self) -> Self:
        return self.with_figures().defer("figures")


class Notice(Summarised):
    """One version of what one recipient is told."""

    class State(models.TextChoices):
        QUEUED = "queued", Message.State.QUEUED.label
        DELIVERED = "delivered"
        ACKNOWLEDGED = "acknowledged"
        REFUSED = "refused", Message.State.REJECTED.label
        FAILED = "failed", Message.State.FAILED.label
        OVERDUE = "overdue"
        REPLACED = "replaced"

    curtailment = models.ForeignKey(Curtailment, models.PROTECT, related_name="notices")
    recipient = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    version = models.ForeignKey(Version, models.PROTECT, related_name="notices")
    figures = models.JSONField(default=list)
    acknowledge_by = models.DateTimeField()
    is_current = models.BooleanField(default=True)
    # The curtailment no longer cuts its recipient.
    is_ended = models.BooleanField(default=False)
    # The recipient has more than before, and nothing else cuts it either.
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
        return f"{self.headline} at {self.point_names}"

    def get_absolute_url(self) -> str:
        return reverse("curtailment:notice", args=[self.pk])

    @property
    def headline(self) -> str:
        if self.restores:
            return "Capacity restored"
        return "Curtailment ended" if self.is_ended else "Curtailment"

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
    planned_deadline_hours = models.PositiveSmallIntegerField(
        "hours to acknowledge a notice that is sent more than a day ahead",
        default=48,
        validators=[MinValueValidator(1), MaxValueValidator(720)],
        help_text="But no later than the lead time before the cut begins.",
    )
    reminder_minutes = models.PositiveSmallIntegerField(
        "minutes between reminders", default=10, validators=_MINUTES
    )
    keeps_up_to_date = models.BooleanField(
        "keep the shares of new curtailments up to date",
        default=False,
        help_text="Fresh shares then go out by themselves after each load and finished auction.",
    )
    lead_minutes = models.PositiveSmallIntegerField(
        "minutes ahead of a gas hour by which its cut is to be told",
        default=75,
        validators=[MaxValueValidator(10_080)],
        help_text="A later cut still goes out, with a warning and a mark in the register.",
    )

    class Meta:
        verbose_name = "curtailment settings"

    def deadline(self, *, starts_at: datetime, now: datetime) -> datetime:
        """For acknowledging a notice that is sent now."""
        latest = starts_at - timedelta(minutes=self.lead_minutes)
        if starts_at - now > timedelta(days=1) and latest > now:
            return min(now + timedelta(hours=self.planned_deadline_hours), latest)
        return now + timedelta(minutes=self.deadline_minutes)

    def first_hour_in_time(self, now: datetime) -> datetime:
        earliest = now + timedelta(minutes=self.lead_minutes)
        hour = earliest.replace(minute=0, second=0, microsecond=0)
        return hour if hour == earliest else hour + timedelta(hours=1)
