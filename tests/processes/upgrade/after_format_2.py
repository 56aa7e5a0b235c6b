"""Restores a backup of format 2, migrates it, and carries on where its release stopped."""

import json
import sys
from datetime import timedelta
from pathlib import Path

import dropped_uses
import old_alerts
import time_machine
from django.conf import settings
from django.core.management import call_command
from django.db import transaction
from showing import assert_still_shown, shown_in_format_2, shown_to, usable

import ebms
from exchange.delivering import courier
from exchange.jobs import due_work
from exchange.models import Agreement, Job
from registry.models import User
from tests.support import forms
from tests.support.codes import TSO, A
from tests.support.market import Party, load_worked_example, signed_in
from tests.support.partner import Partner


def main():
    call_command("restore", "backup", stdout=sys.stderr)
    call_command("migrate", verbosity=0)
    settings.PLATFORM_AS4_KEYS = str(Path("keys").resolve())
    with time_machine.travel("2027-03-26T09:10Z", tick=False) as traveller:
        with transaction.atomic():
            for code, before in json.loads(Path("shown.json").read_text()).items():
                if code == TSO:
                    # The release went on calling a lifted congestion cut.
                    before["congestions/"][2]["state"] = "lifted"
                assert_still_shown(before, shown_to(code) | shown_in_format_2(code), code)
            transaction.set_rollback(True)
        dropped_uses.check_they_count_at_once()
        old_alerts.check_each_goes_with_its_cause()
        deliver_what_waited()
        carry_on(traveller)
        dropped_uses.check_they_have_moved_and_all_are_told()


def deliver_what_waited():
    own, platform = (
        ebms.KeyPair.from_pem(Path(name).read_bytes())
        for name in ("partner.pem", "keys/platform.pem")
    )
    partner = Partner(A)
    partner.keys = ebms.Keys(
        signing=own,
        decryption=own,
        partner_signing=platform.certificate,
        partner_encryption=platform.certificate,
    )
    Agreement.objects.update(endpoint=partner.endpoint)
    courier.deliver_due()
    partner.close()
    # Six curtailments, the fresh shares of one, the lift of another, and a relay.
    assert sum(each.code == "12G" for each in partner.documents) == 9


def carry_on(traveller):
    tso = Party(TSO)

    def on(day):
        return [int(each) for each in usable(tso, day).values()]

    def flagged():
        return [each["id"] for each in tso.get("curtailments/") if each["is_out_of_date"]]

    running, _, overruled, _, total, relay, stale = (c["id"] for c in tso.get("curtailments/"))
    due_work.run_due()
    assert flagged() == [stale]
    assert tso.call(f"curtailments/{stale}/reshare/").status_code == 200
    assert (on("2027-04-03"), flagged()) == ([400, 1000, 1000], [])

    traveller.shift(timedelta(hours=1))
    due_work.run_due()
    # The buy-back has bought 300 from A.
    assert on("2027-03-30") == [622, 889, 889]

    load_worked_example(B=1400)
    for each in flagged():
        assert tso.call(f"curtailments/{each}/reshare/").status_code == 200
    # A keeps its overruled 600, and the others share the rest of 2400 by 1400 to 1000.
    assert on("2027-03-28") == [600, 1050, 750], overruled
    # B keeps its stated 600 of a firm 2000, and C its interruptible 300.
    assert on("2027-04-01") == [700, 600, 1000]
    # The relay's zero was written for exit, and meant for entry.
    assert on("2027-04-02") == [0, 1400, 1300]

    for each in (running, relay):
        assert tso.call(f"curtailments/{each}/lift/").status_code == 204
    forms.submit(tso.web, f"/curtailments/{total}/lift/", restored__0="80")
    assert on("2027-04-01") == on("2027-04-02") == [1000, 1400, 1300]
    assert not Job.objects.exclude(last_error="")
    for user in User.objects.all():
        for path in ("/home/", "/holdings/", "/congestions/1/", f"/curtailments/{overruled}/"):
            assert signed_in(user).get(path).status_code == 200
