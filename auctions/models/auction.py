from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import TYPE_CHECKING, ClassVar, Literal, NamedTuple, Self

from django.db import models
from django.urls import reverse

from auctions.clearing import clock
from database.fields import AmountField, PeriodModel, code_field, ends_after_start, overlapping
from database.sql import columns_of, instance, rows_of
from edigas.codes import Availability, Direction, Mechanism, Unit
from edigas.gas_days import gas_day_of
from edigas.intervals import Interval
from edigas.values import MAX_DECIMALS
from exchange.models import Message
from registry.actors import Actor
from registry.models import Participant, Point
from registry.quantities import ZERO, per_day

if TYPE_CHECKING:
    from auctions.mechanisms.base import Rules

_OFFERED_TO_SHIPPER = """
    SELECT a.id, a.request_id, a.mechanism, p.holdings_loaded_at IS NOT NULL
    FROM auctions_auction a
    JOIN registry_point p ON p.id = a.point_id
    JOIN registry_participant tso ON tso.id = a.tso_id
    WHERE a.{column} = %(name)s AND a.published_at IS NOT NULL
      AND a.id = COALESCE(%(only)s, a.id)
      AND (NOT a.is_by_invitation OR EXISTS (
           SELECT 1 FROM auctions_auction_invited
           WHERE auction_id = a.id AND participant_id = %(shipper)s))
      AND (%(withdraws)s OR NOT tso.limits_market OR EXISTS (
           SELECT 1 FROM registry_participant_admitted_shippers
           WHERE from_participant_id = tso.id AND to_participant_id = %(shipper)s))
"""
_OPEN = """
    AND a.finished_at IS NULL AND a.starts_at <= %(now)s AND %(now)s < a.ends_at
    ORDER BY a.id DESC LIMIT 10
"""
_LATEST = "ORDER BY a.id DESC LIMIT 1"


class Named(NamedTuple):
    pk: int
    request_id: int
    mechanism: str
    has_holdings: bool


class AuctionQuerySet(models.QuerySet["Auction"]):
    """`named` and `by_id` are in SQL: every bid runs them, and the ORM is slow to build them."""

    def named(
        self,
        column: Literal["id", "contract_reference"],
        name: str | int,
        *,
        shipper: Participant,
        only: int | None,
        withdraws: bool,
        now: datetime,
    ) -> list[Named]:
        """The open auctions that the shipper can bid in, or withdraw from; else the latest one.

        A TSO may use one reference for years, so the past is read only for a bid that will fail.
        """
        query = _OFFERED_TO_SHIPPER.format(column=column)
        given = {"name": name, "only": only, "shipper": shipper.pk, "withdraws": withdraws}
        rows = rows_of(query + _OPEN, **given, now=now) or rows_of(query + _LATEST, **given)
        return [Named(*row) for row in rows]

    def by_id(self, pk: int) -> "Auction":
        query = f"SELECT {columns_of(Auction)} FROM auctions_auction WHERE id = %(pk)s"
        return instance(Auction, rows_of(query, pk=pk)[0])

    def published(self) -> Self:
        return self.exclude(published_at=None)

    def visible_to(self, actor: Actor) -> Self:
        if actor.is_operator:
            return self
        if actor.is_tso:
            return self.filter(models.Q(published_at__isnull=False) | models.Q(tso=actor.party))
        return self.published()

    def admitting(self, shipper: Participant) -> Self:
        invitations = Auction.invited.through.objects.filter(
            auction=models.OuterRef("pk"), participant=shipper
        )
        return self.filter(
            models.Q(is_by_invitation=False) | models.Exists(invitations),
            tso__in=Participant.objects.admitting(shipper),
        )

    def with_bids_of(self, shipper: Participant) -> Self:
        return self.filter(bids__shipper=shipper).distinct()

    def unfinished(self) -> Self:
        return self.filter(state__in=Auction.UNFINISHED)

    def sealed(self) -> Self:
        """Those whose bids are still only offers."""
        sealed = [code for code, rules in Auction.rules_by_mechanism.items() if rules.is_sealed]
        return self.unfinished().filter(mechanism__in=sealed)

    def for_capacity_of(self, auction: "Auction") -> Self:
        return self.filter(
            overlapping(auction.period),
            point=auction.point_id,
            direction=auction.direction,
            availability=auction.availability,
        )

    def finished(self) -> Self:
        return self.exclude(state__in=Auction.UNFINISHED)

    def closing_first(self) -> Self:
        """The unfinished ones: those that are open, then those to come."""
        is_to_come = models.Case(models.When(state=Auction.State.OPEN, then=0), default=1)
        return self.unfinished().order_by(is_to_come, "ends_at", "id")

    def lately_cleared(self) -> Self:
        return self.filter(state=Auction.State.CLOSED).order_by("-finished_at")

    def for_listing(self) -> Self:
        return self.select_related("tso", "point").order_by("-id")


class Auction(PeriodModel):
    """Its period is the product's: when the capacity is bought back for."""

    class State(models.TextChoices):
        SCHEDULED = "scheduled"
        PUBLISHED = "published"
        OPEN = "open"
        CLOSED = "closed"
        CANCELLED = "cancelled"

    UNFINISHED = (State.SCHEDULED, State.PUBLISHED, State.OPEN)
    # Set when the app starts, since the mechanisms import these models.
    rules_by_mechanism: ClassVar[Mapping[str, type["Rules"]]]

    # The latest version of the request.
    request = models.OneToOneField(Message, models.PROTECT, related_name="+")
    tso = models.ForeignKey(Participant, models.PROTECT, related_name="+", db_index=False)
    identification = models.CharField(max_length=35)
    contract_reference = models.CharField(max_length=35)
    mechanism: Mechanism = code_field(Mechanism)
    point = models.ForeignKey(Point, models.PROTECT, related_name="+", db_index=False)
    bookable_point = models.CharField(max_length=35, blank=True)
    direction: Direction = code_field(Direction)
    availability: Availability = code_field(Availability)
    quantity = AmountField()
    unit: Unit = code_field(Unit)
    price_unit: Unit = code_field(Unit)
    currency = models.CharField(max_length=3)
    exchange_rate = AmountField(null=True)
    start_price = AmountField(null=True)
    cap = AmountField(null=True)
    publish_at = models.DateTimeField()
    starts_at = models.DateTimeField()
    ends_at = models.DateTimeField()
    is_by_invitation = models.BooleanField(default=False)
    invited = models.ManyToManyField(Participant, related_name="+")

    # From the TSO's settings or its form.
    shows_cap = models.BooleanField(default=False)
    round_minutes = models.PositiveSmallIntegerField(null=True)
    large_step = AmountField(null=True)
    small_step = AmountField(null=True)
    security_percent = AmountField(null=True)
    security_framework = models.CharField(max_length=35, blank=True)

    state = models.CharField(max_length=9, choices=State, default=State.SCHEDULED)
    published_at = models.DateTimeField(null=True)
    informed = models.ManyToManyField(Participant, related_name="+")
    # The round that a clock is in. A Round is stored when it closes.
    round_number = models.PositiveIntegerField(default=1)
    round_price = AmountField(null=True)
    round_opened_at = models.DateTimeField(null=True)
    round_ends_at = models.DateTimeField(null=True)
    bought = AmountField(default=ZERO)
    clearing_price = AmountField(null=True)
    finished_at = models.DateTimeField(null=True)
    cancellation_reason = models.TextField(blank=True)

    objects = AuctionQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(fields=["state", "id"], name="auction_by_state"),
            models.Index(fields=["tso", "id"], name="auction_by_tso"),
            models.Index(fields=["contract_reference", "ends_at"], name="auction_by_reference"),
            models.Index(fields=["point", "state"], name="auction_by_point"),
            models.Index(fields=["state", "finished_at"], name="auction_by_finish"),
        ]
        constraints = [
            models.UniqueConstraint(fields=["tso", "identification"], name="auction_once"),
            ends_after_start("auction_product_ends_after_start"),
        ]

    def __str__(self) -> str:
        return f"Auction {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("auctions:detail", args=[self.pk])

    @property
    def rules(self) -> "Rules":
        """All that depends on the mechanism."""
        return self.rules_by_mechanism[self.mechanism](self)

    @property
    def is_finished(self) -> bool:
        return self.state not in self.UNFINISHED

    @property
    def has_result(self) -> bool:
        """A cancelled auction has none, unless first-come trades stand."""
        return self.is_finished and self.clearing_price is not None

    @property
    def auction_period(self) -> Interval:
        return Interval(self.starts_at, self.ends_at)

    @property
    def first_gas_day(self) -> date:
        return gas_day_of(self.start)

    @property
    def opens_at(self) -> datetime:
        return max(self.starts_at, self.published_at or self.publish_at)

    @property
    def bids_due_at(self) -> datetime:
        return self.round_ends_at or self.ends_at

    def is_open(self, now: datetime) -> bool:
        """By the clock, so that it does not matter whether a worker is late."""
        is_running = self.state in (self.State.PUBLISHED, self.State.OPEN)
        return is_running and self.opens_at <= now < self.ends_at

    def can_be_amended(self, now: datetime) -> bool:
        is_waiting = self.state in (self.State.SCHEDULED, self.State.PUBLISHED)
        return is_waiting and now < self.opens_at

    def is_run_by(self, actor: Actor) -> bool:
        return actor.is_operator or actor.participant == self.tso

    def cap_shown_to(self, actor: Actor) -> Decimal | None:
        return self.cap if self.shows_cap or self.is_run_by(actor) else None

    @property
    def published_price(self) -> Decimal | None:
        """A clock's start price, or the price posted for first come, first served."""
        return self.rules.published_price

    @property
    def standing_price(self) -> Decimal:
        """What a bid that names no price is for: this round's price, or the posted one."""
        return self.round_price or self.published_price or ZERO

    @property
    def price_label(self) -> str:
        return f"{self.currency} per {self.price_unit.label}"

    @property
    def clock_terms(self) -> clock.Terms:
        assert self.start_price is not None and self.large_step and self.small_step
        return clock.Terms(
            self.quantity, self.start_price, self.large_step, self.small_step, self.cap
        )

    @property
    def shortfall(self) -> Decimal:
        return Decimal(self.quantity - self.bought)

    @property
    def cost(self) -> Decimal:
        return self.value_of(self.bought, self.clearing_price or ZERO)

    def value_of(self, quantity: Decimal, price: Decimal) -> Decimal:
        return self.exact_value_of(quantity, price).quantize(Decimal(1).scaleb(-MAX_DECIMALS))

    def exact_value_of(self, quantity: Decimal, price: Decimal) -> Decimal:
        """In the auction's currency, for the whole product period."""
        return per_day(quantity, self.unit) * price / per_day(Decimal(1), self.price_unit)
