"""The entries of the book of positions."""

from dataclasses import fields
from functools import cache
from typing import TYPE_CHECKING, Self, TypeVar

from django.db import models
from django.utils import timezone

from database.fields import AmountField, PeriodModel, code_field, ends_after_start
from edigas.codes import Availability, Direction, Unit
from edigas.intervals import Interval
from registry.holdings.entries import Ceiling, Entry
from registry.models.market import Participant, Point
from registry.quantities import per_day

if TYPE_CHECKING:
    from registry.actors import Actor

C = TypeVar("C", bound="Capacity")
_OF_A_CEILING = [field.name for field in fields(Ceiling) if field.name != "period"]


class CapacityQuerySet(models.QuerySet[C]):
    def visible_to(self, actor: "Actor") -> Self:
        rows = self.select_related("point__tso", "shipper").order_by("id")
        if actor.is_operator:
            return rows
        return rows.filter(**{"point__tso" if actor.is_tso else "shipper": actor.party})

    def entries(self) -> list[Entry]:
        period = cache(Interval)  # Most rows share theirs with many others.
        rows = self.values_list(
            "start", "end", "shipper", "account", "direction", "availability", "quantity", "unit"
        )
        return [
            Entry(period(start, end), shipper, account, direction, kind, per_day(quantity, unit))
            for start, end, shipper, account, direction, kind, quantity, unit in rows
        ]


class Capacity(PeriodModel):
    point = models.ForeignKey(Point, models.PROTECT, related_name="+")
    shipper = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    account = models.CharField(max_length=35)
    direction: Direction = code_field(Direction)
    availability: Availability = code_field(Availability)
    quantity = AmountField()
    unit: Unit = code_field(Unit)

    class Meta:
        abstract = True
        constraints = [ends_after_start("%(class)s_ends_after_start")]
        indexes = [
            models.Index(fields=["point", "shipper", "end", "start"], name="%(class)s_by_holder"),
            models.Index(fields=["point", "end", "start"], name="%(class)s_by_time"),
        ]

    @property
    def entry(self) -> Entry:
        whose = self.shipper_id, self.account, self.direction, self.availability
        return Entry(self.period, *whose, per_day(self.quantity, self.unit))


class Holding(Capacity):
    """Capacity in a shipper's account, as the TSO last loaded it."""

    objects = CapacityQuerySet["Holding"].as_manager()

    class Meta(Capacity.Meta):
        indexes = [
            *Capacity.Meta.indexes,
            models.Index(fields=["account"], name="holding_by_account"),
        ]

    def __str__(self) -> str:
        return f"{self.account} {self.period}"


class SoldBackQuerySet(CapacityQuerySet["SoldBack"]):
    def deducted(self) -> Self:
        return self.filter(is_included=False)


class SoldBack(Capacity):
    """Capacity that a shipper has sold back. It is deducted until a load includes it."""

    account = models.CharField(max_length=35, blank=True, default="")
    reference = models.CharField(max_length=35)
    sold_at = models.DateTimeField(default=timezone.now)
    is_included = models.BooleanField(default=False)

    objects = SoldBackQuerySet.as_manager()

    def __str__(self) -> str:
        return self.reference


class CeilingQuerySet(models.QuerySet["CeilingEntry"]):
    def ceilings(self) -> list[Ceiling]:
        period = cache(Interval)
        return [
            Ceiling(period=period(row.pop("start"), row.pop("end")), **row)
            for row in map(dict, self.order_by("id").values("start", "end", *_OF_A_CEILING))
        ]


class CeilingEntry(PeriodModel):
    """A stored `Ceiling`."""

    source = models.BigIntegerField(db_index=True)
    point = models.ForeignKey(Point, models.PROTECT, related_name="+", db_index=False)
    direction: Direction = code_field(Direction)
    account = models.CharField(max_length=35, blank=True)
    availability: Availability | None = code_field(Availability, null=True)
    shipper = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="+")
    quantity = AmountField()
    unit: Unit = code_field(Unit)
    is_share = models.BooleanField(default=False)

    objects = CeilingQuerySet.as_manager()

    class Meta:
        constraints = [ends_after_start("ceiling_ends_after_start")]
        indexes = [models.Index(fields=["point", "end", "start"], name="ceiling_by_time")]

    def __str__(self) -> str:
        return f"{self.account or 'Total'} {self.period}"

    @classmethod
    def of(cls, ceiling: Ceiling, point_id: int) -> Self:
        values = {name: getattr(ceiling, name) for name in _OF_A_CEILING}
        return cls(point_id=point_id, start=ceiling.period.start, end=ceiling.period.end, **values)
