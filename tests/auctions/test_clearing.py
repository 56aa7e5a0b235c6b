from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from auctions.clearing import clock, first_come, uniform
from auctions.clearing.values import Offer
from registry.quantities import pro_rata

quantities = st.integers(1, 600).map(Decimal) | st.integers(1, 6000).map(lambda n: Decimal(n) / 10)
prices = st.integers(0, 12).map(lambda n: Decimal(n) / 4)
many = settings(max_examples=400)


@st.composite
def offers(draw, minimums=True, prices=prices):
    rows = draw(
        st.lists(
            st.tuples(st.integers(1, 4), quantities, prices, st.sampled_from([0, 0, 3, 7, 10])),
            max_size=12,
        )
    )
    return [
        Offer(key, shipper, quantity, price, quantity * tenths // 10 if minimums else Decimal(0))
        for key, (shipper, quantity, price, tenths) in enumerate(rows)
    ]


def assert_sound(result, bids, wanted, cap):
    assert result.bought <= wanted
    for bid in bids:
        got = result.awards[bid.key].quantity
        assert 0 <= got <= bid.quantity
        if got:
            assert got >= bid.minimum
            assert bid.price <= result.price
            assert cap is None or result.price <= cap
    assert result.bought or not result.price


@given(quantities, st.lists(quantities, min_size=1, max_size=8))
def test_shares_add_up_and_stay_within_a_unit_of_exact(amount, claims):
    shares = pro_rata(amount, claims)
    assert sum(shares) == min(amount, sum(claims))
    for share, claim in zip(shares, claims, strict=True):
        assert share <= claim
        assert abs(share - sum(shares) * claim / sum(claims)) < 1


def test_the_earlier_claim_wins_a_tie():
    assert pro_rata(Decimal(10), [Decimal(7)] * 3) == [4, 3, 3]


@pytest.mark.slow
@many
@given(offers(), quantities, st.none() | prices)
def test_uniform_price(bids, wanted, cap):
    result = uniform.clear(bids, wanted=wanted, cap=cap)
    assert_sound(result, bids, wanted, cap)
    assert result == uniform.clear(list(bids), wanted=wanted, cap=cap)
    if not any(bid.minimum for bid in bids):
        supply = sum(bid.quantity for bid in bids if cap is None or bid.price <= cap)
        assert result.bought == min(wanted, supply)


@pytest.mark.slow
@many
@given(offers(prices=st.just(Decimal(1))), quantities)
def test_minimums_drop_bids_exactly_as_the_rule_reads(bids, wanted):
    staying = list(bids)
    while True:
        shares = dict(
            zip(staying, pro_rata(wanted, [bid.quantity for bid in staying]), strict=True)
        )
        short = [bid for bid in staying if shares[bid] < bid.minimum]
        if not short:
            break
        staying.remove(max(short, key=lambda bid: (bid.minimum, bid.key)))
    awards = uniform.clear(bids, wanted=wanted, cap=None).awards
    assert [awards[bid.key].quantity for bid in bids] == [shares.get(bid, 0) for bid in bids]


@pytest.mark.slow
@many
@given(offers(prices=st.just(Decimal(1))), quantities)
def test_first_come(bids, wanted):
    result = first_come.clear(bids, wanted=wanted, price=Decimal(1))
    assert_sound(result, bids, wanted, None)
    earlier = first_come.clear(bids[:3], wanted=wanted, price=Decimal(1))
    assert earlier.awards.items() <= result.awards.items()


@pytest.mark.slow
@many
@given(
    offers(minimums=False), quantities, st.none() | prices, st.integers(1, 12), st.integers(1, 5)
)
def test_ascending_clock(bids, wanted, cap, rounds_allowed, steps):
    terms = clock.Terms(wanted, Decimal(0), Decimal("0.25") * steps, Decimal("0.25"), cap)

    def run():
        held = []
        while len(held) < rounds_allowed and (price := clock.next_price(terms, held)) is not None:
            held.append(clock.hold_round(terms, held, price, bids))
        return held, clock.clear(terms, held, bids)

    held, result = run()
    assert_sound(result, bids, wanted, cap)
    assert run()[1] == result
    assert result.bought == min(wanted, max(each.supply for each in held))
    for shipper, kept in clock.last_short(terms, held).offers.items():
        assert (
            sum(result.awards[b.key].quantity for b in bids if b.shipper == shipper)
            >= kept.quantity
        )


def test_default_steps():
    assert clock.steps_for(Decimal("1.5"), None, None) == (Decimal("0.15"), Decimal("0.03"))
    assert clock.steps_for(Decimal(0), None, None) == (Decimal("0.01"), Decimal("0.002"))
