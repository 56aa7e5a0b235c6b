"""Finding a document, taking a result away, and what things are called."""

import csv
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from playwright.sync_api import expect

import edigas
from auctions.models import Auction
from curtailment.models import Curtailment
from tests.support import documents as make
from tests.support.codes import A
from tests.support.market import holding, load_holdings

pytestmark = pytest.mark.browser


def download(visitor, link):
    with visitor.page.expect_download() as started:
        visitor.page.get_by_role("link", name=link, exact=True).click()
    return Path(started.value.path())


def rows_in(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def test_a_bid_names_its_account_and_its_result_is_taken_away_and_checked(visit, market, clock):
    load_holdings(holding(A, "A1", 600), holding(A, "A2", 100))
    market.send(make.request("CONTRACT-9"))
    page = Auction.objects.get().get_absolute_url()
    shipper = visit(market.a.user, at=page)
    shipper.fill(quantity="101", price="2", account="A2", bidder_reference="DESK-7")
    shipper.click("Send the bid")
    shipper.reads("in account")
    shipper.fill(quantity="60")
    shipper.click("Send the bid")
    shipper.reads("Your bid is placed")
    clock.run(hours=2)

    shipper.open(page)
    own, total = rows_in(download(shipper, "CSV"))
    assert (own["shipper"], own["sold"], total["scope"]) == (A, "60", "whole market")
    assert (own["bidder_reference"], own["contract_reference"]) == ("DESK-7", "CONTRACT-9")
    shipper.open("/statement/?first=2027-03-28&last=2027-03-28")
    (trade,) = rows_in(download(shipper, "CSV"))
    assert (trade["bidder_reference"], trade["contract_reference"]) == ("DESK-7", "CONTRACT-9")
    with download(shipper, "Excel").open("rb") as file:
        sheet = openpyxl.load_workbook(file).active
    cells = {heading.value: cell for heading, cell in sheet.columns}
    start = cells["start (market time)"]
    assert (cells["start"].value, start.value) == ("2027-03-28T04:00:00Z", datetime(2027, 3, 28, 6))  # noqa: DTZ001
    assert sheet.column_dimensions[start.column_letter].width > len("2027-03-28 06:00 CEST")

    for user in (market.tso.user, market.operator_user):
        checker = visit(user, at=page)
        checker.click("Check the result")
        checker.reads("agrees with its 1 bid document")


def test_a_document_is_found_by_part_of_a_name_and_has_one_state_for_all(visit, market):
    def states(visitor, text):
        return visitor.page.locator("tr", has_text=text).locator(".badge").all_inner_texts()

    market.send(make.request(), make.curtailment(make.curtailed({"A1": 5}), to=A))
    shipper = visit(market.a.user, at="/messages/upload/")
    shipper.upload("Offer March.xml", edigas.write(make.bid(A, 5, 1, name="Night-Bid-7")))
    shipper.click("Send")
    operator = visit(market.operator_user, at="/messages/")
    for text in ("night-bid", "offer march"):
        operator.fill(search=text)
        operator.click("Filter")
        expect(operator.page.locator("tbody tr")).to_have_count(1)
        operator.reads("Night-Bid-7")

    shipper.open("/messages/")
    assert states(shipper, "Night-Bid-7") == states(operator, "Night-Bid-7") == ["Received"]
    operator.open(f"/messages/?party={A}&document_code=12G")
    tso = visit(market.tso.user, at=Curtailment.objects.get().get_absolute_url())
    assert states(operator, "Shipper A") == states(tso, "Shipper A") == ["Not yet delivered"]
