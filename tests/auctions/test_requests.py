from dataclasses import replace
from datetime import UTC, date, datetime
from decimal import Decimal

import icalendar
import pytest
from lxml import etree

from auctions.models import Auction
from edigas import Interval
from registry.models import ExchangeRate, Point
from tests.support import documents as make
from tests.support import forms, official
from tests.support.codes import ADJACENT, OWN_POINT, PLATFORM, POINT, STRANGER, TSO, A, B, C
from tests.support.market import text_of


def later():
    return Interval(make.minute(60), make.minute(120))


def test_the_official_request_is_invisible_until_its_publication(market, clock, client):
    market.e.change(is_suspended=True)
    content = official.example(
        "REVAUC-ANU",
        march_18=date(2027, 3, 27),
        IssuerEIC=TSO,
        RecipientEIC=PLATFORM,
        ConnectionPntEIC=POINT,
    )
    assert market.tso.send(content).codes == ["01G"]
    places = ["/", "/api/v1/auctions/", "/auctions/feed.atom", "/auctions/calendar.ics"]
    clock.run(datetime(2027, 3, 26, 15, 59, 59, tzinfo=UTC))
    assert not any("AUC-700442" in text_of(client.get(place)) for place in places)
    assert market.a.mail("AOE") == market.adjacent.get("auctions/") == []
    assert market.post(make.bid(A, 1, 1, auction="AUC-700442")).codes == ["66G"]
    clock.run(seconds=1)
    assert all("AUC-700442" in text_of(client.get(place)) for place in places)
    assert [len(shipper.mail("AOE")) for shipper in market.shippers] == [1, 1, 1, 1, 0]
    assert market.a.mail("AOE")[0].capacity.periods[0].quantity == 1000
    assert etree.fromstring(client.get(places[2]).content).find("{*}entry") is not None
    (event,) = icalendar.Calendar.from_ical(client.get(places[3]).content).walk("VEVENT")
    assert event["dtend"].dt == datetime(2027, 3, 28, 2, tzinfo=UTC)


BAD = {
    "04G": lambda: make.request(
        bidding=Interval(make.minute(-9), make.minute(0)), publish_at=make.minute(-9)
    ),
    "47G ends after the product starts": lambda: make.request(period=make.day()),
    "47G published too late": lambda: make.request(publish_at=make.minute(120)),
    "47G outside validity": lambda: replace(make.request(), validity=make.day(3)),
    "41G start above cap": lambda: make.request(mechanism=make.CLOCK, start_price=3, cap=2),
    "41G clock without a price": lambda: make.request(mechanism=make.CLOCK),
    "45G": lambda: make.request(invited=[A, STRANGER]),
    "46G": lambda: make.request(point=STRANGER),
    "46G another TSO's": lambda: make.request(point=OWN_POINT, issuer=ADJACENT),
    "75G": lambda: make.request(currency="PLN"),
    "77G": lambda: make.request(quantity=0),
}


@pytest.mark.parametrize("case", BAD)
def test_a_bad_request_gets_its_own_code(market, case):
    assert market.post(BAD[case]()).codes == [case[:3]]
    assert not Auction.objects.exists()


def test_all_faults_come_back_at_once(market):
    answer = market.post(make.request(point=STRANGER, quantity=-1, currency="PLN"))
    assert sorted(answer.codes) == ["46G", "75G", "77G"]


def test_the_exchange_rate_is_the_requests_or_else_the_operators(market):
    forms.submit(market.operator, "/exchange-rates/", currency="PLN", rate="4.321")
    market.send(
        make.request("1", currency="PLN"),
        make.request("2", currency="PLN", exchange_rate=Decimal(5)),
    )
    assert [each.capacity.exchange_rate for each in market.a.mail("AOE")] == [Decimal("4.321"), 5]
    assert ExchangeRate.objects.count() == 1


def test_an_amendment_goes_out_and_cancels_for_the_uninvited(market, clock):
    market.send(make.request(invited=[A, B], bidding=later()))
    market.send(make.request(invited=[A, C], bidding=later(), quantity=500, version=2))
    assert [(each.version, each.capacity.periods[0].quantity) for each in market.a.mail("AOE")] == [
        (1, 1000),
        (2, 500),
    ]
    assert [each.status for each in market.b.mail("ANB")] == ["63G"]
    assert (len(market.b.mail("AOE")), len(market.c.mail("AOE")), market.d.mail("AOE")) == (
        1,
        1,
        [],
    )
    clock.move(hours=1)
    assert market.post(make.request(version=3)).codes == ["04G"]


def test_quantity_zero_cancels_until_cleared(market, clock):
    market.send(
        make.request(), make.bid(A, 5, 1), make.request("DONE"), make.request(quantity=0, version=2)
    )
    for party, code in ((market.a, "ANA"), (market.b, "ANB"), (market.tso, "ANT")):
        (result,) = party.mail(code)
        assert (result.status, result.rounds, result.clearing_price) == ("63G", (), 0)
    assert market.post(make.bid(B, 5, 1)).codes == ["04G"]
    clock.run(hours=2)
    assert market.post(make.request("DONE", quantity=0, version=2)).codes == ["04G"]


def test_cancelled_before_publication_it_never_shows(market, clock):
    market.send(make.request(publish_at=make.minute(30)))
    forms.submit(
        market.operator, f"/auctions/{Auction.objects.get().pk}/cancel/", reason="Not needed"
    )
    clock.run(hours=3)
    assert market.a.get("auctions/") == market.a.get("mailbox/") == []
    assert market.tso.get("auctions/")[0]["cancellation_reason"] == "Not needed"


def test_an_auction_missed_entirely_is_cancelled_and_the_tso_told(market, clock):
    market.send(make.request(publish_at=make.minute(30)))
    clock.run(hours=3)
    assert (market.tso.mail("ANT")[0].status, market.a.get("mailbox/")) == ("63G", [])


def test_the_list_is_filtered_in_browser_and_api(market, client):
    market.send(make.request("ONE"), make.request("TWO", make.FIRST_COME, period=make.day(3)))
    for query in ("mechanism=ZSY", "gas_day=2027-03-29", "search=two"):
        for path in ("/", "/api/v1/auctions/"):
            found = text_of(client.get(f"{path}?{query}"))
            assert ("ONE" in found, "TWO" in found) == (False, True)


@pytest.mark.slow
def test_the_form_previews_sends_once_amends_and_copies(market):
    web, point = market.tso.web, Point.objects.get(code=OWN_POINT)
    typed = {
        "point": point.pk,
        "quantity": "1 100",
        "mechanism": "ZSW",
        "cap": "2",
        "posted_price": "junk",
        "starts_at_time": "11:00",
    }
    assert "needs it" in forms.errors_in(forms.submit(web, "/auctions/new/", **typed))
    typed |= {
        "start_price": "1",
        "large_step": "0.5",
        "invited": [market.a.participant.pk, market.b.participant.pk],
    }
    assert "whole number" in forms.errors_in(
        forms.submit(web, "/auctions/new/", **typed, small_step="0.3")
    )
    preview = forms.submit(web, "/auctions/new/", **typed)
    assert "steps of 0.50 EUR and 0.10 EUR" in text_of(preview)
    assert not Auction.objects.exists()
    assert 'value="1 100"' in text_of(forms.submit(web, preview, button="edit"))
    assert (
        forms.submit(web, preview, button="send").url
        == forms.submit(web, preview, button="send").url
    )

    auction = Auction.objects.get()
    assert (auction.period, auction.invited.count()) == (make.day(1), 2)
    forms.submit(
        web, forms.submit(web, f"/auctions/{auction.pk}/amend/", quantity="900"), button="send"
    )
    assert [each.capacity.periods[0].quantity for each in market.a.mail("AOE")] == [1100, 900]
    forms.submit(web, forms.submit(web, f"/auctions/{auction.pk}/copy/"), button="send")
    copy = Auction.objects.exclude(pk=auction.pk).get()
    assert (copy.quantity, copy.large_step, copy.invited.count()) == (900, Decimal("0.5"), 2)


def test_an_amendment_received_just_before_opening_yields_to_a_bid_already_taken(market, clock):
    bidding = later()
    market.send(make.request(bidding=bidding))
    clock.move(bidding.start)
    market.send(make.bid(A, 700, 1))
    clock.move(seconds=-1)
    assert market.post(make.request(bidding=bidding, quantity=100, version=2)).codes == ["04G"]


def test_the_uninvited_get_their_cancellation_under_the_reference_they_know(market):
    market.send(make.request(bidding=later()))
    market.send(
        replace(make.request(bidding=later(), invited=[A], version=2), contract_reference="NEW")
    )
    assert market.b.mail("ANB")[0].contract_reference == "BB"


def test_amending_keeps_an_auction_private_whose_invitee_is_suspended(market, clock):
    market.send(make.request(invited=[A], bidding=later()))
    market.a.change(is_suspended=True)
    web = market.tso.web
    preview = forms.submit(web, f"/auctions/{Auction.objects.get().pk}/amend/", quantity="900")
    forms.submit(web, preview, button="send")
    assert (Auction.objects.get().quantity, market.b.mail("AOE")) == (900, [])
    clock.move(seconds=5)
    again = forms.submit(web, preview, button="send", shows_cap="on")
    assert "was sent before" in text_of(again)
