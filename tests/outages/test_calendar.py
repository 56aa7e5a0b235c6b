import lxml.html
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from edigas import Interval
from edigas.codes import Direction
from outages import pictures
from outages.models import Outage
from tests.support import documents as make
from tests.support.codes import ADJACENT, OWN_POINT, POINT, TSO
from tests.support.market import text_of
from tests.support.outages import (
    assert_all_agree,
    entries,
    events,
    fetch,
    listed,
    load_technical_data,
    publish,
    total,
)

FEEDS = ("/outages/feed.atom", "/outages/calendar.ics")
HOSTILE = "=1+1 <script>x</script> &amp; ]]> a,b;c\\n END:VEVENT"


@pytest.fixture(autouse=True)
def technical_data(market):
    load_technical_data()


def test_a_reason_stays_text_everywhere(market):
    publish(market, total(market, 2400), reason=HOSTILE)
    same = {"available": 2400, "unavailable": 900, "period": make.day(2), "reason": HOSTILE}
    assert_all_agree(version=1, status="62G", **same)
    assert "<script>x" not in text_of(fetch(f"/outages/{listed()[0]['id']}/"))
    assert f"'{HOSTILE}" in text_of(fetch("/outages/", format="csv"))
    publish(market)
    assert_all_agree(version=2, status="70G", **same)


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ({}, [1, 2, 3]),
        ({"tso": TSO, "point": POINT}, [1, 2]),
        ({"tso": ADJACENT}, []),
        ({"point": OWN_POINT}, [3]),
        ({"direction": "Z03"}, [2]),
        ({"from": "2027-03-29"}, [2, 3]),
        ({"until": "2027-03-30"}, [1]),
        ({"from": "2027-03-30", "until": "2027-03-31"}, [2]),
    ],
)
def test_every_form_of_the_calendar_takes_the_filters(market, query, expected):
    publish(
        market,
        total(market, 1, make.day(2)),
        total(market, 2, make.day(4), direction=Direction.EXIT),
        total(market, 3, make.day(300), point=OWN_POINT),
    )
    paths = sorted(f"/outages/{pk}/" for (pk,) in listed("id", **query))
    assert [int(figure) for (figure,) in listed("available", **query)] == expected
    page = lxml.html.fromstring(fetch("/outages/", **query).content)
    for links in (
        page.xpath("//tbody//a/@href"),
        page.xpath("//*[@class='timeline-row']/a/@href"),
        [each.link for each in entries(**query)],
        [each.url.value for each in events(**query)],
    ):
        assert sorted(link[link.index("/outages/") :] for link in links) == paths
    assert len(text_of(fetch("/outages/", format="csv", **query)).splitlines()) == len(paths) + 1


def test_a_wrong_filter_is_named_and_never_ignored(market, client):
    publish(market, total(market, 1))
    query = {"from": "2027-03-28", "until": "2027-03-28"}
    assert "give 2027-03-29 or later" in text_of(fetch("/outages/", **query))
    for path in (*FEEDS, "/api/v1/outages/"):
        assert client.get(path, query).status_code == 400
    umm = f"/api/v1/outages/{listed()[0]['id']}/umm/"
    assert [client.get(umm, {"version": n}).status_code for n in (1, 2, "x")] == [200, 404, 400]


@pytest.mark.parametrize("path", FEEDS)
def test_feeds_answer_conditional_requests(market, clock, client, path):
    def status(**headers):
        return client.get(path, headers=headers).status_code

    empty = fetch(path)["ETag"]
    clock.move(minutes=5)
    assert status(if_none_match=empty) == 304
    publish(market, total(market, 1))
    assert status(if_none_match=empty) == 200
    clock.move(minutes=5)
    seen = fetch(path)
    assert status(if_none_match=seen["ETag"]) == 304
    assert status(if_modified_since=seen["Last-Modified"]) == 304
    publish(market, total(market, 2))
    for _ in range(2):
        assert status(if_none_match=seen["ETag"]) == 200
        assert status(if_modified_since=seen["Last-Modified"]) == 200
        clock.move(minutes=5)


def test_the_chart_shows_the_lowest_total_that_is_not_dismissed(market):
    publish(market, total(market, 2000, make.days(2, 4)))
    publish(market, total(market, 1000, make.day(3)), subject="second")
    publish(market, total(market, 0, make.day(4)), subject="third")
    publish(market, subject="third")
    chart = pictures.capacity_chart(Outage.objects.first(), make.days(1, 5))
    available, technical = ([y for _, _, y in line.steps] for line, _ in chart.lines)
    assert (available, set(technical)) == ([3300, 2000, 1000, 2000, 3300], {3300})


def test_an_outage_until_further_notice_can_be_shown(market):
    forever = Interval(make.day(2).start, make.now().replace(year=9999, month=12, day=31, hour=23))
    publish(market, total(market, 1, forever))
    for path in ("/outages/", f"/outages/{listed()[0]['id']}/", *FEEDS):
        assert "further notice" in text_of(fetch(path)).replace("\r\n ", "")


def test_a_hundred_times_the_outages_take_no_more_queries(market, clock):
    def counts():
        found = {}
        for path in ("/outages/", "/outages/?format=csv", "/api/v1/outages/", *FEEDS):
            with CaptureQueriesContext(connection) as queries:
                market.a.api.get(path)
            found[path] = len(queries)
        return found

    publish(market, total(market, 1))
    assert market.a.token
    before = counts()
    points = (POINT, OWN_POINT)
    publish(market, *(total(market, n, make.day(n), point=points[n % 2]) for n in range(100)))
    clock.run(days=3)
    assert counts() == before
