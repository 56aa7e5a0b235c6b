"""Restores a backup of format 1, migrates it, and carries on where its release stopped."""

import json
import sys
from datetime import timedelta
from pathlib import Path

import time_machine
from django.core.management import call_command
from django.db import transaction
from showing import assert_still_shown, shown_to, usable

from auctions.models import Auction
from exchange.delivering import courier
from exchange.jobs import due_work
from exchange.models import Job
from registry.models import User
from tests.support import documents as make
from tests.support.codes import TSO, A, B
from tests.support.market import Party, signed_in


def main():
    call_command("restore", "backup", stdout=sys.stderr)
    call_command("migrate", verbosity=0)
    with time_machine.travel("2027-03-26T09:10Z", tick=False) as traveller:
        with transaction.atomic():
            for code, before in json.loads(Path("shown.json").read_text()).items():
                now = shown_to(code)
                if code == TSO:
                    assert_security_is_now_sealed(before, now)
                assert_still_shown(before, now, code)
            transaction.set_rollback(True)
        carry_on(traveller)


def assert_security_is_now_sealed(before, now):
    """The release showed the TSO a sealed bid's 60 as part of A's use."""
    for path in ("credit/positions/", "credit/limits/"):
        was, shown = (next(e for e in each[path] if e["shipper"] == A) for each in (before, now))
        assert (was["platform_use"], shown["platform_use"]) == ("110.25", "50.25")
        was |= {name: shown[name] for name in ("platform_use", "headroom") if name in was}


def carry_on(traveller):
    tso, a, b = map(Party, (TSO, A, B))
    courier.deliver_due()
    assert usable(tso, "2027-03-28") == {"A1": "800", "B1": "800", "C1": "800", "D1": "500"}
    # A firm total of 2000 among three times 1000. C keeps its interruptible 300.
    assert usable(tso, "2027-04-01") == {"A1": "667", "B1": "667", "C1": "966", "D1": "500"}
    assert usable(tso, "2027-03-29") == {"A1": "900", "B1": "1000", "C1": "1300", "D1": "500"}
    b.send(make.bid(B, 60, auction="CLOCK"))
    a.send(make.acknowledgement(a.mail("12G")[0]))
    for _ in range(2):
        traveller.shift(timedelta(minutes=10))
        due_work.run_due()
    traveller.shift(timedelta(hours=2))
    due_work.run_due()
    assert not Job.objects.exclude(last_error="")
    bought = dict(Auction.objects.finished().values_list("contract_reference", "bought"))
    assert bought == {
        "CLOSED": 100, "CANCELLED": 0, "SCHEDULED": 0, "PUBLISHED": 0,
        "FIRST": 20, "CLOCK": 100, "OPEN": 300,
    }  # fmt: skip
    for auction in Auction.objects.exclude(bought=0):
        call_command("verify_auction", auction.pk, stdout=sys.stderr)
    # A has sold 300, and the total went out to shippers as it was stated.
    assert [each["is_out_of_date"] for each in tso.get("curtailments/")] == [True, True, False]
    assert tso.call("curtailments/1/reshare/").status_code == 200
    assert usable(tso, "2027-03-28") == {"A1": "622", "B1": "889", "C1": "889", "D1": "500"}
    # The booking of 50.25, and a tenth of 300 at 2.
    for party in (tso, a):
        used = {each["shipper"]: each["platform_use"] for each in party.get("credit/positions/")}
        assert used[A] == "110.25"
    for user in User.objects.all():
        for path in ("/home/", "/", "/credit/", "/curtailments/", "/curtailments/1/"):
            assert signed_in(user).get(path).status_code == 200
