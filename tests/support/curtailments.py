"""Ordering cuts, loading what they go by, and reading what was told."""

from edigas import Interval
from spreadsheets.writing import as_csv
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import POINT, TSO, A, B, C, D
from tests.support.market import HOLDING_HEADER, holding

JANUARY, MARCH = "2027-01-10T10:00:00Z", "2027-03-03T10:00:00Z"


def told(party, code="12G"):
    """Each document as its version, and the quantities by account or availability."""
    return [
        (
            document.version,
            {
                str(getattr(each, "account", None) or each.availability.label): [
                    p.quantity for p in each.periods
                ]
                for point in document.points
                for each in (*point.accounts, *point.totals)
            },
        )
        for document in party.mail(code)
    ]


def hours(first, after):
    return Interval(make.day(1).start + first * make.HOUR, make.day(1).start + after * make.HOUR)


NEW = "/curtailments/new/"


def preview(market, capacity, code=POINT):
    point = market.tso.participant.points.get(code=code)
    return forms.submit(
        market.tso.web, NEW, button="preview", form__0__point=point.pk, form__0__capacity=capacity
    )


# Bought back from A; firm held by A; usable by A, B and C. The new total is 2400.
WORKED_EXAMPLE = [
    (0, 1000, [800, 800, 800]),
    (300, 700, [622, 889, 889]),
    (600, 400, [400, 1000, 1000]),
    (1000, 0, [0, 1000, 1300]),
]


def order(market, **changed):
    period = make.day(2)
    terms = {"reference": "BB", "point": POINT, "direction": "Z02", "capacity": "2400"}
    terms |= {"start": period.start, "end": period.end}
    return market.tso.call("congestions/", **terms | changed)


def flags(market):
    return [each["is_out_of_date"] for each in market.tso.get("curtailments/")]


def latest(market):
    return [next(iter(told(each)[-1][1].values())) for each in market.shippers[:3]]


def post_file(market, path, header, *rows, **query):
    return market.tso.api.post(
        f"/api/v1/{path}/", as_csv([header, *rows]), "text/csv", query_params=query
    )


def post_holdings(market, *rows, **query):
    """A row may end in its contract, and then in its time of contracting."""
    header = (*HOLDING_HEADER, "contract", "contracted_at")
    return post_file(market, "holdings", header, *((*row, "", "")[:12] for row in rows), **query)


def load_ranks(market):
    """A holds 1000 firm. B has 100 interruptible since January, C 100 and D 300 since March."""
    answer = post_holdings(
        market,
        (*holding(A, "A1", 1000), "A-F"),
        (*holding(B, "B1", 100, "interruptible"), "B-I", JANUARY),
        (*holding(C, "C1", 100, "interruptible"), "C-I", MARCH),
        (*holding(D, "D1", 300, "interruptible"), "D-I", MARCH),
    )
    assert answer.status_code == 200, answer.content


def nomination(account, quantity, period=None):
    period = period or make.day(2)
    return TSO, POINT, account, "entry", period.start, period.end, quantity, "kWh/h"


def post_nominations(market, *rows):
    header = "tso", "point", "account", "direction", "start", "end", "quantity", "unit"
    return post_file(market, "nominations", header, *rows)


def tariff(price="0.004", factor=3, by="day", *, availability="interruptible", period=None):
    period = period or make.days(-1, 30)
    terms = price, "kWh/h", "EUR", factor, by
    return TSO, POINT, "entry", availability, period.start, period.end, *terms


def post_tariffs(market, *rows):
    header = "tso point direction availability start end price unit currency factor by"
    return post_file(market, "tariffs", header.split(), *rows)
