from collections import Counter
from datetime import date
from decimal import Decimal

import pytest
from django.db import transaction
from hypothesis import given, settings
from hypothesis import strategies as st

import edigas
from curtailment import operations
from curtailment.cuts import Held, combined, cut_to
from curtailment.models import Notice
from edigas import Interval
from edigas.codes import Cause, Direction, Unit
from tests.support import documents as make
from tests.support.codes import POINT, SHIPPERS
from tests.support.market import holding, load_holdings
from tests.support.official import assert_all_valid

amounts = st.integers(0, 10**6).map(Decimal) | st.integers(0, 10**5).map(lambda n: Decimal(n) / 100)


@pytest.mark.slow
@given(
    amounts,
    st.dictionaries(st.text("abc", min_size=1), st.builds(Held, amounts, amounts), min_size=1),
)
def test_cuts_add_up_and_firm_goes_last(capacity, accounts):
    left = cut_to(capacity, accounts)
    before, after = combined(accounts.values()), combined(left.values())
    assert after.total == min(capacity, before.total)
    assert after.firm == before.firm or after.interruptible == 0
    for name, held in accounts.items():
        assert 0 <= left[name].firm <= held.firm
        assert 0 <= left[name].interruptible <= held.interruptible


@pytest.mark.slow
@pytest.mark.parametrize(
    ("day", "hours"),
    [(date(2027, 3, 27), 23), pytest.param(date(2027, 10, 30), 25, marks=pytest.mark.sqlite)],
)
def test_what_goes_out_adds_up_hour_by_hour_and_keeps_accounts_private(market, day, hours):
    start, point = edigas.gas_day(day).start, market.tso.participant.points.get(code=POINT)
    assert all(party.web and party.token for party in market.parties.values())
    spans = st.lists(st.integers(0, hours), min_size=2, max_size=2, unique=True).map(sorted)
    held = st.tuples(
        st.sampled_from(SHIPPERS),
        st.sampled_from(["firm", "interruptible"]),
        st.integers(1, 999),
        spans,
    )

    def between(first, after):
        return Interval(start + first * make.HOUR, start + after * make.HOUR)

    def at(hour, periods):
        return sum(each.quantity for each in periods if start + hour * make.HOUR in each.period)

    @settings(max_examples=15)
    @given(
        st.lists(held, min_size=2, max_size=8),
        st.integers(1, hours - 1),
        st.integers(0, 1500),
        st.integers(0, 1500),
    )
    def check(holdings, change, early, late):
        savepoint = transaction.savepoint()
        load_holdings(
            *(
                holding(s, f"ACC-{s[10]}", q, kind, period=between(*span))
                for s, kind, q, span in holdings
            )
        )
        restrictions = [
            operations.Restriction(point, Direction.ENTRY, between(*span), Decimal(capacity))
            for span, capacity in (((0, change), early), ((change, hours), late))
        ]
        order = operations.order_of(restrictions, unit=Unit.KWH_PER_HOUR, cause=Cause.PLANNED)
        request = operations.Instruction(order=order, origin=operations.Origin.FORM)
        operations.issue(request, identification="X", actor=market.tso.actor, now=make.now())

        told = [
            p
            for s in market.shippers
            for d in s.mail("12G")
            for a in d.points[0].accounts
            for p in a.periods
        ]
        firm, interruptible = market.adjacent.mail("12G")[0].points[0].totals
        for hour in range(hours):
            before = Counter()
            for _, kind, quantity, (first, after) in holdings:
                before[kind] += quantity * (first <= hour < after)
            left = min(early if hour < change else late, before.total())
            assert at(hour, told) == left
            assert at(hour, firm.periods) == min(left, before["firm"])
            assert at(hour, interruptible.periods) == max(0, left - before["firm"])
        for notice in Notice.objects.all():
            party = market.parties[notice.recipient.eic]
            seen = (
                notice.message.xml.decode()
                + party.page(notice.get_absolute_url())
                + str(party.get(f"notices/{notice.pk}/"))
            )
            assert [s for s in SHIPPERS if f"ACC-{s[10]}" in seen] == [party.eic] * (
                party.eic in SHIPPERS
            )
        assert_all_valid(notice.message.xml for notice in Notice.objects.all())
        transaction.savepoint_rollback(savepoint)

    check()
