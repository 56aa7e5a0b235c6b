"""Fills a database through the release that wrote storage format 1, and backs it up."""

import json
import sys
from datetime import timedelta
from pathlib import Path

import time_machine
from django.core.management import call_command
from django.db import transaction
from showing import shown_to

from auctions.models import Auction, AuctionSettings
from edigas import Interval
from edigas.codes import Cause
from exchange import due_work, intake
from tests.support import documents as make
from tests.support.codes import ADJACENT, TSO, A, B, C, D
from tests.support.market import Market, holding, load_holdings


def main(endpoint):
    call_command("migrate", verbosity=0)
    with time_machine.travel("2027-03-26T09:00Z", tick=False) as traveller:
        fill(Market(), traveller, endpoint)
        call_command("backup", "backup", stdout=sys.stderr)
        with transaction.atomic():
            shown = {code: shown_to(code) for code in (TSO, ADJACENT, A, B)}
            transaction.set_rollback(True)
    Path("shown.json").write_text(json.dumps(shown))


def fill(market, traveller, endpoint):
    market.b.change(endpoint=endpoint)
    assert market.tso.user and market.operator_user
    load_holdings(
        *(holding(code, f"{name}1", 1000) for code, name in ((A, "A"), (B, "B"), (C, "C"))),
        holding(C, "C1", 300, "interruptible"),
        holding(D, "D1", 500, direction="exit"),
    )
    market.send(make.limits(*(make.limit(code, "L", 1000) for code in (A, B, C))))
    booking = {"framework": "F", "currency": "EUR", "amount": "50.25", "gas_day": "2027-03-28"}
    assert market.tso.call("credit/uses/", reference="U", shipper=A, **booking).status_code == 201

    soon = Interval(make.minute(), make.minute(5))
    market.send(
        make.request("CLOSED", quantity=100, bidding=soon, period=make.day(3)),
        make.bid(A, 100, 2, auction="CLOSED"),
        make.request("CANCELLED"),
        make.request("CANCELLED", quantity=0, version=2),
        make.request("SCHEDULED", publish_at=make.minute(30)),
        make.request("PUBLISHED", bidding=Interval(make.minute(30), make.minute(60))),
        make.request("FIRST", make.FIRST_COME, quantity=50, cap=1, period=make.day(4)),
        make.bid(B, 20, auction="FIRST"),
        make.request("CLOCK", make.CLOCK, quantity=100, start_price=1, period=make.day(5)),
        make.bid(C, 40, auction="CLOCK"),
    )
    AuctionSettings(tso=market.tso.participant, security_percent=10, security_framework="F").save()
    market.send(make.request("OPEN", quantity=300), make.bid(A, 300, 2, auction="OPEN"))
    traveller.shift(timedelta(minutes=10))
    due_work.run_due()
    assert set(Auction.objects.values_list("state", flat=True)) == set(Auction.State)

    def cut(quantity, day):
        return [make.capacity(quantity, make.day(day), cause=Cause.UNPLANNED)]

    shares = {name: cut(800, 2) for name in ("A1", "B1", "C1")}
    by_form = make.curtailment(make.curtailed(shares), name="SHARES", validity=make.day(2))
    intake.submit(by_form, actor=market.tso.actor, now=make.now())
    market.send(
        make.curtailment(make.curtailed(firm=cut(2000, 6)), name="TOTAL", validity=make.day(6)),
        make.curtailment(make.curtailed({"B1": cut(1, 3)}), name="LIFTED", validity=make.day(3)),
    )
    lifted = market.tso.get("curtailments/")[-1]["id"]
    assert market.tso.call(f"curtailments/{lifted}/lift/").status_code == 204
