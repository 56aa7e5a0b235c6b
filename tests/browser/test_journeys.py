import re

import pytest
from django.core.management import call_command
from playwright.sync_api import expect

import edigas
from exchange.delivering import courier
from registry.models import User
from spreadsheets.writing import as_xlsx
from tests.support import documents as make
from tests.support.codes import POINT, TSO, A, B
from tests.support.market import PASSWORD, holding, load_holdings
from tests.support.races import together
from tests.support.visitor import PHONE

pytestmark = pytest.mark.browser


def test_from_the_tsos_form_to_a_shippers_result(visit, market, clock, receiver):
    market.b.change(endpoint=receiver.url("b"))
    tso, public = visit(), visit()
    tso.open("/accounts/login/")
    tso.fill(login=market.tso.user.email, password=PASSWORD)
    tso.page.keyboard.press("Enter")
    tso.sees("You have no auction running")
    tso.click("Request an auction")
    for mechanism, shown in (
        ("Ascending clock", "start_price"),
        ("First come, first served", "posted_price"),
        ("Uniform price", "cap"),
    ):
        tso.fill(mechanism=mechanism)
        expect(
            tso.page.locator("[name=start_price]:visible, [name=posted_price]:visible")
        ).to_have_count(int(shown != "cap"))
        expect(tso.page.locator(f"[name={shown}]")).to_be_visible()
    tso.fill(point="Border", quantity="1000", contract_reference="FORM-1", cap="2")
    tso.fill(
        publish_at_date="2027-03-26",
        publish_at_time="10:30",
        end_date="2027-10-31",
        end_time="02:30",
    )
    tso.click("Preview")
    tso.page.go_back()
    expect(tso.page.locator("[name=cap]")).to_have_value("2")
    tso.click("Preview")
    tso.sees("happens twice")
    tso.fill(end_fold="CET, the second")
    tso.click("Preview")
    tso.sees("31 Oct 2027, 02:30 CET")
    tso.click("Send the request")
    tso.sees("hidden until then")
    public.open("/")
    public.sees("No auction to show")

    clock.run(minutes=30)
    together(courier.deliver_due)
    public.open("/")
    public.sees("FORM-1")
    assert edigas.read(receiver.taken("b")[0]) == market.b.mail("AOE")[0]

    shipper = visit(market.a.user, screen=PHONE)
    shipper.click("Border")
    shipper.fill(quantity="800", price="1,25")
    shipper.sees("Total value: 1\u202f000.00 EUR")
    assert shipper.page.evaluate("document.documentElement.scrollWidth") == 390
    shipper.click("Send the bid")
    shipper.sees("Your bid is placed")
    market.send(make.bid(B, 800, "1.25", auction="FORM-1"))
    clock.run(hours=2)
    shipper.sees("shared pro rata with 1 other")
    tso.sees("Supply against the need")


def test_credit_by_form_and_spreadsheet(visit, market):
    tso = visit(market.tso.user)
    tso.click("Credit")
    tso.click("State a limit")
    tso.sees("Name of the limit")
    tso.fill(
        shipper="Shipper A",
        limit="L",
        framework="F",
        amount="500",
        used="450",
        start_date="2027-03-26",
        end_date="2027-05-01",
    )
    tso.click("Send")
    tso.sees("Credit under F")
    tso.open("/credit/limits/upload/")
    header = ["shipper", "limit", "framework", "currency", "amount", "start", "end"]
    for amount, expected in (("lots", "Row 2, column amount"), (70, "Nothing is stored yet")):
        tso.upload(
            "l.xlsx", as_xlsx([header, [B, "L", "F", "EUR", amount, "26.03.2027", "01.05.2027"]])
        )
        tso.click("Preview")
        tso.sees(expected)
    tso.click("Confirm")
    tso.sees("Loaded 1 limit")
    tso.row("Shipper A").to_contain_text("Nearly full 90%")
    tso.row("Shipper B").to_contain_text("70.00")


def test_a_curtailment_from_dispatcher_to_acknowledgement_and_revision(visit, market):
    load_holdings(holding(A, "A1", 600), holding(B, "B1", 400))
    tso = visit(market.tso.user)
    tso.click("Curtail capacity")
    tso.fill(form__0__point="Border", form__0__capacity="500")
    tso.click("Add a period or point")
    tso.fill(
        form__1__point="Border",
        form__1__capacity="800",
        form__1__start_date="2027-03-27",
        form__1__end_date="2027-03-28",
    )
    tso.click("Preview")
    tso.sees("This cuts up to 500 kWh/h of firm capacity")
    tso.click("Send to 3 recipients")
    tso.sees("on its way")

    shipper = visit(market.a.user)
    shipper.sees("Curtailment at Border")
    shipper.click("Read and acknowledge")
    shipper.sees("renominate")
    shipper.page.get_by_role("button", name="Acknowledge").click()
    shipper.sees("Grid has your acknowledgement")
    market.send(make.acknowledgement(market.b.mail("12G")[0]))
    for name in ("Shipper A", "Shipper B"):
        tso.row(name).to_contain_text("Acknowledged")

    tso.click("Revise")
    tso.fill(form__0__capacity="100")
    tso.click("Preview")
    tso.click("Send to 3 recipients")
    tso.sees("Version 2")
    tso.row("Shipper A").to_contain_text("Not yet delivered")
    shipper.open("/")
    shipper.sees("Read and acknowledge")


def test_first_run_from_an_empty_database_to_a_first_auction(visit, clock, capsys, mailoutbox):
    def choose_password(link):
        visitor = visit()
        visitor.open(link)
        visitor.fill(password1=PASSWORD, password2=PASSWORD)
        visitor.sees("Change Password")
        visitor.click("Change Password")
        return visitor

    call_command("create_operator", "first@test.example")
    operator = choose_password(capsys.readouterr().out.strip())
    steps = {
        "Add a TSO": {"eic": TSO.lower(), "name": "Grid", "role": "TSO"},
        "Add a shipper": {"eic": A, "name": "Trader", "role": "Shipper"},
        "Add one of the TSO's points": {"tso": "Grid", "code": POINT, "name": "Border"},
        "Invite someone": {"email": "staff@test.example", "participant": "Grid"},
    }
    for step, typed in steps.items():
        operator.open("/home/")
        operator.sees("First steps")
        operator.click(step)
        operator.fill(**typed)
        operator.sees("Registry")
        operator.page.locator("main form button").click()
        operator.sees(re.compile("Saved|Sent"))

    together(courier.deliver_due)
    tso = choose_password(re.search(r"\S+/accounts/\S+", mailoutbox[0].body)[0])
    tso.click("Request an auction")
    tso.fill(point="Border", quantity="5")
    tso.click("Preview")
    tso.click("Send the request")
    tso.sees("Time left")
    tso.open("/messages/upload/")
    tso.upload("bad.xml", b"<oops")
    tso.click("Send")
    tso.sees("not well-formed")
    tso.upload("good.xml", edigas.write(make.request()))
    tso.click("Send")
    tso.sees("Received: Reverse auction request BB")

    operator.open("/home/")
    operator.click("Unknown document")
    operator.sees("<oops")
    for path, words in (
        ("/messages/", "Trader"),
        ("/audit/", "Added a point"),
        ("/deliveries/", "No delivery is outstanding"),
    ):
        operator.open(path)
        operator.sees(words)
    assert User.objects.count() == 2


def test_the_api_docs_load_from_this_server(visit):
    visitor = visit()
    visitor.open("/api/docs/")
    expect(visitor.page.locator("body")).to_contain_text("/api/v1/documents/")
