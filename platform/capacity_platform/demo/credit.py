"""The demo's credit: bookings of a month to a year, and a guarantee that was cut short."""

from datetime import date, datetime, timedelta
from decimal import Decimal

from capacity_platform.demo import documents, market
from capacity_platform.demo.market import ALDER, BIRCH, CEDAR, DOGWOOD, ELM, HAZEL, NORTH
from credit import uses
from credit.loads.uses import COLUMNS
from edigas.codes import EURO
from edigas.gas_days import gas_day_of
from exchange.inbound import intake
from spreadsheets.writing import as_csv

FRAMEWORK = "NETWORK-CODE"
# Shipper, name, amount, use outside the platform, and how many days it runs.
LIMITS = (
    (ALDER, "BANK-GUARANTEE", 1_000_000, 120_000, 400),
    (ALDER, "CASH-DEPOSIT", 250_000, 0, 60),
    (BIRCH, "BANK-GUARANTEE", 500_000, 310_000, 200),
    (CEDAR, "PARENT-GUARANTEE", 300_000, 345_000, 120),
    (DOGWOOD, "BANK-GUARANTEE", 400_000, 0, 250),
    (ELM, "BANK-GUARANTEE", 750_000, 420_000, 180),
    (HAZEL, "CASH-DEPOSIT", 200_000, 85_000, 90),
)
# Shipper, reference, amount, and in how many days it starts and ends.
BOOKINGS = (
    (ALDER, "YEARLY-1", "184250.5", 0, 365),
    (BIRCH, "DAILY-2", "152000", 0, None),
    (ALDER, "QUARTERLY-3", "420000", 100, 190),
    (ALDER, "MONTHLY-4", "95000", 10, 40),
    (DOGWOOD, "SEASON-5", "140000", 0, 240),
)
CUT_SHORT = (DOGWOOD, "BANK-GUARANTEE", 400_000, 0, 150)


def play(then: datetime) -> None:
    tso = market.actor(NORTH)

    def state(name: str, *limits: tuple[str, str, int, int, int]) -> None:
        document = documents.limits(name, documents.limit_rows(then, *limits), now=then)
        intake.submit(document, actor=tso, now=then)

    state("LIMITS-1", *LIMITS)
    for shipper, reference, amount, first, until in BOOKINGS:
        uses.draw(
            tso=tso.party,
            shipper=market.actor(shipper).party,
            reference=reference,
            framework=FRAMEWORK,
            currency=EURO,
            amount=Decimal(amount),
            gas_day=_day(then, first),
            until=_day(then, until) if until else None,
            now=then,
        )
    state("LIMITS-2", CUT_SHORT)


def sample_uses(now: datetime) -> bytes:
    rows = (
        (f"SAMPLE-{number}", shipper, FRAMEWORK, EURO, amount, _day(now, 7), _day(now, until))
        for number, (shipper, amount, until) in enumerate([(ELM, 90_000, 97), (HAZEL, 40_000, 37)])
    )
    return as_csv([[column.name for column in COLUMNS], *rows])


def _day(now: datetime, later: int) -> date:
    return gas_day_of(now) + timedelta(days=later)
