import pytest

from auctions.models import Bid
from registry.models import OperatorContact
from tests.support import documents as make
from tests.support.codes import eic
from tests.support.market import Party
from tests.support.real_size import ALL_SHIPPERS
from tests.support.visitor import PHONE

pytestmark = pytest.mark.browser


def test_running_a_company_and_reading_its_statement(visit, real_market, clock, receiver):
    market = real_market
    OperatorContact(1, "Gas Hub Services", "desk@hub.example", "+32 2 555 0100").save()

    def judge(visitor, text):
        visitor.sees(text)
        visitor.fits()

    operator = visit(market.operator_user, at="/participants/")
    operator.fits()
    operator.click("Add a shipper")
    operator.fill(eic=eic("NEWCOMER"), name="Newcomer")
    judge(operator, "Add a shipper")
    operator.click("Save")
    operator.reads("Role Shipper")

    admin = visit(market.tso.administrator, at="/company/", screen=PHONE)
    admin.click("Edit the contacts")
    admin.fill(telephone="+31 20 555 0100", contact_name="Dispatching")
    admin.click("Save")
    admin.reads("Saved the contacts")
    admin.click("People")
    admin.click("Invite a colleague")
    admin.fill(email="night-shift@test.example", name="Night Shift")
    admin.click("Invite")
    judge(admin, "Sent night-shift@test.example an invitation")
    admin.click("night-shift@test.example")
    admin.click("Remove from the company")
    admin.click("Tokens")
    admin.click("Issue a token")
    admin.fill(name="Dispatch system")
    admin.click("Issue the token")
    admin.reads("gcp_")
    admin.click("Done")
    admin.click("Revoke")
    admin.reads("Revoked token Dispatch system")

    admin.click("Connection")
    admin.click("Ask for a new endpoint")
    admin.fill(endpoint=receiver.url("grid"))
    admin.click("Ask for approval")
    operator.open("/approvals/")
    judge(operator, receiver.url("grid"))
    operator.click("Approve")
    admin.page.reload()
    admin.click("Test the connection")
    judge(admin, "succeeded: HTTP 200")

    admin.click("Admitted shippers")
    admin.click("Admit all 301")
    admin.fill(search="Newcomer")
    admin.click("Filter")
    admin.click("Remove Newcomer")
    admin.click("Limit it to the 300 admitted")
    admin.click("Clear")
    judge(admin, "limited to 300 of 301 shippers")

    shipper = visit(market.a.user, at="/e-mails/", screen=PHONE)
    shipper.fill(new_auctions="At the points that I choose", points=["Point 150", "Border (Grid)"])
    shipper.click("Save")
    judge(shipper, "Saved your choice")

    market.send(make.request(quantity=30_000))
    for number, code in enumerate(ALL_SHIPPERS[:30], 1):
        Party(code).send(make.bid(code, 900 + number, "1.255"))
    clock.run(hours=2)
    admin.open("/statement/")
    # The 30 shippers sold 901 to 930 at 1.255, and each of the 15 odd ones gains half a cent.
    judge(admin, "34\u202f468.65\u00a0EUR")
    admin.click("Each trade")
    admin.reads(Bid.objects.earliest("id").booking_reference)
    admin.fits("trades")
    admin.fill(shipper="Trader 021")
    admin.click("Filter")
    admin.reads("You owe 1\u202f155.86")
    with admin.page.expect_download() as downloaded:
        admin.click("Excel")
    assert downloaded.value.suggested_filename == "statement-2027-03-01-to-2027-03-31.xlsx"

    for path in (
        f"/participants/{market.tso.participant.pk}/",
        "/points/",
        "/holdings/",
        "/audit/",
    ):
        operator.open(path)
        operator.reads("Gas Hub Services")
        operator.fits()
