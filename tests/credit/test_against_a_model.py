"""Random limits, versions, uses and releases, against the rules written out naively."""

from collections import Counter
from dataclasses import dataclass, field
from decimal import Decimal

from django.db import transaction
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from credit import positions
from edigas import gas_day_of
from edigas.codes import Status
from tests.support import documents as make
from tests.support.codes import A

DAYS = range(3)


def amounts(least, most):
    return st.integers(least * 10**8, most * 10**8).map(lambda units: Decimal(units).scaleb(-8))


stated_limits = st.fixed_dictionaries(
    {
        "status": st.sampled_from([Status.ACTIVE, Status.ACTIVE, Status.CHANGED, Status.CANCELLED]),
        "amount": amounts(10**10, 10**11) | amounts(-(10**10), 10**11),
        "used": st.none() | amounts(0, 10**10),
        "days": st.sampled_from([range(3), range(2), range(1, 3), range(1, 2)]),
    }
)


@dataclass
class NaiveLimit:
    amount: Decimal = Decimal(0)
    outside: Decimal = Decimal(0)
    days: range = range(0)
    document: str = ""
    is_cancelled: bool = False
    draws: dict = field(default_factory=dict)

    @property
    def figures(self):
        return 0 if self.is_cancelled else self.amount, self.outside, sum(self.draws.values())

    @property
    def free(self):
        amount, outside, drawn = self.figures
        return amount - outside - drawn


def test_credit_agrees_with_a_naive_model(market):
    seen, _ = Counter(), market.tso.token

    class Credit(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            self.start = transaction.savepoint()
            self.limits, self.versions, self.days_of = {}, Counter(), {}

        def teardown(self):
            transaction.savepoint_rollback(self.start)

        @rule(
            document=st.sampled_from("PQ"),
            stated=st.dictionaries(st.sampled_from("123"), stated_limits, min_size=1),
        )
        def state(self, document, stated):
            listed = (
                make.limit(
                    A,
                    name,
                    s["amount"],
                    used=s["used"],
                    status=s["status"],
                    period=make.days(s["days"][0], s["days"][-1]),
                )
                for name, s in stated.items()
            )
            answer = market.post(
                make.limits(*listed, name=document, version=self.versions[document] + 1)
            )
            is_sound = all(
                each["status"] is Status.ACTIVE
                or (
                    name in self.limits
                    and (each["status"] is Status.CANCELLED or not self.limits[name].is_cancelled)
                )
                for name, each in stated.items()
            )
            is_sound &= not any(
                self.days_of[reference] < each["days"][0]
                for name, each in stated.items()
                if name in self.limits and each["status"] is not Status.CANCELLED
                for reference, drawn in self.limits[name].draws.items()
                if drawn
            )
            assert answer.status == (200 if is_sound else 422)
            seen[answer.status] += 1
            if not is_sound:
                return
            self.versions[document] += 1
            for name, limit in self.limits.items():
                limit.is_cancelled |= limit.document == document and name not in stated
            for name, each in stated.items():
                limit = self.limits.setdefault(name, NaiveLimit())
                limit.document, limit.is_cancelled = document, each["status"] is Status.CANCELLED
                limit.outside = limit.outside if each["used"] is None else each["used"]
                if not limit.is_cancelled:
                    limit.amount, limit.days = each["amount"], each["days"]

        @rule(amount=amounts(1, 10**11), day=st.sampled_from(DAYS))
        def use(self, amount, day):
            reference = str(len(self.days_of))
            valid = [each for each in self.limits.values() if day in each.days]
            response = market.tso.call(
                "credit/uses/",
                reference=reference,
                shipper=A,
                framework="F",
                currency="EUR",
                amount=f"{amount:f}",
                gas_day=gas_day_of(make.day(day).start),
            )
            fits = amount <= sum(limit.free for limit in valid)
            assert response.status_code == (201 if fits else 409)
            seen[response.status_code] += 1
            if fits:
                self.days_of[reference] = day
                for limit in sorted(valid, key=lambda limit: limit.days.stop):
                    limit.draws[reference] = max(0, min(amount, limit.free))
                    amount -= limit.draws[reference]

        @rule(number=st.integers(0, 2))
        def release(self, number):
            status = market.tso.api.delete(f"/api/v1/credit/uses/{number}/").status_code
            assert status == (204 if str(number) in self.days_of else 404)
            seen[status] += 1
            for limit in self.limits.values():
                limit.draws.pop(str(number), None)

        @invariant()
        def positions_and_the_ledger_agree_with_the_model(self):
            for day in DAYS:
                valid = [limit.figures for limit in self.limits.values() if day in limit.days]
                expected = [tuple(map(sum, zip(*valid, strict=True)))] if valid else []
                for known_at in (None, make.now()):
                    found = positions.on_gas_day(
                        market.tso.actor, gas_day_of(make.day(day).start), known_at=known_at
                    )
                    assert [
                        (p.balance.limit, p.balance.outside_use, p.balance.platform_use)
                        for p in found
                    ] == expected

    run_state_machine_as_test(
        Credit, settings=settings(max_examples=20, phases=[Phase.generate], stateful_step_count=25)
    )
    assert all(seen[status] >= 5 for status in (200, 422, 201, 409, 204)), seen
