"""Using credit as a TSO's program does, in framework F and euros."""

from datetime import date

from django.core.files.uploadedfile import SimpleUploadedFile

from edigas import Interval
from edigas.gas_days import gas_day_start
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import A

USE_HEADER = "reference,shipper,framework,currency,amount,gas_day,until"


def draw(market, reference, amount, gas_day="2027-03-26", until=None, **changes):
    terms = {"shipper": A, "framework": "F", "currency": "EUR", "gas_day": gas_day, **changes}
    ends = {"until": until} if until else {}
    return market.tso.call("credit/uses/", reference=reference, amount=amount, **terms, **ends)


def patch(market, reference, **terms):
    return market.tso.api.patch(f"/api/v1/credit/uses/{reference}/", terms, "application/json")


def refusal(response):
    assert response.status_code == 409, response.content
    return response.json()["headroom"], response.json()["gas_day"]


def between(first, until):
    return Interval(*(gas_day_start(date.fromisoformat(day)) for day in (first, until)))


def limit(name, amount, first, until, shipper=A, **more):
    return make.limit(shipper, name, amount, period=between(first, until), **more)


def state_worked_example(market):
    """100 for January to June 2028, and 60 for July to December."""
    halves = (
        limit("H1", 100, "2028-01-01", "2028-07-01"),
        limit("H2", 60, "2028-07-01", "2029-01-01"),
    )
    market.send(make.limits(*halves, name="LIST"))


def figures(party, name, *gas_days, **query):
    """One figure of shipper A's position on each day, or None where it has no position."""
    found = (party.get("credit/positions/", shipper=A, gas_day=day, **query) for day in gas_days)
    return [rows[0][name] if rows else None for rows in found]


def reported(market):
    """The use of each limit in a fresh ANS."""
    assert market.tso.call("credit/reports/").status_code == 201
    report = market.tso.mail("ANS")[-1]
    return {each.identification: each.used for own in report.shippers for each in own.limits}


def upload(market, page, header, *rows, **typed):
    file = SimpleUploadedFile("credit.csv", "\n".join([header, *rows]).encode())
    return forms.submit(market.tso.web, page, file=file, **typed)
