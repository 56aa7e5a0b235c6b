"""Input that a route does not know is named, or refused if the caller prefers that."""

import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from congestion.models import Congestion
from credit.models import Use
from tests.support import documents as make
from tests.support.codes import POINT, A

STRICT = {"Prefer": "handling=strict"}
JSON = "application/json"
USE = {"shipper": A, "framework": "F", "currency": "EUR", "amount": "1", "gas_day": "2027-03-26"}


def test_every_route_names_it_or_refuses_it_and_writes_nothing(market):
    for template, methods in market.a.api.get("/api/v1/schema/").json()["paths"].items():
        url = re.sub(r"\{\w+\}", "999", template) + "?colour=red"
        for method in map(str.upper, methods):
            api = market.tso.api
            if api.generic(method, url).status_code == 403:
                api = market.a.api
            assert api.generic(method, url)["Ignored-Input"] == "colour", (method, url)
            with CaptureQueriesContext(connection) as queries:
                refused = api.generic(method, url, headers=STRICT)
            (fault,) = refused.json()["error"]["faults"]
            assert (refused.status_code, fault["field"]) == (400, "colour")
            assert all(each["sql"].lstrip().startswith("SELECT") for each in queries)


def test_fields_of_a_body(market):
    market.send(make.limits(make.limit(A, "L", 100)))
    url, body = "/api/v1/credit/uses/", {"reference": "U", **USE, "end": "2027-04-01", "id": 7}
    refused = market.tso.api.post(url, body, JSON, headers=STRICT)
    assert [each["field"] for each in refused.json()["error"]["faults"]] == ["end", "id"]
    assert not Use.objects.exists()
    taken = market.tso.api.post(url, body, JSON)
    assert (taken.status_code, taken["Ignored-Input"]) == (201, "end, id")
    known = market.tso.api.post(url, {"reference": "V", **USE}, JSON, headers=STRICT)
    assert (known.status_code, "Ignored-Input" in known) == (201, False)


def test_a_misspelt_cap_does_not_start_an_auction_without_one(market):
    day = make.day(9)
    order = {"reference": "C", "point": POINT, "direction": "Z02", "capacity": "0"}
    order |= {"start": day.start, "end": day.end}
    order["buy_back"] = {"ends_at": make.day(8).start, "cpa": "2"}
    refused = market.tso.api.post("/api/v1/congestions/", order, JSON, headers=STRICT)
    assert [each["field"] for each in refused.json()["error"]["faults"]] == ["buy_back.cpa"]
    assert not Congestion.objects.exists()


@pytest.mark.parametrize(
    "method, path, body, named",
    [
        ("GET", "mailbox/?after=0&document_code=AOE&state=queued", "", None),
        ("GET", "mailbox/?state=queued&state=failed", "", "state"),
        ("HEAD", "mailbox/?stat=queued", "", "stat"),
        ("GET", "mailbox/?a%0D%0Ab=1&%C3%A9,=2&=3", "", 'a%0D%0Ab, %C3%A9%2C, ""'),
        ("GET", "mailbox/", '{"after": 5}', "after"),
        ("POST", "credit/reports/?after=1", '{"shipper": [], "\\ud800": 1}', "after, shipper, %3F"),
        ("POST", "curtailments/9/lift/", "from=tomorrow", "body"),
        ("POST", "curtailments/9/lift/", "{}", None),
        ("POST", "documents/", '{"not": "XML"}', None),
    ],
)
def test_what_is_named(market, method, path, body, named):
    answer = market.tso.api.generic(method, f"/api/v1/{path}", body, JSON)
    assert answer.get("Ignored-Input") == named


def test_a_flood_of_names_and_a_body_that_is_not_json(market):
    market.send(make.limits(make.limit(A, "L", 100)))
    flood = market.tso.call("credit/reports/", **{f"{each:0200}"[::-1]: 1 for each in range(999)})
    assert (flood.status_code, len(flood["Ignored-Input"]) < 2000) == (201, True)
    assert market.tso.api.post("/api/v1/credit/reports/", "{", JSON).status_code == 400


@pytest.mark.parametrize(
    "preferences, status",
    [
        ('respond-async, Handling = "strict"; x', 400),
        ("handling=lenient, handling=strict", 200),
        ("mishandling=strict", 200),
    ],
)
def test_among_other_preferences(db, client, preferences, status):
    answer = client.get("/api/v1/auctions/?x=1", headers={"Prefer": preferences})
    assert answer.status_code == status
