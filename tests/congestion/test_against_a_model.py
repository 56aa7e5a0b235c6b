"""Loads, nominations, sales, cuts, revisions and lifts in seeded order, while the clock moves.

The eight hours take in a change of the clocks and the end of a gas day. Set SEEDS to try more.
"""

import os
import random
from collections import Counter
from datetime import datetime, timedelta
from decimal import Decimal

import pytest

import edigas
from auctions.models import Allocation, Auction
from curtailment.models import Curtailment, Notice
from edigas import Interval
from tests.congestion import model
from tests.congestion.model import FIRM, HOURS, OWNERS, RANKS, Cut, Model, of_account
from tests.support import documents as make
from tests.support.codes import POINT, A, B, C
from tests.support.curtailments import (
    JANUARY,
    MARCH,
    nomination,
    post_holdings,
    post_nominations,
    post_tariffs,
    tariff,
)
from tests.support.market import holding

CONTRACTED = {model.JANUARY: JANUARY, model.MARCH: MARCH}
SPRING, AUTUMN = "2027-03-27T23:00Z", "2027-10-30T23:00Z"
FIRST_EXTRA_SEED = 5


class Play:
    def __init__(self, market, clock, seed, start, by_nominations):
        self.market, self.tso, self.clock = market, market.tso, clock
        self.random, self.by_nominations = random.Random(seed), by_nominations
        self.start, self.model = datetime.fromisoformat(start), Model(now=-2)
        self.auctions, self.files, self.happened = {}, [], Counter()
        # What was seen of each hour and each gas day when it had just gone by.
        self.past, self.owed = {}, {}
        clock.move(self.start - 2 * make.HOUR)
        first = edigas.gas_day_of(self.start)
        self.days = {"from": first, "until": first + timedelta(days=2)}
        post_tariffs(market, tariff(), tariff(by="hour", availability="firm"))

    def period(self, hours):
        return Interval(self.start + hours[0] * make.HOUR, self.start + (hours[-1] + 1) * make.HOUR)

    def some_hours(self, first=0):
        return range(*sorted(self.random.sample(range(max(0, first), len(HOURS) + 1), 2)))

    def some_contracts(self):
        contracts = {}
        for account in OWNERS:
            contracts[account, FIRM] = HOURS, self.random.choice([0, 300, 700, 1000])
            for rank in self.random.sample(RANKS[1:], self.random.choice([0, 1, 2])):
                contracts[account, rank] = self.some_hours(), self.random.choice([100, 400])
        return contracts

    def load(self):
        """A new file or an old one, for all hours ahead, for some of them, or as an update."""
        is_old = self.files and self.random.random() < 0.35
        contracts = self.random.choice(self.files) if is_old else self.some_contracts()
        kind = self.random.choice(["plain", "plain", "window", "update"]) if self.files else "plain"
        self.files.append(contracts)
        query, hours, named = {}, self.model.ahead(), None
        if kind == "window":
            hours = self.some_hours(self.model.now)
            query = {"from": self.period(hours).start, "until": self.period(hours).end}
        if kind == "update":
            named, query = self.random.sample(sorted(contracts), 2), {"mode": "update"}
        if includes_all := self.random.random() < 0.15:
            query["includes_sales_until"] = make.now()
        rows = [
            (
                *holding(
                    OWNERS[a], a, q, "interruptible" if rank else "firm", period=self.period(h)
                ),
                f"{a}-{rank}",
                CONTRACTED.get(rank, ""),
            )
            for (a, rank), (h, q) in contracts.items()
            if named is None or (a, rank) in named
        ]
        assert post_holdings(self.market, *rows, **query).status_code == 200
        booked = Counter({(hour, *key): q for key, (h, q) in contracts.items() for hour in h})
        self.model.load(booked, hours, contracts=named, includes_all=includes_all)
        self.happened[kind] += 1

    def nominate(self):
        hours, accounts = self.some_hours(), self.random.sample(sorted(OWNERS), 3)
        figures = {account: self.random.choice([0, 200, 600, 1200, 2000]) for account in accounts}
        # An account whose contracts have all been ended is no longer known, and cannot nominate.
        known = {row["account"] for row in self.tso.get("holdings/")}
        assert known >= {a for h in self.model.ahead() for a, _ in +self.model.held(h)}
        figures = {account: figures[account] for account in figures if account in known}
        rows = [nomination(a, quantity, self.period(hours)) for a, quantity in figures.items()]
        assert post_nominations(self.market, *rows).status_code == 200
        self.model.nominated |= {
            (h, a): figures[a] for h in self.model.ahead(hours) for a in figures
        }

    def bid(self):
        mechanism = self.random.choice([make.UNIFORM, make.CLOCK, make.FIRST_COME])
        auction = Auction.objects.unfinished().filter(mechanism=mechanism).first()
        name = auction.contract_reference if auction else f"BB{len(self.auctions)}"
        if auction is None:
            self.auctions[name] = self.some_hours(self.model.now + 1)
            terms = {"period": self.period(self.auctions[name])}
            terms["start_price"] = None if mechanism is make.UNIFORM else 1
            bidding = Interval(make.minute(), make.minute(10))
            self.market.send(make.request(name, mechanism, bidding=bidding, **terms))
        shipper, quantity = self.random.choice([A, B, C]), self.random.choice([100, 300, 400, 700])
        price = self.random.randint(1, 3) if mechanism is make.UNIFORM else None
        if self.market.post(make.bid(shipper, quantity, price, auction=name)).status == 200:
            assert quantity <= self.model.can_sell(shipper, self.auctions[name])

    def let_an_hour_pass(self):
        self.clock.run(minutes=10)
        self.check()
        self.model.now += 1
        self.clock.run(minutes=50)

    def curtail(self):
        hours = self.some_hours(self.model.now)
        subject = self.random.choice([None, None, None, FIRM, "A1", "B1"])
        quantity = self.random.randrange(100, 800 if subject in OWNERS else 3500, 100)
        if not self.model.cuts:  # So that there is always a cut for the clock to run into.
            hours, subject, quantity = HOURS, None, 1200
        period, cut = self.period(hours), Cut(0, dict.fromkeys(hours, quantity), subject)
        is_kept = self.by_nominations or self.random.random() < 0.5
        if subject is None:
            cut.by_nominations = self.by_nominations and self.random.random() < 0.8
            answer = self.tso.call(
                "congestions/",
                **{"point": POINT, "direction": "Z02", "start": period.start, "end": period.end},
                reference=f"C{self.random.random()}",
                capacity=quantity,
                basis="nominations" if cut.by_nominations else "held",
            )
            cut.congestion = answer.json()["id"]
        else:
            profile = [make.capacity(quantity, period)]
            point = make.curtailed(*(None, profile) if subject == FIRM else ({subject: profile},))
            self.market.send(make.curtailment(point, validity=period))
        cut.pk = Curtailment.objects.latest("id").pk
        self.tso.call(f"curtailments/{cut.pk}/upkeep/", keeps_up_to_date=is_kept)
        self.model.cuts.append(cut)

    def standing(self):
        return [each for each in self.model.cuts if self.model.ahead(each.quantities)]

    def revise(self):
        if congestions := [each for each in self.standing() if each.congestion]:
            cut, quantity = self.random.choice(congestions), self.random.randrange(100, 3500, 100)
            path = f"/api/v1/congestions/{cut.congestion}/"
            answer = self.tso.api.patch(path, {"capacity": quantity}, "application/json")
            assert answer.status_code == 200
            cut.quantities |= dict.fromkeys(self.model.ahead(cut.quantities), quantity)
            self.happened["revised while running"] += min(cut.quantities) < self.model.now

    def reshare(self):
        for cut in self.standing():
            answer = self.tso.call(f"curtailments/{cut.pk}/reshare/")
            assert (answer.status_code, answer.json()["is_out_of_date"]) == (200, False)

    def lift(self):
        if self.standing():
            cut = self.random.choice(self.standing())
            assert self.tso.call(f"curtailments/{cut.pk}/lift/").status_code == 204
            cut.quantities = {h: q for h, q in cut.quantities.items() if h < self.model.now}

    def by_hour(self, rows):
        return [
            (hour, row)
            for row in rows
            for period in [Interval(*(datetime.fromisoformat(row[e]) for e in ("start", "end")))]
            for hour in HOURS
            if self.start + hour * make.HOUR in period
        ]

    def told(self):
        """By curtailment, hour and account, from the documents that shippers were last sent."""
        return {
            (notice.curtailment_id, hour, account.account.code): each.quantity
            for notice in Notice.objects.current().select_related("message")
            for account in edigas.read(notice.message.xml).points[0].accounts
            for each in account.periods
            for hour in HOURS
            if self.start + hour * make.HOUR in each.period
        }

    def check(self):
        self.check_sales()
        days = {"gas_day": self.days["from"], "until": self.days["until"]}
        rows = self.by_hour(self.tso.get("holdings/positions/", point=POINT, **days))
        lost, told = self.by_hour(self.register()), self.told()
        stored = list(Curtailment.objects.flagged(make.now()))
        for hour in HOURS:
            figures = {row["account"]: row for at, row in rows if at == hour}
            losses = {
                (row["account"], row["availability"]): Decimal(row["interrupted"])
                for at, row in lost
                if at == hour
            }
            said = {(pk, a): q for (pk, at, a), q in told.items() if at == hour}
            if hour < self.model.now:
                self.check_past(hour, figures, losses, said)
            else:
                self.check_hour(hour, figures, losses, said, stored)
        final = [row for row in self.tso.get("compensation/", **self.days) if row["is_final"]]
        if final:
            assert self.owed.setdefault("first day", final) == final

    def register(self):
        page = self.tso.api.get("/api/v1/interruptions/", self.days).json()
        assert page["next"] is None
        return page["results"]

    def check_sales(self):
        sold = Allocation.objects.exclude(quantity=0).select_related("bid__auction", "bid__shipper")
        bids = {each.bid.booking_reference: each.bid for each in sold}
        for row in self.tso.get("holdings/sold-back/"):
            if row["reference"] not in self.model.sales:
                bid, quantity = bids[row["reference"]], int(row["quantity"])
                hours = self.auctions[bid.auction.contract_reference]
                assert quantity <= self.model.can_sell(row["shipper"], hours)
                self.model.sell(row["reference"], row["shipper"], hours, quantity)
        assert bids.keys() == self.model.sales.keys()

    def remember(self, figures, losses, said):
        names = "booked", "held", "usable", "nominated"
        return {a: [row[name] for name in names] for a, row in figures.items()}, losses, said

    def check_past(self, hour, figures, losses, said):
        positions, lost, told = self.past[hour]
        assert self.remember(figures, losses, said)[:2] == (positions, lost)
        assert told.items() <= said.items()
        self.happened["past cut"] += bool(lost)

    def check_hour(self, hour, figures, losses, said, stored):
        self.past[hour] = self.remember(figures, losses, said)
        held = self.model.held(hour)
        usable = {a: int(figures[a]["usable"]) if a in figures else 0 for a in OWNERS}
        for account, row in figures.items():
            assert int(row["booked"]) == sum(self.model.booked[hour, account, r] for r in RANKS)
            assert usable[account] <= int(row["held"]) == of_account(held, account)
            assert make.exact(row["nominated"]) == self.model.nominated.get((hour, account))
        flagged = {each.pk for each in stored if each.is_out_of_date}
        untold = {each.pk for each in stored if each.is_quiet}
        cuts = [each for each in self.model.cuts if hour in each.quantities]
        for cut in cuts:
            if cut.pk not in flagged and not self.model.goes_by_nominations(cut, hour):
                self.check_total(cut, hour, usable, losses)
        if not any(self.model.goes_by_nominations(cut, hour) for cut in cuts):
            assert sum(losses.values()) == sum(held.values()) - sum(usable.values())
        if flagged:
            self.happened["flagged"] += 1
            return
        left, lost = self.model.share_afresh(hour, untold)
        for account in OWNERS:
            # Each curtailment rounds to a whole kWh/h.
            assert abs(usable[account] - of_account(left, account)) <= len(cuts)
            for code, ranks in (("Z06", RANKS[:1]), ("Z05", RANKS[1:])):
                expected = sum(lost[account, rank] for rank in ranks)
                assert abs(int(losses.get((account, code), 0)) - expected) <= len(cuts)
            figures_told = [
                q for (pk, a), q in said.items() if a == account and pk in {c.pk for c in cuts}
            ]
            if usable[account] < of_account(held, account):
                assert usable[account] in figures_told
                self.happened["told rightly"] += 1
        self.happened["by nominations"] += any(cut.told.get(hour) for cut in cuts)

    def check_total(self, cut, hour, usable, losses):
        """A standing total is kept or flagged."""
        held = self.model.held(hour)
        firm = sum(held[a, FIRM] - losses.get((a, "Z06"), 0) for a in OWNERS)
        counted = {None: sum(usable.values()), FIRM: min(firm, sum(usable.values())), **usable}
        assert counted[cut.subject] <= cut.quantities[hour]


def games():
    yield 1, SPRING, False
    yield pytest.param(4, SPRING, True, marks=pytest.mark.sqlite)
    yield 3, AUTUMN, True
    for seed in range(FIRST_EXTRA_SEED, 1 + int(os.environ.get("SEEDS", 0))):
        yield seed, [SPRING, AUTUMN][seed % 2], seed % 3 > 0


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "start", "by_nominations"), list(games()))
def test_positions_notices_and_the_register_agree_with_the_model(
    market, clock, seed, start, by_nominations
):
    play = Play(market, clock, seed, start, by_nominations)
    steps = [play.load, play.bid, play.curtail] * 2 + [play.revise, play.reshare, play.lift]
    steps += [play.nominate] * 3 * by_nominations
    for step in (play.load, play.curtail, *[play.nominate] * by_nominations):
        step()
    while play.model.now < len(HOURS) - 1:
        for step in (*play.random.sample(steps, 4), play.let_an_hour_pass):
            if step != play.bid or play.model.now < len(HOURS) - 2:
                step()
                clock.run()
                play.check()
    if seed < FIRST_EXTRA_SEED:  # Those are chosen to get this far. Any other may fall short.
        assert play.happened["told rightly"] and play.happened["past cut"], play.happened
