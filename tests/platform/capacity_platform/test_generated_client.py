"""What openapi-python-client makes of the API's description can do all that the API does."""

import io
import re
import sys

import pytest
from django.test import Client

import edigas
from tests.support import documents as make
from tests.support.access import ROWS
from tests.support.codes import POINT, A
from tests.support.generated_client import client_of, generate, module
from tests.support.market import HOLDING_HEADER, as_csv, holding

pytestmark = [pytest.mark.sqlite, pytest.mark.slow]

# For the routes that require a query.
QUERY = {"from": "2027-03-01", "until": "2027-04-01", "point": POINT, "gas_day": "2027-03-26"}


@pytest.fixture(scope="module")
def operations(tmp_path_factory):
    """By method and path: what the description says, and the client's module for it."""
    folder, description = tmp_path_factory.mktemp("client"), Client().get("/api/v1/schema/").json()
    generate(description, folder)
    sys.path.insert(0, str(folder))
    yield {
        (method.upper(), path): (each, module(f"api.{each['tags'][0]}.{each['operationId']}"))
        for path, methods in description["paths"].items()
        for method, each in methods.items()
    }
    sys.path.remove(str(folder))


def described(operations, method, url):
    alike = (key for key in operations if re.fullmatch(re.sub(r"\{\w+\}", "[^/]+", key[1]), url))
    (key,) = [key for key in alike if key[0] == method]
    return key


def test_every_route_is_an_operation_and_what_it_answers_is_understood(operations, market, busy):
    """The access tables list every route, so a new one is covered without a word here."""
    callers, seen = {"T": market.tso, "S": market.a}, set()
    for methods, template, admitted in ROWS:
        url = template.format(**vars(busy))
        if not url.startswith("/api/v1/") or url == "/api/v1/schema/":
            continue
        for method in methods.split(","):
            seen.add(key := described(operations, method, url))
            description, generated = operations[key]
            takes_a_body = "body" in generated.sync_detailed.__annotations__
            assert takes_a_body == ("requestBody" in description), key
            names = [each["name"] for each in description["parameters"]]
            query = {name: QUERY[name] for name in names if name in QUERY}
            for letter in {*admitted} & {*callers} if method == "GET" else ():
                client = client_of(callers[letter])
                answer = client.get_httpx_client().get(url, params=query)
                assert answer.status_code == 200, (key, answer.text)
                parsed = generated._parse_response(client=client, response=answer)
                if hasattr(parsed, "payload"):
                    assert parsed.payload.read() == answer.content
                else:
                    assert parsed.additional_properties == {}, key
    assert seen == set(operations)


def test_a_buy_back_and_a_curtailment_from_end_to_end(operations, market, clock):
    tso, shipper, models = client_of(market.tso), client_of(market.a), module("models")

    def call(name, client, *arguments, status=200, **options):
        (generated,) = [each for said, each in operations.values() if said["operationId"] == name]
        answer = generated.sync_detailed(*arguments, client=client, **options)
        assert answer.status_code == status, answer.content
        return answer.parsed

    def file(content):
        return module("types").File(io.BytesIO(content))

    def send(document, status=200):
        answer = call("documents_create", tso, body=file(edigas.write(document)), status=status)
        return edigas.read(answer.payload.read())

    holdings = file(as_csv([HOLDING_HEADER, holding(A, "A1", 1000)]))
    assert call("holdings_create", tso, body=holdings).reading.rows == 1
    assert send(make.request()).is_positive
    assert not send(make.request("ELSEWHERE", point="NONE"), status=422).is_positive

    (auction,) = call("auctions_list", shipper).results
    for reference in ("B1", "B2"):
        bid = models.NewBidRequest(reference=reference, quantity="300", price="1.5")
        call("auctions_bids_create", shipper, auction.id, body=bid, status=201)
    terms = models.BidTermsRequest(quantity="400", price="1.25")
    assert call("auctions_bids_update", shipper, auction.id, "B1", body=terms).version == 2
    call("auctions_bids_destroy", shipper, auction.id, "B2", status=204)
    terms.quantity = "1001"
    refusal = call("auctions_bids_update", shipper, auction.id, "B1", body=terms, status=422)
    assert refusal.error.faults[0].field == "quantity"

    clock.run(hours=3)
    code = models.MailboxListDocumentCode("ANA")
    (entry,) = call("mailbox_list", shipper, document_code=code).results
    result = edigas.read(call("mailbox_document_retrieve", shipper, entry.id).payload.read())
    assert [(each.bidder_reference, each.allocated_quantity) for each in result.bids] == [
        ("B1", 400)
    ]

    assert send(make.curtailment(make.curtailed({"A1": 1}), to=A)).is_positive
    (notice,) = call("notices_list", shipper).results
    call("notices_acknowledge_create", shipper, notice.id, status=204)
    assert call("notices_retrieve", tso, notice.id).state == "acknowledged"


def test_xml_comes_under_the_type_that_is_asked_for(market, busy):
    url = f"/api/v1/mailbox/{busy.message}/document/"
    for accept in ("application/xml", "application/octet-stream"):
        assert market.a.api.get(url, headers={"Accept": accept})["Content-Type"] == accept
