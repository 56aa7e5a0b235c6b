import io
from datetime import UTC, datetime

import openpyxl
import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from auctions.models import Auction
from curtailment.models import Curtailment, Notice
from edigas import Interval
from exchange.delivering import courier
from exchange.jobs import uptime
from registry.models import Participant, Point
from tests.support import documents as make
from tests.support.access import ROWS, clients
from tests.support.codes import A, B
from tests.support.market import holding, load_holdings, text_of

HOSTILE = "=1+1<script>x</script>"


def pages(busy, letters="OTS"):
    """Each page, with each of these callers that it admits."""
    return [
        (letter, t.format(**vars(busy)))
        for methods, t, admitted in ROWS
        if "GET" in methods and not t.startswith(("/accounts/", "/api/v1/schema"))
        for letter in letters
        if letter in admitted
    ]


@pytest.mark.slow
@pytest.mark.sqlite
def test_names_stay_text_everywhere(market, busy, clock, mailoutbox):
    Participant.objects.update(name=HOSTILE, email="all@test.example")
    Point.objects.update(name=HOSTILE)
    market.send(
        make.request(HOSTILE),
        make.bid(A, 5, 1, auction=HOSTILE, name=HOSTILE),
        make.limits(make.limit(A, HOSTILE, 1, used=5, framework=HOSTILE)),
    )
    clock.run(hours=2)
    busy.auction = Auction.objects.get(contract_reference=HOSTILE).pk
    callers, shown = clients(market), 0
    for letter, url in pages(busy):
        response = callers[letter].get(url)
        if "html" in response["Content-Type"] or "xml" in response["Content-Type"]:
            text = text_of(response)
            assert "<script>x" not in text, url
            shown += "&lt;script&gt;x" in text
    assert shown > 50

    assert market.a.mail("ANA")[-1].contract_reference == HOSTILE
    for url in ("/credit/", f"/auctions/{busy.auction}/result/"):
        assert f"'{HOSTILE}" in market.tso.page(f"{url}?format=csv")
        sheet = openpyxl.load_workbook(
            io.BytesIO(b"".join(market.tso.web.get(f"{url}?format=xlsx")))
        ).active
        assert {cell.data_type for row in sheet for cell in row if cell.value == HOSTILE} == {"s"}
    courier.deliver_due()
    assert {mail.content_subtype for mail in mailoutbox if HOSTILE in mail.body} == {"plain"}


@pytest.mark.slow
def test_no_query_string_crashes_a_page(market, busy):
    values = (
        "\x00",
        "9" * 30,
        "9999-12-31",
        "0001-01-01T00:00:00Z",
        "2027-03-28T04:00Z/9999-12-31T23:59Z",
        "-1",
        "²",
    )
    names = (
        "page after search gas_day since party identification state known_at known_at_day "
        "known_at_time shipper point change period quantity participant"
    )
    callers = clients(market)
    for letter, url in pages(busy):
        for value in values:
            response = callers[letter].get(url, dict.fromkeys(names.split(), value))
            assert response.status_code < 500, (letter, url, value)
            if "GET" not in vars(response.wsgi_request):
                break  # Nothing looked at the query, so other values can make no difference.


@pytest.mark.slow
@pytest.mark.sqlite
def test_list_pages_take_no_more_queries_for_more_rows(market, busy):
    callers = clients(market)
    lists = [
        "/",
        "/home/",
        "/messages/",
        "/credit/",
        "/curtailments/",
        "/holdings/",
        "/audit/",
        "/people/",
        "/deliveries/",
        "/api/v1/auctions/",
        "/api/v1/notices/",
        "/auctions/feed.atom",
    ]

    def counts():
        found = {}
        for url in lists:
            for letter in "OTS":
                with CaptureQueriesContext(connection) as queries:
                    callers[letter].get(url)
                found[letter, url] = len(queries)
        return found

    before = counts()
    load_holdings(holding(A, "A1", 1000), holding(B, "B1", 5))
    for number in range(3):
        market.send(
            make.request(f"R{number}"),
            make.limits(make.limit(B, "L", number)),
            make.curtailment(make.curtailed(firm=1)),
        )
    assert counts() == before


def test_pages_carry_a_strict_content_security_policy(market, client):
    policy = client.get("/")["Content-Security-Policy"]
    assert "default-src 'self'" in policy
    assert "unsafe" not in policy


def test_errors_are_styled_for_people_and_json_for_systems(market, client):
    assert "Go to the auctions" in text_of(client.get("/nowhere/"))
    assert client.get("/api/v1/nowhere/").json()["error"]["code"] == "not_found"
    assert client.get("/api/v1/auctions/99/").json()["error"]["code"] == "not_found"


@pytest.mark.slow
@pytest.mark.sqlite
def test_the_api_description_is_valid_and_complete(db, capsys):
    call_command("spectacular", "--validate", "--fail-on-warn")
    assert "/api/v1/credit/uses/{reference}/" in capsys.readouterr().out


def test_readiness_and_metrics_tell_how_far_behind_the_platform_is(
    market, clock, client, settings, receiver
):
    settings.PLATFORM_METRICS_TOKEN = "secret"
    market.a.change(endpoint=receiver.url("a"))
    market.send(make.request(), make.request("LATER", publish_at=make.minute(1)))
    market.tso.post(b"rubbish")
    clock.move(seconds=90)
    assert client.get("/readyz").json()["status"] == "no worker"
    uptime.beat(uptime.Kind.WORKER, now=make.now())
    assert client.get("/readyz").json() == {"status": "late", "workers": 1, "seconds_late": 30}
    assert client.get("/metrics", headers={"Authorization": "Bearer wrong"}).status_code == 401
    lines = text_of(client.get("/metrics", headers={"Authorization": "Bearer secret"})).splitlines()
    assert {
        "capacity_oldest_pending_age_seconds 90.0",
        "capacity_due_work_lateness_seconds 30.0",
        "capacity_recent_refusals 1.0",
    } <= set(lines)


@pytest.mark.slow
def test_no_number_in_a_path_crashes_a_page(market, busy):
    huge, callers = dict.fromkeys(vars(busy), "9" * 25), clients(market)
    for methods, template, expected in ROWS:
        if "{" in template and expected != ".":
            response = callers[expected[0]].generic(methods.split(",")[0], template.format(**huge))
            assert response.status_code == 404, template


@pytest.mark.slow
def test_periods_until_further_notice_can_be_shown_and_edited(market, busy):
    forever = Interval(make.day(2).start, datetime(9999, 12, 31, 23, 59, tzinfo=UTC))
    market.send(
        make.request("LONG", period=forever, publish_at=make.minute(30)),
        make.limits(make.limit(A, "LONG", 5, period=forever)),
        make.curtailment(make.curtailed({"A1": [make.capacity(1, forever)]}), validity=forever),
    )
    busy.auction, busy.curtailment, busy.notice = (
        each.objects.latest("id").pk for each in (Auction, Curtailment, Notice)
    )
    assert all(market.tso.web.get(url).status_code < 500 for _, url in pages(busy, "T"))
