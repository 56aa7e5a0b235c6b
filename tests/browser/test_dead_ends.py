import email
from concurrent.futures import ThreadPoolExecutor

import pytest
from aiosmtpd.controller import Controller
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from django.db import connections
from playwright.sync_api import expect

from auctions.models import Auction
from exchange.delivering import courier
from exchange.models import Delivery
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import A
from tests.support.market import PASSWORD
from tests.support.servers import free_port

pytestmark = pytest.mark.browser


def deliver():
    """The courier needs an event loop, and this thread's belongs to the browser."""
    with ThreadPoolExecutor(1) as thread:
        thread.submit(courier.deliver_due).result()
        thread.submit(connections.close_all)


class Postmaster:
    """A mail server that knows no address with a typing error."""

    def __init__(self):
        self.subjects = []

    async def handle_RCPT(self, server, session, envelope, address, options):
        envelope.rcpt_tos.append(address)
        return "550 No such user" if "tpyo" in address else "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.subjects.append(email.message_from_bytes(envelope.content)["Subject"])
        return "250 OK"


@pytest.fixture
def postmaster(settings):
    controller = Controller(Postmaster(), hostname="127.0.0.1", port=free_port(), ready_timeout=30)
    controller.start()
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", controller.port
    yield controller.handler
    controller.stop()


def test_a_bounce_is_shown_to_the_inviter_and_a_reset_is_no_invitation(visit, market, postmaster):
    admin = visit(market.a.administrator, at="/company/people/invite/")
    admin.fill(email="tpyo@test.example")
    admin.page.get_by_role("button", name="Invite").click()
    admin.reads("Sent tpyo@test.example an invitation")
    deliver()
    admin.open("/home/")
    admin.click("Your invitation did not reach tpyo@test.example")
    admin.row("tpyo@test.example").to_contain_text("Invitation bounced")

    operator = visit(market.operator_user, at=f"/people/{market.a.user.pk}/")
    operator.click("Send a password link")
    operator.reads("a link to choose a password")
    deliver()
    assert postmaster.subjects == ["[Gas capacity] Choose a new password"]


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
    operator.open("/audit/")
    approval, request = operator.page.locator("tbody tr").all_inner_texts()[:2]
    assert ("Connection request approved" in approval, "Asked for a" in request) == (True, True)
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
