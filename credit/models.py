from collections.abc import Iterable, Iterator
from datetime import date
from typing import Self, TypeVar

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from credit.headroom import Balance
from database.bulk import batches
from database.fields import AmountField, PeriodModel, code_field, ends_after_start
from edigas.codes import Status
from edigas.gas_days import gas_day_start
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


def valid_on(day: date) -> models.Q:
    return models.Q(start__lte=gas_day_start(day), end__gt=gas_day_start(day))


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
    def balance(self) -> Balance:
        """A cancelled limit gives no credit, but its use counts until its period ends."""
        platform_use = self.platform_use + (self.sealed_use if self.counts_sealed else ZERO)
        return Balance(ZERO if self.is_cancelled else self.amount, self.outside_use, platform_use)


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
    drawn_at = models.DateTimeField()
    released_at = models.DateTimeField(null=True)
    # The TSO sees nothing of the security for a bid that is still sealed.
    is_sealed = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["tso", "origin", "reference"], name="use_once")
        ]
        indexes = [
            models.Index(
                fields=["tso"],
                condition=models.Q(is_sealed=True, released_at=None),
                name="use_still_sealed",
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_origin_display()} {self.reference}"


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

    limit = models.ForeignKey(Limit, models.PROTECT, related_name="entries")
    at = models.DateTimeField()
    kind = models.CharField(max_length=9, choices=Kind)
    message = models.ForeignKey(Message, models.PROTECT, null=True, related_name="+")
    use = models.ForeignKey(Use, models.PROTECT, null=True, related_name="entries")
    # How much of the use this limit took, or got back.
    moved = AmountField(null=True)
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


class WarningQuerySet(models.QuerySet["CreditWarning"]):
    def open_for(self, actor: Actor) -> Self:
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
