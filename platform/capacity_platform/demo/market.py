"""The demo's parties, points, holdings and logins."""

import secrets
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal

from django.conf import settings
from django.contrib.auth.hashers import make_password
from stdnum.eu.eic import calc_check_digit

from edigas.gas_days import gas_day_of
from positions.loads.holdings import COLUMNS as HOLDING_COLUMNS
from registry import people
from registry.actors import COMMAND_LINE, Actor
from registry.imports import import_file
from registry.market import TECHNICAL_DATA, set_exchange_rate
from registry.models import OperatorContact, Participant, Point
from spreadsheets.writing import as_csv


def eic(kind: str, name: str) -> str:
    stem = f"99{kind}{name}".ljust(15, "-")
    return stem + calc_check_digit(stem)


NORTH, SOUTH = eic("X", "NORTHGRID"), eic("X", "SOUTHLINE")
ALDER, BIRCH, CEDAR, DOGWOOD = (eic("X", name) for name in ("ALDER", "BIRCH", "CEDAR", "DOGWOOD"))
ELM, HAZEL = eic("X", "ELM"), eic("X", "HAZEL")
BORDER, TERMINAL = eic("Z", "RIVERBORDER"), eic("Z", "LNGHARBOUR")
STORAGE, HILL, LAKE = (eic("Z", name) for name in ("SALTCAVERN", "HILLCROSSING", "LAKESIDE"))

# The numbers are from the range that the United Kingdom keeps for fiction.
_PARTICIPANTS = [
    (NORTH, "Northgrid Transmission", "TSO", "+44 20 7946 0100", "Control room"),
    (SOUTH, "Southline Gas Transport", "TSO", "+44 20 7946 0200", "Control room"),
    (ALDER, "Alder Energy Trading", "shipper", "+44 20 7946 0310", "Shift desk"),
    (BIRCH, "Birch Gas Supply", "shipper", "+44 20 7946 0320", "Dispatching"),
    (CEDAR, "Cedar Commodities", "shipper", "+44 20 7946 0330", "Gas operations"),
    (DOGWOOD, "Dogwood Power", "shipper", "+44 20 7946 0340", "Duty trader"),
    (ELM, "Elm Storage Services", "shipper", "+44 20 7946 0350", "Dispatching"),
    (HAZEL, "Hazel City Utilities", "shipper", "+44 20 7946 0360", "Shift desk"),
]
_NORTH_ZONE, _SOUTH_ZONE = eic("Y", "NORTHZONE"), eic("Y", "SOUTHZONE")
_POINTS = [
    (BORDER, "River Border", NORTH, SOUTH, 3_000_000, None, _NORTH_ZONE),
    (BORDER, "River Border", SOUTH, NORTH, None, 3_000_000, _SOUTH_ZONE),
    (TERMINAL, "Harbour Terminal", NORTH, "", 3_000_000, None, _NORTH_ZONE),
    (STORAGE, "Salt Cavern Storage", NORTH, "", 2_000_000, 1_200_000, _NORTH_ZONE),
    (HILL, "Hill Crossing", NORTH, "", None, 2_000_000, _NORTH_ZONE),
    (LAKE, "Lakeside Interconnector", SOUTH, "", 2_000_000, 800_000, _SOUTH_ZONE),
]
_AT_THE_COAST = [
    (ALDER, "ALDER-1", "firm", 900_000),
    (ALDER, "ALDER-1", "interruptible", 200_000),
    (BIRCH, "BIRCH-1", "firm", 750_000),
    (CEDAR, "CEDAR-1", "firm", 600_000),
    (CEDAR, "CEDAR-2", "interruptible", 100_000),
    (DOGWOOD, "DOGWOOD-1", "firm", 450_000),
]
_INLAND = [
    (ALDER, "ALDER-1", "firm", 500_000),
    (BIRCH, "BIRCH-1", "firm", 300_000),
    (ELM, "ELM-1", "firm", 650_000),
    (HAZEL, "HAZEL-1", "firm", 400_000),
]
_DAYS_BEFORE = 70
_HELD = [
    (NORTH, BORDER, "entry", _AT_THE_COAST),
    (NORTH, TERMINAL, "entry", _AT_THE_COAST),
    (NORTH, STORAGE, "entry", _INLAND),
    (NORTH, HILL, "exit", _INLAND),
    (SOUTH, LAKE, "entry", _INLAND),
]


@dataclass(frozen=True)
class Role:
    name: str
    email: str
    participant: str | None


ROLES = [
    Role("TSO", "tso@demo.example", NORTH),
    Role("Shipper", "shipper@demo.example", ALDER),
    Role("Rival shipper", "rival@demo.example", BIRCH),
    Role("Adjacent TSO", "adjacent@demo.example", SOUTH),
    Role("Operator", "operator@demo.example", None),
]


def actor(code: str) -> Actor:
    party = Participant.objects.get(eic=code)
    return Actor(party.contact_name, party, can_act=True)


def point(code: str, tso: str = NORTH) -> Point:
    return Point.objects.get(code=code, tso__eic=tso)


def _contract(account: str, availability: str, start: date) -> tuple[str, date]:
    """Alder contracted before Cedar, so it is interrupted after it."""
    days_earlier = 200 if account.startswith("ALDER") else 40
    return f"{account}-{availability[0].upper()}", start - timedelta(days=days_earlier)


def registry_files(today: date) -> dict[str, bytes]:
    start, end = today - timedelta(days=_DAYS_BEFORE), today + timedelta(days=365)
    holdings = [
        (
            tso,
            code,
            shipper,
            account,
            direction,
            availability,
            start,
            end,
            quantity,
            "kWh/h",
            *contract,
        )
        for tso, code, direction, accounts in _HELD
        for shipper, account, availability, quantity in accounts
        for contract in [_contract(account, availability, start)]
    ]
    return {
        "participants": as_csv(
            [("eic", "name", "role", "hotline", "hotline_contact"), *_PARTICIPANTS]
        ),
        "points": as_csv([("code", "name", "tso", "adjacent_tso", *TECHNICAL_DATA), *_POINTS]),
        "holdings": as_csv([[column.name for column in HOLDING_COLUMNS], *holdings]),
    }


def register(now: datetime) -> None:
    for kind, content in registry_files(gas_day_of(now)).items():
        loaded_at = now - timedelta(days=_DAYS_BEFORE) if kind == "holdings" else None
        import_file(kind=kind, content=content, actor=COMMAND_LINE, now=loaded_at)
    set_exchange_rate(currency="PLN", rate=Decimal("4.3"), actor=COMMAND_LINE)
    OperatorContact(1, "Demo Market Services", "desk@demo.example", "+44 20 7946 0000").save()


def create_logins() -> str:
    """Returns the password that they share."""
    if not settings.IS_DEMO:
        raise RuntimeError("Demo logins belong in the demo's database only.")
    password = secrets.token_urlsafe(12)
    hashed = make_password(password)  # Once, since hashing is slow by design.
    for role in ROLES:
        user = people.admit(
            email=role.email,
            participant=actor(role.participant).party if role.participant else None,
            can_act=True,
            is_administrator=bool(role.participant),
            actor=COMMAND_LINE,
        )
        user.password = hashed
        user.save()
    return password
