"""The demo's parties, points, holdings and logins."""

import secrets
from dataclasses import dataclass
from datetime import date, timedelta

from django.conf import settings
from stdnum.eu.eic import calc_check_digit

from registry import people
from registry.actors import COMMAND_LINE, Actor
from registry.imports import import_file
from registry.imports.holdings import COLUMNS as HOLDING_COLUMNS
from registry.models import Participant, Point
from ui.spreadsheets.writing import as_csv


def eic(kind: str, name: str) -> str:
    stem = f"99{kind}{name}".ljust(15, "-")
    return stem + calc_check_digit(stem)


NORTH, SOUTH = eic("X", "NORTHGRID"), eic("X", "SOUTHLINE")
ALDER, BIRCH, CEDAR, DOGWOOD = (eic("X", name) for name in ("ALDER", "BIRCH", "CEDAR", "DOGWOOD"))
BORDER, TERMINAL = eic("Z", "RIVERBORDER"), eic("Z", "LNGHARBOUR")

_PARTICIPANTS = [
    (NORTH, "Northgrid Transmission", "TSO"),
    (SOUTH, "Southline Gas Transport", "TSO"),
    (ALDER, "Alder Energy Trading", "shipper"),
    (BIRCH, "Birch Gas Supply", "shipper"),
    (CEDAR, "Cedar Commodities", "shipper"),
    (DOGWOOD, "Dogwood Power", "shipper"),
]
_POINTS = [
    (BORDER, "River Border", NORTH, SOUTH),
    (BORDER, "River Border", SOUTH, NORTH),
    (TERMINAL, "Harbour Terminal", NORTH, ""),
]
_HELD = [
    (ALDER, "ALDER-1", "firm", 900_000),
    (ALDER, "ALDER-1", "interruptible", 200_000),
    (BIRCH, "BIRCH-1", "firm", 750_000),
    (CEDAR, "CEDAR-1", "firm", 600_000),
    (CEDAR, "CEDAR-2", "interruptible", 100_000),
    (DOGWOOD, "DOGWOOD-1", "firm", 450_000),
]
_LOGINS = [
    ("Operator", "operator", None),
    ("TSO", "tso", NORTH),
    ("Adjacent TSO", "adjacent", SOUTH),
    ("Shipper", "shipper", ALDER),
    ("Rival shipper", "rival", BIRCH),
]


@dataclass(frozen=True)
class Login:
    role: str
    email: str
    password: str


def actor(code: str) -> Actor:
    return Actor("demo", Participant.objects.get(eic=code), can_act=True)


def point(code: str, tso: str = NORTH) -> Point:
    return Point.objects.get(code=code, tso__eic=tso)


def registry_files(today: date) -> dict[str, bytes]:
    start, end = today - timedelta(days=30), today + timedelta(days=365)
    holdings = [
        (NORTH, code, shipper, account, "entry", availability, start, end, quantity, "kWh/h")
        for code in (BORDER, TERMINAL)
        for shipper, account, availability, quantity in _HELD
    ]
    return {
        "participants": as_csv([("eic", "name", "role"), *_PARTICIPANTS]),
        "points": as_csv([("code", "name", "tso", "adjacent_tso"), *_POINTS]),
        "holdings": as_csv([[column.name for column in HOLDING_COLUMNS], *holdings]),
    }


def register(today: date) -> None:
    for kind, content in registry_files(today).items():
        import_file(kind=kind, content=content, actor=COMMAND_LINE)


def create_logins() -> list[Login]:
    if not settings.IS_DEMO:
        raise RuntimeError("Demo logins belong in the demo's database only.")
    logins, password = [], secrets.token_urlsafe(12)
    for role, name, code in _LOGINS:
        participant = actor(code).party if code else None
        user = people.admit(
            email=f"{name}@demo.example", participant=participant, can_act=True, actor=COMMAND_LINE
        )
        user.set_password(password)
        user.save()
        logins.append(Login(role, user.email, password))
    return logins
