import pytest

from credit.models import Use
from tests.support import documents as make
from tests.support import forms
from tests.support.codes import A, B, C


@pytest.fixture
def secured(market):
    market.send(make.limits(make.limit(A, "L", 100), make.limit(B, "L", 500)))
    forms.submit(
        market.tso.web, "/auctions/settings/", security_percent="10", security_framework="F"
    )
    return market


def platform_use(party):
    return party.get("credit/positions/")[0]["platform_use"]


def test_a_bid_needs_no_credit_by_default(market, clock):
    market.send(make.request(), make.bid(A, 1000, 1))
    clock.run(hours=2)
    assert (Use.objects.count(), market.tso.mail("ANS")) == (0, [])


def test_security_follows_the_bid(secured):
    secured.send(
        make.request(),
        make.bid(A, 1000, "0.9", name="X"),
        make.bid(A, 1000, 1, name="X", version=2),
    )
    assert "headroom" in secured.post(make.bid(A, 1000, "1.01", name="X", version=3)).text
    assert secured.post(make.bid(C, 1, 1)).codes == ["41G"]
    assert platform_use(secured.a) == "100"
    secured.send(make.withdrawal(A, "X", version=3))
    assert platform_use(secured.a) == "0"


def test_a_loser_is_released_at_the_close_and_a_winner_when_the_product_ends(secured, clock):
    ends = make.day(2).end
    secured.send(make.request(), make.bid(A, 1000, 1), make.bid(B, 1000, 2))
    clock.run(hours=2)
    assert (platform_use(secured.a), platform_use(secured.b)) == ("100", "0")
    assert [each.limits[0].used for each in secured.tso.mail("ANS")[0].shippers] == [100, 0]
    clock.run(ends)
    assert platform_use(secured.a) == "0"


def test_a_first_come_trade_without_the_credit_does_not_happen(secured):
    secured.send(make.request(mechanism=make.FIRST_COME, cap=2))
    assert secured.post(make.bid(A, 501)).codes == ["41G"]
    assert secured.a.get("holdings/sold-back/") == []
    secured.send(make.bid(B, 900), make.bid(A, 501))
    assert platform_use(secured.a) == "20"


def test_naming_a_low_price_does_not_lower_first_come_security(secured):
    secured.send(make.request(mechanism=make.FIRST_COME, cap=2))
    assert secured.post(make.bid(C, 500, 0)).codes == ["41G"]


def test_a_clocks_bids_share_one_security_that_covers_all_that_still_binds(secured, clock):
    secured.send(make.request(mechanism=make.CLOCK, start_price=1))
    secured.send(
        make.bid(A, 800, "1.1", name="X"), make.bid(A, 700, "1.05"), make.bid(B, 800, "1.1")
    )
    assert platform_use(secured.a) == "88"
    for _ in range(2):
        clock.run(minutes=10)
    secured.send(make.bid(A, 700, "1.1", name="X", version=2))
    assert platform_use(secured.a) == "88"
    clock.run(hours=2)
    assert platform_use(secured.a) == "88"


def test_the_tso_sees_no_single_security_until_the_result(secured, clock):
    secured.send(make.request(), make.bid(A, 700, "1.23"))

    def seen_by(party):
        return len(party.get("credit/uses/")), sum(
            bool(e["use"]) for e in party.get("credit/ledger/")
        )

    assert (seen_by(secured.tso), seen_by(secured.a)) == ((0, 0), (1, 1))
    clock.run(hours=2)
    assert seen_by(secured.tso) == (1, 1)


def test_a_framework_that_no_limit_uses_is_refused(secured):
    response = forms.submit(secured.tso.web, "/auctions/settings/", security_framework="f")
    assert "your limits use: F" in forms.errors_in(response)
