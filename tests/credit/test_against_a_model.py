"""Random limits and uses of both kinds, against the rules written out day by day.

The model knows the limits and each use's terms. Which limit a use stands on it reads from the
ledger, one day at a time, and holds that to the rules.
"""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from itertools import product

import pytest
from django.db import transaction
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

import edigas
from credit import positions, reports
from credit.models import LedgerEntry, ReportGap
from edigas.codes import Status
from tests.support import documents as make
from tests.support.codes import A
from tests.support.credit import between, draw, patch

# The second of these gas days has 23 hours.
FIRST, DAYS = date(2027, 3, 26), range(5)
# Amounts are small multiples of this, which no float and no default decimal context holds.
UNIT = Decimal("10000000000000000.000000000001")
EXAMPLES = 14

spans = st.sampled_from([range(a, b + 1) for a in DAYS for b in DAYS if a <= b] + [DAYS] * 6)
stated_limits = st.fixed_dictionaries(
    {
        "status": st.sampled_from([Status.ACTIVE] * 4 + [Status.CHANGED, Status.CANCELLED]),
        "amount": st.sampled_from([8, 6, 5, 3, 2, 0, -2]),
        "used": st.sampled_from([None, None, 0, 1, 4]),
        "days": spans,
    }
)
amounts = st.integers(1, 6)


def on(day):
    return str(FIRST + timedelta(days=day))


def number_of(day):
    return (day - FIRST).days


def money(units):
    return f"{units * UNIT:f}"


@dataclass
class NaiveLimit:
    amount: int = 0
    outside: int = 0
    days: range = range(0)
    document: str = ""
    is_cancelled: bool = False

    def takes_use_on(self, day):
        return day in self.days and not self.is_cancelled and self.amount >= 0


@dataclass(frozen=True)
class NaiveUse:
    amount: int
    day: int
    until: int | None

    @property
    def days(self):
        return range(self.day, self.until or self.day + 1)


class Model:
    def __init__(self):
        self.limits, self.uses, self.today = {}, {}, 0
        # How much each use counts for, by use, limit (None for uncovered) and day.
        self.counts, self.throughout = Counter(), Counter()

    def read_ledger(self):
        self.counts, self.throughout = Counter(), Counter()
        for entry in LedgerEntry.objects.exclude(use=None).select_related("use", "limit"):
            use, name = entry.use.reference, entry.limit.identification
            units = entry.moved / UNIT * (1 if entry.kind in ("drawn", "uncovered") else -1)
            if entry.until is None:
                self.throughout[use, name] += units
            else:
                place = name if entry.kind in ("drawn", "released") else None
                for day in range(number_of(entry.gas_day), number_of(entry.until)):
                    self.counts[use, place, day] += units
        for (use, name), units in self.throughout.items():
            for day in self.limits[name].days:
                self.counts[use, name, day] += units

    def counted(self, day, *, use=..., limit=...):
        return sum(
            units
            for (its_use, its_limit, its_day), units in self.counts.items()
            if its_day == day and use in (..., its_use) and limit in (..., its_limit)
        )

    def figures(self, day):
        valid = [each for each in self.limits.values() if day in each.days]
        limit = sum(each.amount for each in valid if not each.is_cancelled)
        outside = sum(each.outside for each in valid)
        return limit, outside, self.counted(day), self.counted(day, limit=None)

    def headroom(self, day):
        limit, outside, platform, _ = self.figures(day)
        return limit - outside - platform

    def room(self, name, day):
        limit = self.limits[name]
        return limit.amount - limit.outside - self.counted(day, limit=name)

    def fits_throughout(self, amount, gas_day):
        """Tries every way to split it among the limits of its gas day."""
        names = [name for name, each in self.limits.items() if each.takes_use_on(gas_day)]
        days = [day for day in DAYS if day >= self.today or day == gas_day]
        headroom = {day: self.headroom(day) for day in days}
        room = {(name, day): self.room(name, day) for name in names for day in days}

        def fits_on(day, split):
            parts = {
                n: x for n, x in zip(names, split, strict=True) if x and day in self.limits[n].days
            }
            has_room = all(part <= room[name, day] for name, part in parts.items())
            return not parts or (has_room and sum(parts.values()) <= headroom[day])

        splits = (s for s in product(range(amount + 1), repeat=len(names)) if sum(s) == amount)
        return any(all(fits_on(day, split) for day in days) for split in splits)


@pytest.mark.slow
def test_credit_agrees_with_a_day_by_day_model(market, clock):
    seen, start, _ = Counter(), make.now(), market.tso.token

    def shown(day, known_at=None):
        found = positions.on_gas_day(market.tso.actor, FIRST + timedelta(day), known_at=known_at)
        (balance,) = [each.balance for each in found] or [None]
        names = ("limit", "outside_use", "platform_use", "uncovered_use")
        return tuple(getattr(balance, name, 0) / UNIT for name in names)

    class Credit(RuleBasedStateMachine):
        def __init__(self):
            super().__init__()
            clock.move(start)
            self.savepoint = transaction.savepoint()
            self.model, self.versions, self.drawn, self.remembered = Model(), Counter(), 0, None

        def teardown(self):
            transaction.savepoint_rollback(self.savepoint)

        @initialize(days=spans)
        def two_limits(self, days):
            active = {"status": Status.ACTIVE, "used": None}
            stated = {"1": {"amount": 8, "days": DAYS}, "2": {"amount": 5, "days": days}}
            self.state("P", {name: active | each for name, each in stated.items()})

        @rule(
            document=st.sampled_from("PQ"),
            stated=st.dictionaries(st.sampled_from("123"), stated_limits, min_size=1),
        )
        def state(self, document, stated):
            limits = self.model.limits
            listed = (
                make.limit(
                    A,
                    name,
                    each["amount"] * UNIT,
                    used=each["used"] and each["used"] * UNIT,
                    status=each["status"],
                    period=between(on(each["days"].start), on(each["days"].stop)),
                )
                for name, each in stated.items()
            )
            version = self.versions[document] + 1
            answer = market.post(make.limits(*listed, name=document, version=version))
            is_sound = all(self.may_state(name, each) for name, each in stated.items())
            assert answer.status == (200 if is_sound else 422), answer.text
            seen["stated" if is_sound else "refused limits"] += 1
            if not is_sound:
                return
            self.versions[document] = version
            for name, limit in limits.items():
                limit.is_cancelled |= limit.document == document and name not in stated
            for name, each in stated.items():
                limit = limits.setdefault(name, NaiveLimit())
                limit.document, limit.is_cancelled = document, each["status"] is Status.CANCELLED
                limit.outside = limit.outside if each["used"] is None else each["used"]
                if not limit.is_cancelled:
                    limit.amount, limit.days = each["amount"], each["days"]
            seen["moved"] += LedgerEntry.objects.filter(step="moved").exists()

        def may_state(self, name, stated):
            known = self.model.limits.get(name)
            if stated["status"] is Status.CANCELLED:
                return bool(known)
            if stated["status"] is Status.CHANGED and (not known or known.is_cancelled):
                return False
            return not any(
                self.model.today <= self.model.uses[use].day < stated["days"].start
                for (use, limit), units in self.model.throughout.items()
                if limit == name and units
            )

        @rule(amount=amounts, days=spans)
        def use_for_a_period(self, amount, days):
            self.take(str(self.drawn), NaiveUse(amount, days.start, days.stop))

        @rule(amount=amounts, day=st.sampled_from(DAYS))
        def use_without_an_end(self, amount, day):
            self.take(str(self.drawn), NaiveUse(amount, day, None))

        @precondition(lambda self: self.model.uses)
        @rule(data=st.data(), amount=st.none() | amounts, more=st.none() | st.integers(0, 4))
        def change(self, data, amount, more):
            reference = data.draw(st.sampled_from(sorted(self.model.uses)))
            was = self.model.uses[reference]
            until = was.until if more is None else more and min(was.day + more, DAYS.stop)
            self.take(reference, NaiveUse(amount or was.amount, was.day, until or None))

        def take(self, reference, use):
            model, was = self.model, self.model.uses.get(reference)
            until = use.until and on(use.until)
            if was:
                response = patch(market, reference, amount=money(use.amount), until=until)
            else:
                response = draw(market, reference, money(use.amount), on(use.day), until)
            before = {day: model.counted(day, use=reference) for day in DAYS}
            if use.until:
                fits = self.check_answer_by_day(use, before, response)
            elif was and not was.until:
                more = use.amount - was.amount
                fits = more <= 0 or model.fits_throughout(more, use.day)
            else:
                model.counts = Counter({k: v for k, v in model.counts.items() if k[0] != reference})
                fits = model.fits_throughout(use.amount, use.day)
            assert response.status_code == ((200 if was else 201) if fits else 409)
            seen["changed" if was else "drawn", bool(use.until), fits] += 1
            if not fits:
                return
            model.uses[reference], self.drawn = use, self.drawn + (not was)
            model.read_ledger()
            for day in DAYS:
                is_checked = use.until or day >= model.today or day == use.day
                if is_checked and model.counted(day, use=reference) > before[day]:
                    assert model.headroom(day) >= 0
            if use.until and not was:
                self.check_expiring_first(reference, use)

        def check_answer_by_day(self, use, before, response):
            needs = {day: use.amount - before[day] for day in use.days if use.amount > before[day]}
            failing = [day for day, need in needs.items() if need > self.model.headroom(day)]
            if failing:
                answer = response.json()
                assert answer["gas_day"] == on(failing[0])
                assert Decimal(answer["headroom"]) == min(map(self.model.headroom, needs)) * UNIT
            return not failing

        def check_expiring_first(self, reference, use):
            limits = self.model.limits
            for day, early, late in product(use.days, limits, limits):
                is_earlier = limits[early].days.stop < limits[late].days.stop
                if (
                    is_earlier
                    and limits[early].takes_use_on(day)
                    and self.model.room(early, day) > 0
                ):
                    assert not self.model.counted(day, use=reference, limit=late)

        @precondition(lambda self: len(self.model.uses) > 1)
        @rule(data=st.data())
        def release(self, data):
            reference = data.draw(st.sampled_from(sorted(self.model.uses)))
            assert market.tso.api.delete(f"/api/v1/credit/uses/{reference}/").status_code == 204
            del self.model.uses[reference]
            seen["released"] += 1

        @precondition(lambda self: self.model.today < 2 and self.drawn > 1)
        @rule()
        def a_day_passes(self):
            if self.remembered:
                moment, figures = self.remembered
                assert [shown(day, moment) for day in DAYS] == figures
                seen["past"] += 1
            self.remembered = make.now(), [self.model.figures(day) for day in DAYS]
            self.model.today += 1
            clock.move(days=1)

        @invariant()
        def the_ledger_the_positions_and_the_report_agree_with_the_model(self):
            self.model.read_ledger()
            self.check_each_use_counts_once()
            figures = [self.model.figures(day) for day in DAYS]
            assert [shown(day) for day in DAYS] == figures
            day = self.drawn % len(DAYS)
            assert shown(day, make.now()) == figures[day]
            with suppress(reports.NothingToReport):
                self.check_report()
            clock.move(seconds=1)

        def check_each_use_counts_once(self):
            model = self.model
            for reference, day in product(map(str, range(self.drawn)), DAYS):
                use, counted = model.uses.get(reference), model.counted(day, use=reference)
                if use and day in use.days:
                    assert counted == use.amount
                else:
                    assert 0 <= counted <= (use.amount if use and not use.until else 0)
            for (_, name, day), units in model.counts.items():
                takers = [each for each, limit in model.limits.items() if limit.takes_use_on(day)]
                assert units >= 0
                assert not units or (name in takers if name else not takers)
                seen["uncovered"] += bool(units and not name)

        def check_report(self):
            model = self.model
            with transaction.atomic():
                message = reports.send_report(tso=market.tso.participant, now=make.now())
            (listed,) = edigas.read(message.xml).shippers
            remaining = {
                name: [day for day in limit.days if day >= model.today]
                for name, limit in model.limits.items()
            }
            assert {each.identification: each.used / UNIT for each in listed.limits} == {
                name: limit.outside + max(model.counted(day, limit=name) for day in remaining[name])
                for name, limit in model.limits.items()
                if remaining[name] and not limit.is_cancelled
            }
            cannot_hold = any(model.counted(day, limit=None) for day in DAYS[model.today :]) or any(
                limit.is_cancelled and limit.outside and remaining[name]
                for name, limit in model.limits.items()
            )
            assert ReportGap.objects.filter(report=message).exists() == cannot_hold

    seeded = settings(max_examples=EXAMPLES, phases=[Phase.generate], stateful_step_count=20)
    run_state_machine_as_test(Credit, settings=seeded)
    answers = product(("drawn", "changed"), (True, False), (True, False))
    expected = ["stated", "refused limits", "moved", "uncovered", "released", "past", *answers]
    assert [each for each in expected if not seen[each]] == []
