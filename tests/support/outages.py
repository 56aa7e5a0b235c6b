"""Published outages, and what an outsider reads of them with parsers of its own."""

import html
import re
from decimal import Decimal

import feedparser
import lxml.html
import vobject
from django.test import Client

import edigas
from edigas.codes import Direction, Unit
from outages import publishing
from spreadsheets.writing import as_csv
from tests.support import documents as make
from tests.support import official
from tests.support.codes import OWN_POINT, POINT, SHIPPERS, TSO, ZONE
from tests.support.market import holding, load, load_holdings, text_of


def technical_file(entry=3300):
    header = ("code", "name", "tso", "technical_entry", "technical_exit", "balancing_zone")
    rows = [(POINT, "Border", TSO, entry, 1000, ZONE), (OWN_POINT, "Storage", TSO, 500, "", ZONE)]
    return as_csv([header, *rows])


def load_technical_data(entry=3300):
    load("points", technical_file(entry))


def maintenance(**changed):
    """The body of a request: 2400 on a gas day 53 days ahead, with the cut sent a week before."""
    terms = {"reference": "WORKS", "point": POINT, "direction": "Z02", "capacity": "2400"}
    terms |= {"start": make.day(53).start, "end": make.day(53).end, "notify_at": make.day(46).start}
    terms |= {"publish": True, "reason": "Pipe inspection", **changed}
    return {name: value for name, value in terms.items() if value is not None}


def announce(market, **changed):
    response = market.tso.call("congestions/", **maintenance(**changed))
    assert response.status_code == 201, response.content
    return response.json()


def load_holdings_for_a_year(**firm):
    """A, B and C hold 1000 firm each, and C 300 interruptible too. `A=400` changes one."""
    year, held = make.days(-1, 365), {"A": 1000, "B": 1000, "C": 1000, **firm}
    load_holdings(
        *(holding(SHIPPERS["ABCDE".index(n)], f"{n}1", q, period=year) for n, q in held.items()),
        holding(SHIPPERS[2], "C1", 300, "interruptible", period=year),
    )


def figures_told(*shippers):
    """For each, the first figure of every notice that it has had."""
    return [
        [int(each.points[0].accounts[0].periods[0].quantity) for each in shipper.mail("12G")]
        for shipper in shippers
    ]


def total(market, quantity, period=None, *, point=POINT, **other):
    terms = {"direction": Direction.ENTRY, "unit": Unit.KWH_PER_HOUR, "is_planned": True, **other}
    return publishing.Total(
        point=market.tso.participant.points.get(code=point),
        period=period or make.day(2),
        quantity=Decimal(quantity),
        **terms,
    )


def publish(market, *totals, subject="test", reason="Pipe inspection"):
    publishing.publish(
        subject=subject, tso=market.tso.participant, totals=totals, reason=reason, now=make.now()
    )


def fetch(path, **query):
    response = Client().get(path, query)
    assert response.status_code == 200, path
    return response


def listed(*names, **query):
    rows = fetch("/api/v1/outages/", **query).json()["results"]
    return [tuple(row[name] for name in names) for row in rows] if names else rows


def umm_of(row, **query):
    content = fetch(f"/api/v1/outages/{row['id']}/umm/", **query).content
    official.assert_all_valid([content])
    return edigas.read(content)


def entries(**query):
    feed = feedparser.parse(fetch("/outages/feed.atom", **query).content)
    assert (feed.version, feed.bozo) == ("atom10", False)
    return feed.entries


def events(**query):
    calendar = vobject.readOne(
        fetch("/outages/calendar.ics", **query).content.decode(), validate=True
    )
    return calendar.contents.get("vevent", [])


def plain(text):
    return " ".join(text.replace("\u202f", "").split())


def assert_all_agree(*, version, status, available, unavailable, period, reason):
    """The one outage is this, in the API, the UMM, both feeds and on the page."""
    (row,), (entry,), (event,) = listed(), entries(), events()
    label = {"62G": "active", "69G": "inactive", "70G": "dismissed"}[status]
    assert (row["version"], row["status"], row["reason"]) == (version, status, reason)
    assert (row["available"], row["unavailable"]) == (str(available), str(unavailable))
    assert f"{row['start'][:16]}Z/{row['end'][:16]}Z" == str(period)
    umm = umm_of(row)
    assert (umm.version, umm.status, umm.period, umm.reason) == (version, status, period, reason)
    assert (umm.available_quantity, umm.unavailable_quantity) == (available, unavailable)
    assert (event.dtstart.value, event.dtend.value) == (period.start, period.end)
    assert int(event.sequence.value) == version - 1
    assert event.status.value == ("CANCELLED" if status == "70G" else "CONFIRMED")
    assert entry.updated[:19] == row["published_at"][:19]
    for title, summary in (
        (entry.title, html.unescape(entry.summary)),
        (event.summary.value, event.description.value),
    ):
        assert f": {unavailable} kWh/h unavailable" in plain(title)
        said = rf"Available: {available} kWh/h.*Status: {label}\. Version {version}:"
        assert re.search(said, plain(summary))
        assert summary.endswith(f"Reason: {reason}")
    (cells,) = lxml.html.fromstring(text_of(fetch("/outages/"))).xpath("//tbody/tr")
    _, about, left, lost, state = (plain(cell.text_content()) for cell in cells)
    assert about.endswith(plain(reason))
    assert (left.split(" kWh/h")[0], lost) == (str(available), f"{unavailable} kWh/h")
    assert re.fullmatch(rf"{label.capitalize()}(, running)? version {version}", state)
