"""Taking a document, and the work that falls due, cost the same however much else is stored.

The measure is the number of steps that SQLite's engine takes. It is exact, and a look-up by an
index takes as many in a large table as in a small one, so even a short history shows a scan.
"""

import re
from collections import Counter
from contextlib import contextmanager
from dataclasses import replace

import pytest
from django.db import connection

from auctions.models import AuctionSettings
from credit.models import CreditSettings
from edigas import Interval
from edigas.codes import Role
from exchange.jobs import due_work
from exchange.outbound import deliveries
from exchange.outbound.deliveries import Result
from spreadsheets.writing import as_csv
from tests.support import documents as make
from tests.support.codes import ADJACENT, POINT, TSO, A, B, C, eic
from tests.support.market import holding, load, load_holdings

pytestmark = pytest.mark.sqlite
DAYS_OF_HISTORY = 6
LEEWAY = 20  # Less than reading one row for each of those days takes.


class Meter:
    def __init__(self):
        self.steps, self.statement = {}, ""

    @contextmanager
    def __call__(self, label):
        steps = self.steps[label] = Counter()

        def note_statement(execute, sql, *rest):
            self.statement = sql
            return execute(sql, *rest)

        def count_step():
            steps[self.statement] += 1

        connection.connection.set_progress_handler(count_step, 1)
        with connection.execute_wrapper(note_statement):
            yield
        connection.connection.set_progress_handler(None, 1)


def trading_day(market, clock):
    """Every kind of document and of due work. Returns the steps that each took."""
    meter, today = Meter(), f"{make.now():%m%d}"

    def send(label, document):
        with meter(label):
            market.send(document)
        work(f"work after {label}")

    def work(label, **later):
        clock.move(**later)
        with meter(label):
            due_work.run_due()
        with meter(f"deliveries of {label}"):
            while claimed := deliveries.claim(limit=100, now=make.now()):
                deliveries.record([Result(each, make.now(), "200") for each in claimed])

    def request(name, mechanism, **terms):
        terms = {"invited": [A, B], "bidding": Interval(make.minute(), make.minute(15)), **terms}
        document = make.request(f"{name}{today}", mechanism, period=make.day(1), **terms)
        return replace(document, contract_reference=name)

    for version in (1, 2):
        limit = make.limit(C, "ONE", version + int(today), framework="OTHER")
        send(f"limit {version}", make.limits(limit, name=f"L{today}", version=version))
    send("request", request("UNIFORM", make.UNIFORM))
    send("first-come request", request("FIRST", make.FIRST_COME, start_price=1))
    send("clock request", request("CLOCK", make.CLOCK, start_price=1, publish_at=make.minute(1)))
    work("publication", minutes=1)
    for version in (1, 2):
        send(f"bid {version}", make.bid(A, 600, 1, auction="UNIFORM", name=today, version=version))
    send("trade", make.bid(B, 1000, auction="FIRST"))
    send("clock bid", make.bid(A, 1000, auction="CLOCK"))
    send("relay", make.curtailment(make.curtailed({"A1": 5}), to=A))
    send("total", make.curtailment(make.curtailed(firm=5), to=ADJACENT, to_role=Role.TSO))
    send("broadcast", make.curtailment(make.curtailed({"A1": 4, "B1": 4})))
    send("acknowledgement", make.acknowledgement(market.b.mail("12G")[-1]))
    work("round and reminders", minutes=11)
    work("closing and alerts", minutes=30)
    clock.run(make.day(1).start + 3 * make.HOUR)
    return meter.steps


def add_strangers():
    """Shippers and points with holdings and limits, which the day's documents never name."""
    shippers, points = (
        [eic(f"S{n:03}") for n in range(30)],
        [eic(f"P{n:03}", "Z") for n in range(30)],
    )
    load("participants", as_csv([("eic", "name", "role"), *((s, s, "shipper") for s in shippers)]))
    load("points", as_csv([("code", "name", "tso"), *((each, each, TSO) for each in points)]))
    load_holdings(*(holding(s, s, 5, point=p) for s, p in zip(shippers, points, strict=True)))
    return make.limits(*(make.limit(each, "ONE", 1, used=1) for each in shippers))


@pytest.mark.slow
def test_no_handler_and_no_due_work_reads_what_it_does_not_use(market, clock):
    market.a.change(endpoint="https://receiver.invalid")
    clock.move(make.day(3).start + 3 * make.HOUR)
    load_holdings(holding(A, "A1", 10**6, point=POINT), holding(B, "B1", 10**6, point=POINT))
    tso = market.tso.participant
    AuctionSettings.objects.create(tso=tso, security_percent=10, security_framework="F")
    CreditSettings.objects.create(tso=tso)
    market.send(make.limits(make.limit(A, "F", 10**9), make.limit(B, "F", 10**9)))
    for _ in range(2):
        small = trading_day(market, clock)
    market.send(add_strangers())
    for _ in range(DAYS_OF_HISTORY):
        large = trading_day(market, clock)

    grown = {
        re.sub(r"SELECT .*? FROM", "SELECT … FROM", " ".join(sql.split())): f"{label} (+{steps})"
        for label in small
        for sql, steps in (large[label] - small[label]).items()
        if steps > LEEWAY
    }
    assert not grown, "\n".join(f"{where}: {sql}" for sql, where in grown.items())


def test_credit_as_it_was_known_costs_in_proportion_to_the_limits(market):
    meter = Meter()
    for limits in (20, 200):
        market.send(make.limits(*(make.limit(A, f"L{number}", 1) for number in range(limits))))
        with meter(limits):
            market.tso.get("credit/positions/", known_at=make.now().isoformat())
    assert meter.steps[200].total() <= 10 * meter.steps[20].total()
