"""What every party is shown. It runs on every release, so it uses only what they all have."""

from datetime import date, timedelta

from tests.support.codes import POINT
from tests.support.market import Party

ROUTES = [
    "auctions/",
    "credit/ledger/",
    "credit/limits/",
    "credit/positions/",
    "credit/uses/",
    "credit/warnings/",
    "holdings/",
    "holdings/sold-back/",
    "mailbox/",
    "notices/",
]


def shown_to(code):
    party = Party(code)
    shown = {route: party.get(route) for route in ROUTES}
    details = [
        *(f"auctions/{each['id']}/bids/" for each in shown["auctions/"]),
        *(f"notices/{each['id']}/" for each in shown["notices/"]),
        *(["curtailments/"] if party.participant.is_tso else []),
    ]
    documents = [f"/api/v1/mailbox/{each['id']}/document/" for each in shown["mailbox/"]]
    return {
        **shown,
        **{route: party.get(route) for route in details},
        **{path: party.api.get(path).content.decode() for path in documents[-3:]},
    }


def shown_in_format_2(code):
    party = Party(code)
    days = (date(2027, 3, 26) + timedelta(days=n) for n in range(9))
    shown = {f"{day}": party.get("holdings/positions/", point=POINT, gas_day=day) for day in days}
    return shown | {
        route: party.get(route) for route in ["congestions/"] * party.participant.is_tso
    }


def assert_still_shown(before, now, where):
    """Today's answers may have more fields, but no other values."""
    if isinstance(before, dict):
        for name, value in before.items():
            assert_still_shown(value, now[name], f"{where} {name}")
    elif isinstance(before, list):
        assert len(before) == len(now), f"{where}: was {before!r:.500}, is {now!r:.500}"
        for each, other in zip(before, now, strict=True):
            assert_still_shown(each, other, where)
    else:
        assert before == now, f"{where}: was {before!r}, is {now!r}"


def usable(party, gas_day):
    rows = party.get("holdings/positions/", point=POINT, gas_day=gas_day)
    return {row["account"]: row["usable"] for row in rows}
