"""Until the result, nothing that the TSO can see or try depends on sealed bids."""

import re

import pytest
from django.db import transaction

from auctions.models import Auction, AuctionSettings
from credit.models import Limit, Use
from edigas.codes import Status
from exchange.models import Message
from tests.support import documents as make
from tests.support import forms
from tests.support.access import ROWS
from tests.support.codes import POINT, A, B
from tests.support.credit import USE_HEADER, draw, figures, patch, upload
from tests.support.market import holding, load_holdings, text_of

BOOKING = {"shipper": A, "framework": "F", "currency": "EUR", "gas_day": "2027-03-28"}


@pytest.fixture
def secured(market):
    load_holdings(holding(A, "A1", 1000), holding(B, "B1", 1000))
    AuctionSettings(tso=market.tso.participant, security_percent=10, security_framework="F").save()
    market.send(
        make.limits(make.limit(A, "L", 100), make.limit(B, "L", 500), name="LIMITS"),
        make.request(),
        make.request("CLOCK", make.CLOCK, start_price=1, period=make.day(3)),
    )
    return market


def figures_in(text):
    """Row ids come from sequences that all parties share, and tokens are random."""
    noise = (
        r'value="[\w-]{40,}"|\b[A-Z]{3}-\d{8}-[0-9A-F]{10}\b|/\d+/|[Mm]essage \d+|"digest":"\w+"'
        r'|"(id|use|message|acknowledges)":\d+|nonce="[^"]*"|SHA-256 \w+|entry \d+|load=\d+'
    )
    return re.sub(noise, "", text)


def tries_with_uses(market):
    """Each would come out otherwise if sealed security counted, or showed where it is uncovered."""
    web = market.tso.web

    def answer(response):
        return text_of(web.get(response.url) if response.status_code == 302 else response)

    week = {"party": A, "framework": "F", "currency": "EUR", "amount": "15"}
    week |= {"gas_day": "2027-03-26", "until": "2027-04-02"}
    tried = [
        web.get("/credit/check/", week),
        web.get("/credit/check/", {**week, "amount": "41", "until": ""}),
        web.get("/credit/check/", {**week, "party": B}),
        draw(market, "WEEK", "5", until="2027-04-02"),
        patch(market, "WEEK", amount="10"),
        patch(market, "WEEK", amount="41"),
        answer(forms.submit(web, "/credit/uses/new/", reference="FORM", **week)),
    ]
    page = Use.objects.get(reference="FORM").get_absolute_url()
    tried.append(answer(forms.submit(web, f"{page}change/", amount="20")))
    preview = upload(market, "/credit/uses/upload/", USE_HEADER, f"FILE,{A},F,EUR,9,2027-03-28,")
    tried += [preview, answer(forms.submit(web, preview))]
    tried.append(answer(forms.submit(web, f"{page}release/")))
    limit = f"/credit/limits/{Limit.objects.earliest('id').pk}/"
    tried.append(answer(forms.submit(web, limit, amount="90")))
    tried.append(answer(forms.submit(web, "/credit/report/")))
    for sealed in Use.objects.filter(is_sealed=True):
        for action in ("", "change/", "release/"):
            assert web.get(sealed.get_absolute_url() + action).status_code == 404
        assert patch(market, sealed.reference, amount="1").status_code == 404
    return [each if isinstance(each, str) else text_of(each) for each in tried]


def what_the_tso_can_learn(market, clock):
    tso, auction = market.tso, Auction.objects.earliest("id")
    tried = [
        tso.call("credit/uses/", reference="U1", amount="60", **BOOKING).content.decode(),
        tso.call("credit/uses/", reference="U2", amount="60", **BOOKING).content.decode(),
        tso.post(make.limits(make.limit(B, "L", 9, currency="CHF"), name="B")).text,
        tso.post(make.limits(make.limit(B, "L", 1, period=make.days(9, 20)), name="C")).text,
        str(load_holdings(holding(A, "A1", 10), holding(B, "B1", 20)).sections),
        tso.call("credit/reports/").status_code,
        *tries_with_uses(market),
    ]
    clock.run(minutes=1)
    ids = {"auction": auction.pk, "tso": tso.participant.pk, "shipper": market.a.participant.pk}
    ids["limit"] = Limit.objects.earliest("id").pk
    ids["use"] = Use.objects.get(reference="WEEK").pk
    paths = [
        template.format(**ids)
        for methods, template, who in ROWS
        if "GET" in methods and "T" in who and set(re.findall(r"{(\w+)}", template)) <= ids.keys()
        if not template.startswith(("/accounts/", "/api/docs", "/api/v1/schema", "/healthz"))
    ]
    paths += [
        f"/api/v1/holdings/positions/?point={POINT}&gas_day=2027-03-28",
        "/api/v1/credit/positions/?gas_day=2027-03-28&known_at=2027-03-26T09:00:30Z",
        f"/credit/{ids['tso']}/{ids['shipper']}/?format=csv",
        f"/credit/{ids['tso']}/{market.b.participant.pk}/",
        "/api/v1/credit/positions/?gas_day=2027-03-28",
        "/credit/?order=ahead&format=csv",
        "/credit/uses/?show=all&format=csv",
        "/credit/uses/?show=uncovered",
        f"/auctions/{auction.pk + 1}/",
        f"/auctions/{auction.pk + 1}/progress/",
    ]
    assert len(paths) > 40
    seen = {
        re.sub(r"uses/\d+/", "uses/", path): figures_in(
            text_of((tso.api if path.startswith("/api/") else tso.web).get(path))
        )
        for path in paths
    }
    # A cancellation has no result, so the bids stay sealed for good.
    tso.send(make.request(quantity=0, version=2))
    clock.run(minutes=1)
    sent = Message.objects.filter(participant=tso.participant, way="out").order_by("id")
    afterwards = [str(tso.get(f"credit/{each}/")).count("{") for each in ("uses", "ledger")]
    return {
        **seen,
        **{f"try {number}": figures_in(str(each)) for number, each in enumerate(tried)},
        "documents": [figures_in(each.xml.decode()) for each in sent],
        "afterwards": afterwards,
    }


@pytest.mark.slow
def test_two_markets_that_differ_only_in_sealed_bids_look_the_same(secured, clock):
    assert secured.tso.web and all(party.token for party in secured.parties.values())
    start, seen = make.now(), []
    for bids in (
        [],
        [
            make.bid(A, 900, 1),
            make.bid(B, 300, 2, name="X"),
            make.bid(B, 800, 3, name="X", version=2),
            make.bid(B, 700, auction="CLOCK"),
        ],
    ):
        savepoint = transaction.savepoint()
        clock.move(start)
        secured.send(*bids)
        seen.append(what_the_tso_can_learn(secured, clock))
        transaction.savepoint_rollback(savepoint)
    for name, shown in seen[0].items():
        assert seen[1][name] == shown, name


def use_of(party):
    (position,) = (p for p in party.get("credit/positions/") if p["shipper"] == A)
    return position["platform_use"], position["state"]


def test_use_that_overdraws_with_a_sealed_bid_is_flagged_with_the_result(secured, clock):
    secured.send(make.bid(A, 700, 1))
    assert (
        secured.tso.call("credit/uses/", reference="U", amount="60", **BOOKING).status_code == 201
    )
    clock.run(minutes=1)
    assert (use_of(secured.tso), use_of(secured.a)) == (("60", "healthy"), ("130", "overdrawn"))
    assert "130.00 EUR" in text_of(secured.operator.get("/credit/"))
    assert "headroom" in secured.post(make.bid(A, 1, 1)).text
    assert secured.tso.get("credit/warnings/") == []
    clock.run(hours=2)
    assert use_of(secured.tso) == use_of(secured.a) == ("130", "overdrawn")
    assert [each["kind"] for each in secured.tso.get("credit/warnings/")] == ["overdrawn"]


def test_security_follows_limits_that_change_under_it(secured, clock):
    secured.send(make.bid(A, 700, 1))
    in_francs = make.limit(A, "L", 100, currency="CHF", status=Status.CHANGED)
    secured.send(make.limits(in_francs))
    assert use_of(secured.a) == ("0", "healthy")
    clock.run(hours=2)
    assert "No limit covers the security of Shipper A" in secured.tso.page("/home/")


def test_security_moves_to_a_limit_that_takes_the_place_of_its_own(secured):
    secured.send(make.bid(A, 700, 1))
    later = make.limit(A, "L", 100, period=make.days(9, 20))
    secured.send(make.limits(later), make.limits(make.limit(A, "M", 80)))
    assert (use_of(secured.tso), use_of(secured.a)) == (("0", "healthy"), ("70", "nearly_full"))


def test_security_whose_limit_goes_is_uncovered_for_the_shipper_alone(secured, clock):
    secured.send(make.bid(A, 700, 1))
    secured.send(make.limits(make.limit(A, "L", 100, status=Status.CANCELLED)))
    clock.run(minutes=1)

    def uncovered(party):
        return figures(party, "uncovered_use", "2027-03-28")[0], len(party.get("credit/warnings/"))

    assert (uncovered(secured.tso), uncovered(secured.a)) == (("0", 0), ("70", 0))
    clock.run(hours=2)
    assert uncovered(secured.tso) == uncovered(secured.a) == ("70", 1)


def test_uncovered_security_still_counts_against_further_bids(secured):
    secured.send(make.bid(A, 700, 1), make.request("LATER", period=make.day(9)))
    secured.send(make.limits(make.limit(A, "L", 100, period=make.days(9, 20))))
    assert "is 30." in secured.post(make.bid(A, 301, 1, auction="LATER")).text
