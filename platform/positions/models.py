from datetime import datetime
from functools import cache
from typing import Any, Self, TypeVar

from django.db import models
from django.utils import timezone

from database.fields import AmountField, PeriodModel, code_field, ends_after_start
from edigas.codes import Availability, Direction, Unit
from edigas.intervals import Interval
from registry.actors import Actor
from registry.models import Participant, Point

M = TypeVar("M", bound=models.Model)
R = TypeVar("R", bound=tuple[Any, ...])

_STANDS = models.Q(known_until=None)


class AtPointQuerySet(models.QuerySet[M]):
    def visible_to(self, actor: Actor) -> Self:
        """A TSO's at its points, and a shipper's own."""
        rows = self.select_related("point__tso", "shipper").order_by("id")
        if actor.is_operator:
            return rows
        return rows.filter(**{"point__tso" if actor.is_tso else "shipper": actor.party})

    def rows(self, kind: type[R]) -> dict[int, R]:
        """By id, as named tuples whose first field is the period and whose others are columns."""
        names, make = kind._fields[1:], kind._make  # type: ignore[attr-defined]
        period = cache(Interval)  # Most rows share theirs with many others.
        return {
            pk: make((period(start, end), *values))
            for pk, start, end, *values in self.values_list("pk", "start", "end", *names)
        }


class Capacity(PeriodModel):
    point = models.ForeignKey(Point, models.PROTECT, related_name="+", db_index=False)
    shipper = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    account = models.CharField(max_length=35)
    direction: Direction = code_field(Direction)
    availability: Availability = code_field(Availability)
    quantity = AmountField()
    unit: Unit = code_field(Unit)

    class Meta:
        abstract = True
        constraints = [ends_after_start("%(class)s_has_a_period")]
        indexes = [models.Index(fields=["point", "end", "start"], name="%(class)s_at_point")]


class Holding(Capacity):
    """A row as the TSO last loaded it. What counted at which time is in `BookEntry`."""

    contract = models.TextField(blank=True, default="")
    contracted_at = models.DateTimeField(null=True)

    objects = AtPointQuerySet["Holding"].as_manager()

    class Meta(Capacity.Meta):
        indexes = [
            *Capacity.Meta.indexes,
            models.Index(fields=["account"], name="holding_of_account"),
        ]

    def __str__(self) -> str:
        return f"{self.account} {self.period}"


class SoldBackQuerySet(AtPointQuerySet["SoldBack"]):
    def deducted(self) -> Self:
        return self.filter(is_included=False)


class SoldBack(Capacity):
    """Capacity that a shipper has sold back. It is deducted until a load includes it."""

    account = models.CharField(max_length=35, blank=True, default="")
    reference = models.CharField(max_length=35)
    sold_at = models.DateTimeField(default=timezone.now)
    is_included = models.BooleanField(default=False)
    # What the shipper had booked when it sold, as JSON. A file with these figures predates it.
    booked_then = models.TextField(blank=True, default="")

    objects = SoldBackQuerySet.as_manager()

    def __str__(self) -> str:
        return self.reference


class KeptQuerySet(AtPointQuerySet[M]):
    def known(self, at: datetime | None = None) -> Self:
        """As the book stands, or as it stood at that moment."""
        if at is None:
            return self.filter(_STANDS)
        return self.filter(_STANDS | models.Q(known_until__gt=at), known_from__lte=at)


class Kept(PeriodModel):
    """A row that is never changed or removed. A later one takes its place."""

    point = models.ForeignKey(Point, models.PROTECT, related_name="+")
    direction: Direction = code_field(Direction)
    known_from = models.DateTimeField()
    known_until = models.DateTimeField(null=True)

    objects = KeptQuerySet.as_manager()

    class Meta:
        abstract = True
        constraints = [ends_after_start("%(class)s_has_a_period")]
        indexes = [
            models.Index(
                fields=["point", "end", "start"], condition=_STANDS, name="%(class)s_standing"
            )
        ]

    def __str__(self) -> str:
        return f"{self._meta.verbose_name} {self.period}"


class BookEntry(Kept):
    """A stored `standings.Entry`: a booking, or the deduction for a sale."""

    shipper = models.ForeignKey(Participant, models.PROTECT, related_name="+", db_index=False)
    account = models.CharField(max_length=35, blank=True)
    availability: Availability = code_field(Availability)
    quantity = AmountField(help_text="In kWh/d.")
    contract = models.TextField(blank=True)
    contracted_at = models.DateTimeField(null=True)
    sale = models.ForeignKey(SoldBack, models.PROTECT, null=True, related_name="+", db_index=False)

    class Meta(Kept.Meta):
        indexes = [
            *Kept.Meta.indexes,
            models.Index(
                fields=["shipper", "point", "end"], condition=_STANDS, name="bookentry_of_shipper"
            ),
        ]


class Nomination(Kept):
    """What an account means to flow."""

    shipper = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    account = models.CharField(max_length=35)
    quantity = AmountField(help_text="In kWh/d.")


class CeilingEntry(Kept):
    """A `StoredCeiling`."""

    source = models.BigIntegerField(db_index=True)
    content = models.TextField()


class Tariff(Kept):
    """What a TSO owes for capacity that it interrupts."""

    class By(models.TextChoices):
        DAY = "day"
        HOUR = "hour"

    availability: Availability = code_field(Availability)
    price = AmountField(help_text="For one unit of capacity for one gas day.")
    unit: Unit = code_field(Unit)
    currency = models.CharField(max_length=3)
    factor = AmountField()
    by = models.CharField(max_length=4, choices=By)


class LoadQuerySet(models.QuerySet["Load"]):
    def visible_to(self, actor: Actor) -> Self:
        """No shipper's, since a load speaks of all accounts."""
        rows = self.select_related("tso").order_by("-id")
        return rows if actor.is_operator else rows.filter(tso=actor.party)


class Load(models.Model):
    """One file, as far as it concerned one TSO."""

    class Kind(models.TextChoices):
        HOLDINGS = "holdings"
        NOMINATIONS = "nominations"
        TARIFFS = "tariffs"

    tso = models.ForeignKey(Participant, models.PROTECT, related_name="+", db_index=False)
    kind = models.CharField(max_length=11, choices=Kind)
    loaded_at = models.DateTimeField()
    loaded_by = models.CharField(max_length=300)
    point_names = models.TextField()
    # In words: what it replaced, how many rows it changed, and the first of those.
    scope = models.TextField()
    summary = models.TextField()
    changes = models.JSONField(default=list)

    objects = LoadQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["tso", "kind", "-id"], name="load_by_tso")]

    def __str__(self) -> str:
        return f"Load {self.pk}"
