"""Fills a database through the release that wrote storage format 2, and backs it up."""

import json
import sys
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import dropped_uses
import old_alerts
import time_machine
from django.conf import settings
from django.core.management import call_command
from django.db import transaction
from showing import shown_in_format_2, shown_to

from curtailment.models import Curtailment
from edigas import Identifier, Interval
from edigas.codes import Direction
from exchange import due_work
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import ADJACENT, POINT, TSO, A, B
from tests.support.market import Market, load_worked_example
from tests.support.partner import Partner, key_folder

# Each curtailment has a gas day of its own, counted from 26 March 2027.
RUNNING, RESHARED, OVERRULED, LIFTED, BUYING, ROOMY, FIRM_TOTAL, RELAYED, STALE = range(9)


def main(endpoint):
    call_command("migrate", verbosity=0)
    settings.PLATFORM_AS4_KEYS = key_folder(Path("keys").resolve())
    with time_machine.travel("2027-03-26T09:00Z", tick=False) as traveller:
        market, partner = Market(), Partner(A)
        partner.agree(market.a)
        partner.close()
        Path("partner.pem").write_bytes(partner.keys.signing.to_pem())
        dropped_uses.fill()
        fill(market, traveller, endpoint)
        old_alerts.fill(endpoint)
        call_command("backup", "backup", stdout=sys.stderr)
        with transaction.atomic():
            shown = {
                code: shown_to(code) | shown_in_format_2(code) for code in (TSO, ADJACENT, A, B)
            }
            transaction.set_rollback(True)
    Path("shown.json").write_text(json.dumps(shown))


def fill(market, traveller, endpoint):
    """A, B and C hold 1000 firm each, and C 300 interruptible too."""
    market.b.change(endpoint=endpoint)
    assert market.tso.user and market.operator_user
    load_worked_example()

    def order(day, capacity="2400", **more):
        period = make.day(day)
        terms = {"point": POINT, "direction": "Z02", "start": period.start, "end": period.end}
        answer = market.tso.call("congestions/", reference=day, capacity=capacity, **terms | more)
        assert answer.status_code == 201, answer.content
        return answer.json()["curtailment"]

    def sell(day, quantity):
        name = f"SALE-{day}"
        request = make.request(name, make.FIRST_COME, cap=1, period=make.day(day))
        market.send(request, make.bid(A, quantity, auction=name))

    order(RUNNING, remark="A compressor is out")
    reshared = order(RESHARED)
    sell(RESHARED, 300)
    assert market.tso.call(f"curtailments/{reshared}/reshare/").status_code == 200
    overrule(market, make.day(OVERRULED))
    assert market.tso.call(f"curtailments/{order(LIFTED)}/lift/").status_code == 204
    order(BUYING, buy_back={"ends_at": make.minute(60), "cap": "3"})
    market.send(make.bid(A, 300, 2, auction=str(BUYING)))
    assert order(ROOMY, capacity="3500") is None

    def cut(quantity, day, **more):
        return [make.capacity(quantity, make.day(day), **more)]

    point = make.curtailed({"B1": cut(600, FIRM_TOTAL)}, firm=cut(2000, FIRM_TOTAL))
    (theirs,) = make.curtailed({"N1": cut(7, FIRM_TOTAL)}).accounts
    point = replace(point, accounts=(*point.accounts, replace(theirs, tso=Identifier(ADJACENT))))
    zero = make.curtailed({"A1": cut(0, RELAYED, direction=Direction.EXIT)})
    market.send(
        make.curtailment(point, name="TOTAL", validity=make.day(FIRM_TOTAL)),
        make.curtailment(zero, name="RELAY", to=A, validity=make.day(RELAYED)),
    )
    order(STALE)
    sell(STALE, 600)
    traveller.shift(timedelta(minutes=10))
    due_work.run_due()
    assert Curtailment.objects.filter(is_out_of_date=True).count() == 1


def overrule(market, period: Interval):
    """A is given 600 of a total of 2400."""
    web, point = market.tso.web, market.tso.participant.points.get(code=POINT)
    typed = {
        f"form__0__{edge}_{part}": value
        for edge in ("start", "end")
        for part, value in (("date", getattr(period, edge).date()), ("time", "06:00"))
    }
    typed |= {"form__0__point": point.pk, "form__0__capacity": "2400"}
    shown = forms.submit(web, "/curtailments/new/", button="preview", **typed)
    added_up = forms.submit(web, shown, button="send", figure__0__0="600")
    assert forms.submit(web, added_up, button="send").status_code == 302
