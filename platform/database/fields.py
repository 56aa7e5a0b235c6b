"""Model fields that behave the same on SQLite and PostgreSQL."""

from decimal import Decimal
from typing import Any

from django.db import models
from django.db.backends.base.base import BaseDatabaseWrapper

from edigas.codes import Code
from edigas.intervals import Interval
from edigas.values import plain
from ui import fields as form_fields


class AmountField(models.Field):
    """An exact decimal. SQLite would keep a DecimalField as a float, so there it is text.

    Text does not add up or compare as a number: do both in Python.
    """

    _pyi_private_set_type: Decimal
    _pyi_private_get_type: Decimal
    _pyi_lookup_exact_type: Decimal
    empty_strings_allowed = False

    def db_type(self, connection: BaseDatabaseWrapper) -> str:
        return "text" if connection.vendor == "sqlite" else "numeric"

    def get_lookup(self, lookup_name: str) -> Any:
        return super().get_lookup(lookup_name) if lookup_name in ("exact", "isnull") else None

    def from_db_value(self, value: Any, *_: Any) -> Decimal | None:
        return self.to_python(value)

    def to_python(self, value: Any) -> Decimal | None:
        if isinstance(value, float):
            raise TypeError("An amount is never a float.")
        return None if value is None else Decimal(value)

    def get_db_prep_value(
        self, value: Any, connection: BaseDatabaseWrapper, prepared: bool = False
    ) -> Any:
        amount = self.to_python(value)
        return None if amount is None else plain(amount)

    def formfield(self, **kwargs: Any) -> Any:
        return super().formfield(**{"form_class": form_fields.AmountField, **kwargs})


class _CodeField(models.CharField):
    def __init__(self, codes: type[Code], **kwargs: Any) -> None:
        self.codes = codes
        super().__init__(max_length=3, choices=codes.choices(), **kwargs)

    def deconstruct(self) -> Any:
        """Migrations see a plain CharField, so they do not depend on the code lists."""
        name, _, args, kwargs = super().deconstruct()
        del kwargs["choices"]
        return name, "django.db.models.CharField", args, kwargs

    def clone(self) -> Any:
        return models.CharField(**self.deconstruct()[3])

    def from_db_value(self, value: str | None, *_: Any) -> Code | None:
        return self.codes(value) if value else None

    def to_python(self, value: Any) -> Any:
        return self.codes(value) if value in list(self.codes) else value


def code_field(codes: type[Code], **kwargs: Any) -> Any:
    """Stores the wire code and reads back as a member of `codes`."""
    return _CodeField(codes, **kwargs)


class PeriodModel(models.Model):
    start = models.DateTimeField()
    end = models.DateTimeField()

    class Meta:
        abstract = True

    @property
    def period(self) -> Interval:
        return Interval(self.start, self.end)


def overlapping(period: Interval, prefix: str = "") -> models.Q:
    return models.Q(**{f"{prefix}start__lt": period.end, f"{prefix}end__gt": period.start})


def ends_after_start(name: str) -> models.CheckConstraint:
    return models.CheckConstraint(condition=models.Q(end__gt=models.F("start")), name=name)
