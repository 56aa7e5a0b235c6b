from concurrent.futures import ThreadPoolExecutor

import pytest
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from django.db import connections
from playwright.sync_api import expect

from auctions.models import Auction
from exchange.models import Delivery
from exchange.outbound import courier
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import A
from tests.support.market import PASSWORD

pytestmark = pytest.mark.browser


def deliver():
    """The courier needs an event loop, and this thread's belongs to the browser."""
    with ThreadPoolExecutor(1) as thread:
        thread.submit(courier.deliver_due).result()
        thread.submit(connections.close_all)


def test_an_operator_gets_everyone_out(visit, market, receiver, clock):
    admin = market.a.administrator
    TOTP.activate(admin, generate_totp_secret())
    person = visit()
    person.open("/accounts/login/")
    person.fill(login=admin.email, password=PASSWORD)
    person.page.keyboard.press("Enter")
    person.page.wait_for_url("**/authenticate/")
    operator = visit(market.operator_user, at=f"/people/{admin.pk}/")
    operator.click("Reset two-factor authentication")
    person.page.reload()
    person.reads("Your second factor has been reset")
    person.fill(login=admin.email, password=PASSWORD)
    person.page.keyboard.press("Enter")
    person.reads("My bids")

    operator.open(f"/people/invite/?participant={market.a.participant.pk}")
    operator.fill(email=admin.email)
    operator.page.get_by_role("button", name="Invite").click()
    operator.reads("is the only administrator of Shipper A")

    forms.submit(market.a.administration, "/company/connection/push/", endpoint=receiver.url("a"))
    operator.open("/home/")
    operator.click("asks you to approve a connection")
    operator.click("Approve")
    receiver.script["a"] = [500] * 4
    market.send(make.request(invited=[A]))
    for _ in range(3):
        deliver()
        clock.move(minutes=10)
    operator.open("/home/")
    expect(operator.page.locator("main")).not_to_contain_text("asks you to approve")
    operator.click("HTTP push to Shipper A is held up")
    Delivery.objects.filter(transport="push").update(queued_at=make.minute(-48 * 60))
    deliver()
    operator.page.reload()
    operator.sees("Delivery failed")
    operator.fits()
    operator.click("Clear")
    operator.reads("No delivery is outstanding")

    tso = visit(market.tso.user, at="/messages/upload/")
    tso.upload("limits.csv", b"shipper;limit")
    tso.click("Send")
    tso.sees("A spreadsheet goes to the page for what it holds")
    tso.fits()
    tso.upload("request.xml", Auction.objects.get().request.xml)
    tso.click("Send")
    tso.reads("Repeated: Reverse auction request")
