"""Links, bodies and the API's description, as far as they need no real server."""

import io
import json
import re

import jsonschema
import pytest
from django.core.checks import run_checks
from django.core.management import call_command
from django.urls import get_resolver

from api.schema import JSON
from auctions.models import Auction
from capacity_platform.bodies import MAY_CARRY_A_BID
from capacity_platform.server import adopt_address
from exchange.models import Letter
from tests.support import documents as make


@pytest.mark.parametrize(
    ("url", "is_refused"),
    [
        ("https://capacity.example:8443", False),
        ("http://[::1]:8000", False),
        ("https://tso.example/capacity", True),
        ("https://capacity.example?x", True),
        ("capacity.example", True),
    ],
)
def test_a_public_address_with_a_sub_path_is_refused_at_start(settings, url, is_refused):
    settings.PLATFORM_URL = url
    found = run_checks(tags=["settings"])
    assert any("sub-path" in each.msg for each in found) == is_refused


def test_without_a_public_address_links_name_the_port_that_is_served(settings):
    settings.PLATFORM_URL, settings.ALLOWED_HOSTS = "http://127.0.0.1:8000", []
    adopt_address("0.0.0.0:9000")
    assert settings.PLATFORM_URL == "http://127.0.0.1:9000"


def test_links_are_public_behind_a_proxy_that_passes_on_no_host(
    market, client, settings, monkeypatch
):
    settings.PLATFORM_URL = "https://capacity.example"
    email = market.a.user.email
    client.post("/accounts/password/reset/", {"email": email}, headers={"Host": "127.0.0.1:8000"})
    body = Letter.objects.get(address=email).body
    assert "https://capacity.example/accounts/password/reset/key/" in body
    assert "127.0.0.1" not in body

    monkeypatch.setattr("api.paging.PAGE_SIZE", 1)
    market.send(make.request("1"), make.request("2"))
    link = client.get("/api/v1/auctions/?state=open", headers={"Host": "127.0.0.1"}).json()["next"]
    first = Auction.objects.earliest("id").pk
    assert link == f"https://capacity.example/api/v1/auctions/?after={first}&state=open"


@pytest.mark.parametrize(
    ("framing", "status"),
    [({"CONTENT_LENGTH": "99"}, 400), ({"HTTP_TRANSFER_ENCODING": "chunked"}, 411)],
)
def test_a_body_that_another_server_passes_on_short_is_refused(market, framing, status):
    stream = {"wsgi.input": io.BytesIO(b"{}")}
    response = market.tso.api.generic("POST", "/api/v1/credit/reports/", **framing, **stream)
    assert response.status_code == status


def test_the_routes_that_closing_waits_for_exist():
    for route in MAY_CARRY_A_BID:
        app, name = route.split(":")
        assert name in get_resolver().namespace_dict[app][1].reverse_dict


@pytest.mark.slow
@pytest.mark.sqlite
def test_the_description_has_every_error_that_a_route_gives(market, busy, settings):
    printed = io.StringIO()
    call_command(
        "spectacular", "--validate", "--fail-on-warn", "--format=openapi-json", stdout=printed
    )
    description, seen = json.loads(printed.getvalue()), set()

    def attempt(party, method, template, body=b"", content_type=JSON, query="", **more):
        path = re.sub(r"\{\w+\}", "999", template) + query
        response = party.api.generic(method.upper(), path, body, content_type, **more)
        described = description["paths"][template][method]["responses"][str(response.status_code)]
        if response.status_code >= 400:
            seen.add(response.status_code)
            schema = described["content"][response["Content-Type"]]["schema"]
            if response["Content-Type"] == JSON:
                jsonschema.validate(response.json(), in_json_schema({**description, **schema}))
            assert ("Retry-After" in response) == ("headers" in described)

    for template, methods in description["paths"].items():
        for method in methods:
            attempt(market.a, method, template, query="?after=x")
            attempt(market.tso, method, template, b"{}")
            attempt(market.tso, method, template, HTTP_AUTHORIZATION="Bearer wrong")
            if method == "post":
                attempt(market.tso, method, template, b"x", "text/plain")
                attempt(market.tso, method, template, b"x", CONTENT_LENGTH=str(2**30))
    use = {"reference": "V", "shipper": market.a.eic, "framework": "F", "currency": "EUR"}
    use |= {"amount": "999", "gas_day": "2027-03-26"}
    attempt(market.tso, "post", "/api/v1/credit/uses/", json.dumps(use))
    settings.PLATFORM_API_RATE = 0
    attempt(market.tso, "get", "/api/v1/mailbox/")
    assert seen == {400, 401, 403, 404, 409, 413, 415, 422, 429}


def in_json_schema(node):
    """OpenAPI 3.0 has its own way to allow null."""
    if not isinstance(node, dict):
        return node
    nullable = {"type": [node.get("type"), "null"]} if node.get("nullable") is True else {}
    return {name: in_json_schema(inner) for name, inner in node.items()} | nullable
