import pytest

from exchange.delivering import courier
from registry.models import AuditEntry, Point
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import OWN_POINT, POINT, TSO, A, B, C
from tests.support.market import holding, load_holdings, person, signed_in

EVERYTHING = {"new_auctions": "all", "results": "on", "curtailments": "on", "credit_warnings": "on"}


@pytest.fixture
def sent(mailoutbox):
    """What has gone out since it was last asked: subject and body, by recipient."""

    def sent():
        courier.deliver_due()
        found = {
            each.to[0]: f"{each.subject}\n{each.body}".replace("\u202f", "").replace("\xa0", " ")
            for each in mailoutbox
        }
        assert len(found) == len(mailoutbox)
        mailoutbox.clear()
        return found

    return sent


def choose(party, **choices):
    assert forms.submit(party.web, "/e-mails/", **choices).status_code == 302
    return party.user.email


def test_new_auctions_go_to_those_who_follow_the_point_and_may_bid(market, clock, sent):
    border, storage = (Point.objects.get(tso__eic=TSO, code=code).pk for code in (POINT, OWN_POINT))
    reader = person("reader@test.example", market.a.participant, can_act=False)
    nowhere = forms.submit(signed_in(reader), "/e-mails/", new_auctions="chosen")
    assert "at least one point" in forms.errors_in(nowhere)
    forms.submit(signed_in(reader), "/e-mails/", new_auctions="chosen", points=[border])
    assert AuditEntry.objects.latest("id").detail == "new auctions at Border"
    choose(market.a, new_auctions="none", points=[border], results="on")
    choose(market.b, new_auctions="chosen", points=[storage])
    everywhere = choose(market.c, new_auctions="all", points=[border, storage])

    terms = {"quantity": 12000, "start_price": "1.5", "cap": "7.77"}
    market.send(make.request("BB", make.CLOCK, **terms, publish_at=make.minute(30)))
    assert sent() == {}
    clock.run(minutes=30)
    mails = sent()
    assert mails.keys() == {reader.email, everywhere}
    for words in (
        "New auction: Grid buys back 12 000 kWh/h at Border",
        "firm entry capacity",
        "Gas day 28 Mar 2027",
        "26 Mar 2027, 10:30 CET to 26 Mar 2027, 12:00 CET",
        "Start price: 1.5 EUR per kWh/h",
        "/e-mails/",
    ):
        assert words in mails[reader.email]
    assert "7.77" not in mails[reader.email]

    market.send(make.request("PRIVATE", invited=[C]))
    assert sent().keys() == {everywhere}
    market.operator.post(f"/people/{market.c.user.pk}/", {"name": "Blocked"})
    market.a.administration.post(f"/company/people/{reader.memberships.get().pk}/remove/")
    market.send(make.request("LATER"))
    assert sent() == {}


def test_a_result_gives_each_reader_its_own_figures_and_nothing_before(market, clock, sent):
    market.send(make.request(quantity=1000), make.request("CALLED-OFF"))
    tso, a, b, c = (choose(each, **EVERYTHING) for each in (market.tso, *market.shippers[:3]))
    choose(market.d, **EVERYTHING)
    market.send(make.bid(A, 613, "1.11"), make.bid(B, 500, "1.255"), make.bid(C, 444, "3.33"))
    market.send(make.bid(A, 77, "9.99", auction="CALLED-OFF"))
    assert sent() == {}

    market.send(make.request("CALLED-OFF", quantity=0, version=2))
    mails = sent()
    assert mails.keys() == {tso, a}
    assert "All bids lapse" in mails[a]
    assert "9.99" not in mails[tso] and "Shipper A" not in mails[tso]

    clock.run(hours=2)
    mails = sent()
    assert mails.keys() == {tso, a, b, c}
    # 613 × 1.255 is 769.315, and 387 × 1.255 is 485.685.
    assert "You sold 613 kWh/h, and are owed 769.32 EUR." in mails[a]
    assert "You sold 387 kWh/h, and are owed 485.69 EUR." in mails[b]
    assert "You bought 1000 kWh/h, and owe 1255.01 EUR." in mails[tso]
    assert "You sold nothing" in mails[c] and "above the clearing price" in mails[c]
    assert "613" not in mails[b] + mails[c]


def test_a_curtailment_gives_each_reader_its_own_accounts(market, sent):
    load_holdings(holding(A, "ALPHA", 1000), holding(B, "BETA", 1000), holding(C, "GAMMA", 1000))
    tso, a, b = (choose(each, curtailments="on") for each in (market.tso, market.a, market.b))
    choose(market.c, results="on")
    market.send(make.curtailment(make.curtailed({"ALPHA": 640, "BETA": 730, "GAMMA": 1})))
    mails = sent()
    assert mails.keys() == {tso, a, b}
    assert "Curtailment at Border: Gas day 27 Mar 2027" in mails[a]
    assert "account ALPHA: 640 kWh/h (1000 kWh/h held)" in mails[a]
    assert "acknowledge it by 26 Mar 2027, 10:30 CET" in mails[a]
    assert "BETA" not in mails[a] and "730" not in mails[a]
    assert "account BETA: 730 kWh/h" in mails[tso]

    curtailment = market.tso.get("curtailments/")[0]["id"]
    assert market.tso.call(f"curtailments/{curtailment}/lift/").status_code == 204
    restored = sent()[a]
    assert "Capacity restored at Border" in restored and "account ALPHA: 1000 kWh/h" in restored


def test_a_credit_warning_has_figures_but_none_of_a_sealed_bid_for_the_tso(market, clock, sent):
    tso, a, b = (choose(each, credit_warnings="on") for each in (market.tso, market.a, market.b))
    market.send(make.limits(make.limit(A, "LA", 100), make.limit(B, "LB", 100, used=95)))
    clock.run()
    mails = sent()
    assert mails.keys() == {tso, b}
    assert "Shipper B. Nearly full: 95.00 EUR of 100.00 EUR" in mails[tso]
    assert "95.00 EUR of 100.00 EUR" in mails[b]

    settings = {"security_percent": "100", "security_framework": "F"}
    forms.submit(market.tso.web, "/auctions/settings/", **settings)
    market.send(make.request(), make.bid(A, 90, 1))
    clock.run()
    assert tso not in sent()
    clock.run(hours=2)
    mails = sent()
    assert "90.00 EUR of 100.00 EUR" in mails[a] and "Shipper A. Nearly full" in mails[tso]
