"""The parties, places and capacity of the market."""

import secrets
from decimal import Decimal
from typing import Self

from django.db import models
from django.urls import reverse

from database.fields import AmountField, code_field
from edigas.codes import CodingScheme, Direction, EdigasVersion, Role
from edigas.values import Identifier

PARTICIPANT_ROLES = (Role.TSO, Role.SHIPPER)


def new_secret() -> str:
    return secrets.token_urlsafe(32)


class ParticipantQuerySet(models.QuerySet["Participant"]):
    def active(self) -> Self:
        return self.filter(is_suspended=False)

    def tsos(self) -> Self:
        return self.filter(role=Role.TSO)

    def shippers(self) -> Self:
        return self.filter(role=Role.SHIPPER)

    def admitted_by(self, tso: "Participant") -> Self:
        """The shippers in this TSO's market: all of them, unless it has limited it."""
        return self.filter(admitting_tsos=tso) if tso.limits_market else self.shippers()

    def admitting(self, shipper: "Participant") -> Self:
        """The TSOs in whose market this shipper is."""
        has_admitted = models.Q(pk__in=shipper.admitting_tsos.values("pk"))
        return self.tsos().filter(models.Q(limits_market=False) | has_admitted)

    def by_eic(self) -> dict[str, "Participant"]:
        return {participant.eic: participant for participant in self}


class Participant(models.Model):
    eic = models.CharField("EIC", max_length=16, unique=True)
    name = models.CharField(max_length=200)
    role: Role = code_field(Role)
    email = models.EmailField("e-mail", blank=True)
    telephone = models.CharField("24-hour telephone", max_length=40, blank=True)
    contact_name = models.CharField("whom to ask for", max_length=200, blank=True)
    endpoint = models.CharField(max_length=500, blank=True)
    signing_secret = models.CharField(max_length=64, default=new_secret)
    # Of the documents that go out to it. It may send either.
    edigas_version: EdigasVersion = code_field(
        EdigasVersion, verbose_name="Edig@s version", default="6.1", db_default="6.1"
    )
    # Whether an auction's documents have an identification each. Null goes by the version.
    distinct_identifications = models.BooleanField(null=True, blank=True)
    is_suspended = models.BooleanField(default=False)
    # A TSO's. The list counts only while the market is limited.
    limits_market = models.BooleanField(default=False)
    admitted_shippers = models.ManyToManyField(
        "self", symmetrical=False, related_name="admitting_tsos", blank=True
    )

    objects = ParticipantQuerySet.as_manager()

    class Meta:
        ordering = ["name", "id"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(role__in=[role.value for role in PARTICIPANT_ROLES]),
                name="participant_is_tso_or_shipper",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("registry:participant", args=[self.pk])

    @property
    def identifier(self) -> Identifier:
        return Identifier(self.eic)

    @property
    def is_tso(self) -> bool:
        return self.role == Role.TSO

    @property
    def wants_distinct_identifications(self) -> bool:
        if self.distinct_identifications is None:
            return self.edigas_version == EdigasVersion.V5_1
        return self.distinct_identifications

    def points_by_code(self) -> dict[str, "Point"]:
        return {point.code: point for point in self.points.all()}


class Point(models.Model):
    """One TSO's side of a connection point. The other side may share its code."""

    tso = models.ForeignKey(Participant, models.PROTECT, related_name="points", verbose_name="TSO")
    code = models.CharField(max_length=35)
    scheme: CodingScheme = code_field(CodingScheme)
    name = models.CharField(max_length=200)
    adjacent_tso = models.ForeignKey(
        Participant,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name="adjacent TSO",
    )
    holdings_loaded_at = models.DateTimeField(null=True, blank=True)
    # What an outage is published against.
    technical_entry = AmountField("technical entry capacity (kWh/h)", null=True, blank=True)
    technical_exit = AmountField("technical exit capacity (kWh/h)", null=True, blank=True)
    balancing_zone = models.CharField(max_length=16, blank=True)

    class Meta:
        ordering = ["name", "id"]
        constraints = [models.UniqueConstraint(fields=["tso", "code"], name="point_once_per_tso")]

    def __str__(self) -> str:
        return self.name

    @property
    def identifier(self) -> Identifier:
        return Identifier(self.code, self.scheme)

    @property
    def has_holdings(self) -> bool:
        return self.holdings_loaded_at is not None

    def technical_capacity(self, direction: Direction) -> Decimal | None:
        """In kWh/h."""
        capacity: Decimal | None = (
            self.technical_entry if direction == Direction.ENTRY else self.technical_exit
        )
        return capacity


class ExchangeRate(models.Model):
    currency = models.CharField(max_length=3, unique=True)
    rate = AmountField()
    updated_at = models.DateTimeField(auto_now=True)

    class Meta:
        ordering = ["currency"]

    def __str__(self) -> str:
        return self.currency


class TsoSettings(models.Model):
    """One TSO's choices for one process. Until it saves some, the defaults apply."""

    tso = models.OneToOneField(Participant, models.PROTECT, related_name="+")

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self._meta.verbose_name} of {self.tso}"

    @classmethod
    def of(cls, tso: Participant) -> Self:
        return cls._default_manager.filter(tso=tso).first() or cls(tso=tso)
