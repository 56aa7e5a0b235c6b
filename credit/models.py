from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple, Self, TypeVar

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from credit.headroom import Balance, Cover, Daily, Days, Terms
from database.bulk import batches
from database.fields import AmountField, PeriodModel, code_field, ends_after_start
from edigas.codes import Status
from edigas.values import plain
from exchange.models import Message
from registry.actors import Actor
from registry.models import Participant, TsoSettings
from registry.quantities import ZERO

F = TypeVar("F", bound="LimitFigures")


def concerning(actor: Actor, prefix: str = "") -> models.Q:
    """Operators see all credit, a TSO what it gives, and a shipper what it is given."""
    if actor.is_operator:
        return models.Q()
    return models.Q(**{f"{prefix}{'tso' if actor.is_tso else 'shipper'}": actor.party})


class LineKey(NamedTuple):
    """Names a credit line. Limits add up, and uses draw on them, only within one."""

    tso_id: int
    shipper_id: int
    framework: str
    currency: str


class FiguresQuerySet(models.QuerySet[F]):
    def with_sealed_use(self) -> Self:
        return self.annotate(counts_sealed=models.Value(True))

    def as_seen_by(self, actor: Actor) -> Self:
        return self if actor.is_tso else self.with_sealed_use()


class LimitFigures(PeriodModel):
    framework = models.CharField(max_length=35)
    currency = models.CharField(max_length=3)
    status: Status = code_field(Status)
    amount = AmountField()
    outside_use = AmountField(default=ZERO)
    # Only what counts on all of its days. Use for certain days is kept apart.
    platform_use = AmountField(default=ZERO)
    # Security for bids that are still sealed. It is not part of `platform_use`.
    sealed_use = AmountField(default=ZERO)

    # Only `with_sealed_use` sets it, so that a balance shows nothing sealed unless asked to.
    counts_sealed = False

    class Meta:
        abstract = True

    @property
    def is_cancelled(self) -> bool:
        return self.status == Status.CANCELLED

    @property
    def takes_use(self) -> bool:
        return not self.is_cancelled and self.amount >= 0

    @property
    def days(self) -> Days:
        return Days.starting_in(self.period)

    def throughout(self, *, with_sealed: bool = False) -> Balance:
        """A cancelled limit gives no credit, but use outside the platform counts until it ends."""
        sealed = self.sealed_use if with_sealed or self.counts_sealed else ZERO
        amount = ZERO if self.is_cancelled else self.amount
        return Balance(amount, self.outside_use, self.platform_use + sealed)


FIGURES = (
    "framework",
    "currency",
    "status",
    "amount",
    "outside_use",
    "platform_use",
    "sealed_use",
    "start",
    "end",
)


class Limit(LimitFigures):
    """A limit as it stands now, which is its latest ledger entry."""

    tso = models.ForeignKey(Participant, models.PROTECT, related_name="+", db_index=False)
    shipper = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    identification = models.CharField(max_length=35)
    # The identification of the document that last listed it.
    document = models.CharField(max_length=35)
    # The sum of what is drawn for certain days, so that no draw has to read the other uses.
    # For each day on which that changes it has an entry such as "2027-01-01=50".
    dated_steps = models.TextField(blank=True, default="", db_default="")
    # It has changed since its shipper's warnings were last worked out.
    awaits_review = models.BooleanField(default=False)

    objects = FiguresQuerySet["Limit"].as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["tso", "document"], name="limit_by_document"),
            models.Index(
                fields=["tso"], condition=models.Q(awaits_review=True), name="limit_to_review"
            ),
        ]
        constraints = [
            models.UniqueConstraint(fields=["tso", "shipper", "identification"], name="limit_once"),
            ends_after_start("limit_ends_after_start"),
        ]

    def __str__(self) -> str:
        return self.identification

    @property
    def line(self) -> LineKey:
        return LineKey(self.tso_id, self.shipper_id, self.framework, self.currency)

    @cached_property
    def dated_use(self) -> Daily:
        """`pack_dated_use` makes a change to it ready for saving."""
        steps = [step.split("=") for step in self.dated_steps.split()]
        return Daily(
            tuple(date.fromisoformat(day) for day, _ in steps),
            tuple(Decimal(amount) for _, amount in steps),
        )

    def pack_dated_use(self) -> None:
        steps = zip(self.dated_use.changes, self.dated_use.amounts, strict=True)
        self.dated_steps = " ".join(f"{day}={plain(amount)}" for day, amount in steps)

    def cover(self, *, with_sealed: bool = False) -> Cover:
        throughout = self.throughout(with_sealed=with_sealed)
        return Cover(self.pk, self.days, throughout, self.dated_use, self.takes_use)

    def highest_dated_use(self, today: date) -> Decimal:
        """On its remaining gas days, or on any of them once it is over."""
        return self.dated_use.highest(self.days & Days(today) or self.days)

    def at_fullest(self, today: date) -> Balance:
        return self.throughout() + Balance(platform_use=self.highest_dated_use(today))


class UseQuerySet(models.QuerySet["Use"]):
    def standing_from(self, day: date) -> Self:
        return self.filter(models.Q(until=None) | models.Q(until__gt=day), released_at=None)


class Use(models.Model):
    """Credit drawn through the platform. Its ledger entries say from which limits."""

    class Origin(models.TextChoices):
        BOOKING = "booking"
        BID_SECURITY = "bid_security", "Bid security"

    tso = models.ForeignKey(Participant, models.PROTECT, related_name="+", db_index=False)
    shipper = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    origin = models.CharField(max_length=12, choices=Origin, default=Origin.BOOKING)
    reference = models.CharField(max_length=100)
    framework = models.CharField(max_length=35)
    currency = models.CharField(max_length=3)
    amount = AmountField()
    gas_day = models.DateField()
    # The day after its last. Without one, it counts throughout the periods of its limits.
    until = models.DateField(null=True)
    # As first drawn, once it has been changed: a late repeat of that request is still a repeat.
    first_amount = AmountField(null=True)
    first_until = models.DateField(null=True)
    # The day after the last on which it has no limit, if there is any such day.
    uncovered_until = models.DateField(null=True)
    drawn_at = models.DateTimeField()
    released_at = models.DateTimeField(null=True)
    # The TSO sees nothing of the security for a bid that is still sealed.
    is_sealed = models.BooleanField(default=False)

    objects = UseQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["tso", "origin", "reference"], name="use_once"),
            models.CheckConstraint(
                condition=models.Q(until=None) | models.Q(until__gt=models.F("gas_day")),
                name="use_ends_after_start",
            ),
        ]
        indexes = [
            models.Index(
                fields=["tso"],
                condition=models.Q(is_sealed=True, released_at=None),
                name="use_still_sealed",
            ),
            models.Index(
                fields=["tso", "shipper", "uncovered_until"],
                condition=models.Q(uncovered_until__isnull=False),
                name="use_uncovered",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.get_origin_display()} {self.reference}"

    def get_absolute_url(self) -> str:
        return reverse("credit:use", args=[self.pk])

    @property
    def line(self) -> LineKey:
        return LineKey(self.tso_id, self.shipper_id, self.framework, self.currency)

    @property
    def terms(self) -> Terms:
        return Terms(self.amount, self.gas_day, self.until)

    def is_uncovered_from(self, day: date) -> bool:
        return bool(self.uncovered_until and self.uncovered_until > day)

    @property
    def first_terms(self) -> Terms:
        if self.first_amount is None:
            return self.terms
        return Terms(self.first_amount, self.gas_day, self.first_until)


class LedgerQuerySet(FiguresQuerySet["LedgerEntry"]):
    def as_seen_by(self, actor: Actor) -> Self:
        if not actor.is_tso:
            return self.with_sealed_use()
        # Format 1 marked only the use.
        return self.filter(is_sealed=False).exclude(use__is_sealed=True)

    def last_of(self, limit_ids: Iterable[int]) -> Iterator["LedgerEntry"]:
        """One for each limit. With stale statistics, a join or subquery takes quadratic time."""
        for ids in batches(limit_ids):
            latest = self.filter(limit__in=ids).values("limit").annotate(last=models.Max("id"))
            yield from self.filter(pk__in=list(latest.values_list("last", flat=True)))


class LedgerEntry(LimitFigures):
    """A limit just after a change, and what changed it. The database refuses to alter one."""

    class Kind(models.TextChoices):
        STATED = "stated"
        CHANGED = "changed"
        CANCELLED = "cancelled"
        WITHDRAWN = "withdrawn"
        DRAWN = "drawn"
        RELEASED = "released"
        # Use with no limit is entered on one that it leaves or joins, but changes no figure.
        UNCOVERED = "uncovered"
        CLEARED = "cleared", "No longer uncovered"

    class Step(models.TextChoices):
        """What happened to the use. One step may make several entries."""

        RECORDED = "recorded"
        RAISED = "raised"
        LOWERED = "lowered"
        EXTENDED = "extended"
        SHORTENED = "shortened"
        CHANGED = "changed"
        MOVED = "moved"
        UNSEALED = "unsealed"
        RELEASED = "released"
        RESTORED = "restored", "Restored by the upgrade"

    limit = models.ForeignKey(Limit, models.PROTECT, related_name="entries")
    at = models.DateTimeField()
    kind = models.CharField(max_length=9, choices=Kind)
    message = models.ForeignKey(Message, models.PROTECT, null=True, related_name="+")
    use = models.ForeignKey(Use, models.PROTECT, null=True, related_name="entries")
    # How much of the use this limit took, or got back.
    moved = AmountField(null=True)
    # The days for which it moved. None if that is throughout the limit's period.
    gas_day = models.DateField(null=True)
    until = models.DateField(null=True)
    step = models.CharField(max_length=9, choices=Step, blank=True, default="", db_default="")
    # Of the limit, on the gas days that then remained.
    highest_dated_use = AmountField(null=True)
    # It moved sealed use only, and so changed no figure that the TSO sees.
    is_sealed = models.BooleanField(default=False, db_default=False)

    objects = LedgerQuerySet.as_manager()

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=models.Q(message=None) ^ models.Q(use=None), name="entry_has_one_cause"
            )
        ]

    def __str__(self) -> str:
        return f"{self.limit} {self.kind}"

    @property
    def balance(self) -> Balance:
        """The limit on the fullest of the gas days that then remained."""
        return self.throughout() + Balance(platform_use=self.highest_dated_use or ZERO)

    @property
    def moved_days(self) -> Days | None:
        return Days(self.gas_day, self.until) if self.gas_day and self.until else None


class ReportGap(models.Model):
    """Use that a usage report could not hold, since it may not list a cancelled limit."""

    report = models.ForeignKey(Message, models.PROTECT, related_name="+")
    text = models.TextField()

    def __str__(self) -> str:
        return self.text


class WarningQuerySet(models.QuerySet["CreditWarning"]):
    def open_for(self, actor: Actor) -> Self:
        """As last worked out. `warnings.standing_for` brings them up to date."""
        standing = self.filter(concerning(actor), cleared_at=None)
        return standing.select_related("tso", "shipper").order_by("-id")


class CreditWarning(models.Model):
    """Raised once when its cause arises, and cleared when that has passed."""

    class Kind(models.TextChoices):
        NEARLY_FULL = "nearly_full", "Nearly full"
        OVERDRAWN = "overdrawn"
        EXPIRING = "expiring"

    tso = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    shipper = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=11, choices=Kind)
    # Which framework and currency, or which limit.
    subject = models.CharField(max_length=100)
    text = models.TextField()
    raised_at = models.DateTimeField()
    cleared_at = models.DateTimeField(null=True)

    objects = WarningQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["tso", "shipper", "kind", "subject"],
                condition=models.Q(cleared_at=None),
                name="warning_once",
            )
        ]

    def __str__(self) -> str:
        return self.text


class CreditSettings(TsoSettings):
    warning_percent = models.PositiveSmallIntegerField(
        "warn when use reaches (% of the limit)",
        default=80,
        validators=[MinValueValidator(1), MaxValueValidator(100)],
    )
    expiry_days = models.PositiveSmallIntegerField(
        "warn before a limit expires (days)", default=14, validators=[MaxValueValidator(365)]
    )
    reports_daily = models.BooleanField("send a usage report as each gas day starts", default=False)
    last_daily_report = models.DateField(null=True, editable=False)

    class Meta:
        verbose_name = "credit settings"
