"""The access tables: each route's methods, its path, and the letters of those it admits."""

from django.test import Client

from tests.support.market import person, signed_in
from tests.support.needs import ROOT

_TABLES = sorted((ROOT / "tests" / "platform" / "capacity_platform" / "access").glob("*.txt"))
ROWS = [line.split() for table in _TABLES for line in table.read_text().splitlines()]
# An administrator of each. A table names one only where an acting member is not admitted.
ADMINISTRATORS = {"T": "A", "S": "B", "2": "3"}


def clients(market):
    """Acting members have their participant's token too; the others only a session."""
    found = {"-": Client(), "O": market.operator}
    for letter, party in zip(
        "T1S2", (market.tso, market.adjacent, market.a, market.b), strict=True
    ):
        found[letter] = party.web
        party.web.defaults["HTTP_AUTHORIZATION"] = f"Bearer {party.token}"
    for letter, party in (("t", market.tso), ("s", market.a)):
        found[letter] = signed_in(
            person(f"{letter}@test.example", party.participant, can_act=False)
        )
    for member, party in zip(ADMINISTRATORS, (market.tso, market.a, market.b), strict=True):
        found[ADMINISTRATORS[member]] = party.administration
    return found
