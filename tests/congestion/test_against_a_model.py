"""Loads, bids, closings, cuts, reshares and lifts in seeded random order, against a naive model.

Set SEEDS to try more of them.
"""

import os
import random
from collections import Counter
from datetime import datetime

import pytest

import edigas
from auctions.models import Allocation, Auction
from curtailment.models import Curtailment, Notice
from edigas import Interval
from spreadsheets.writing import as_csv
from tests.congestion.model import FIRM, HOURS, INTERRUPTIBLE, KINDS, OWNERS, Cut, Model, Sale
from tests.support import documents as make
from tests.support.codes import POINT, A, B, C
from tests.support.market import HOLDING_HEADER, holding


class Play:
    def __init__(self, market, clock, seed):
        self.market, self.clock, self.random = market, clock, random.Random(seed)
        self.start, self.model, self.auctions = make.day(2).start, Model(), {}
        self.happened = Counter()

    def period(self, hours):
        return Interval(self.start + hours.start * make.HOUR, self.start + hours.stop * make.HOUR)

    def some_hours(self):
        return range(*sorted(self.random.sample(range(len(HOURS) + 1), 2)))

    def load(self):
        booked, rows = Counter(), []
        for account, owner in OWNERS.items():
            lasting = [(FIRM, HOURS), (self.random.choice(KINDS), self.some_hours())]
            for kind, hours in lasting[: self.random.choice([1, 1, 2])]:
                quantity = self.random.choice([0, 300, 700, 1000, 1000])
                rows.append(holding(owner, account, quantity, kind, period=self.period(hours)))
                booked.update({(hour, account, kind): quantity for hour in hours})
        includes_all = self.random.random() < 0.2
        query = f"?includes_sales_until={make.now():%Y-%m-%dT%H:%M:%SZ}" * includes_all
        content = as_csv([HOLDING_HEADER, *rows])
        answer = self.market.tso.api.post(f"/api/v1/holdings/{query}", content, "text/csv")
        self.model.load(booked, includes_all=includes_all)
        deducted = [name for name, sale in self.model.sales.items() if not sale.is_included]
        assert answer.json()["still_deducted"] == deducted

    def bid(self):
        mechanism = self.random.choice([make.UNIFORM, make.CLOCK, make.FIRST_COME])
        auction = Auction.objects.unfinished().filter(mechanism=mechanism).first()
        name = auction.contract_reference if auction else f"BB{len(self.auctions)}"
        if auction is None:
            self.auctions[name] = self.some_hours()
            terms = {"period": self.period(self.auctions[name]), "start_price": None}
            terms["start_price"] = None if mechanism is make.UNIFORM else 1
            bidding = Interval(make.minute(), make.minute(10))
            self.market.send(make.request(name, mechanism, bidding=bidding, **terms))
        shipper, quantity = self.random.choice([A, B, C]), self.random.randrange(1, 900)
        price = self.random.randint(1, 3) if mechanism is make.UNIFORM else None
        bid = make.bid(shipper, quantity, price, auction=name)
        if self.market.post(bid).status == 200:
            assert quantity <= self.model.can_sell(shipper, self.auctions[name])

    def close(self):
        self.clock.run(minutes=10)

    def curtail(self):
        hours, subject = self.some_hours(), self.random.choice([None, None, FIRM, *OWNERS][:4])
        quantity = self.random.randrange(800 if subject in OWNERS else 3000)
        period, known = self.period(hours), Curtailment.objects.issued().count()
        profile = [make.capacity(quantity, period)]
        if subject is None:
            where = {"point": POINT, "direction": "Z02", "start": period.start, "end": period.end}
            name, is_kept = f"C{self.random.random()}", self.random.random() < 0.3
            answer = self.market.tso.call(
                "congestions/", reference=name, capacity=quantity, keeps_up_to_date=is_kept, **where
            )
            assert answer.status_code == 201
        else:
            point = make.curtailed(*(None, profile) if subject == FIRM else ({subject: profile},))
            if quantity:
                self.market.send(make.curtailment(point, validity=period))
        if Curtailment.objects.issued().count() > known:
            self.model.cuts.append(
                Cut(Curtailment.objects.latest("id").pk, hours, subject, quantity)
            )

    def reshare(self):
        for cut in self.random.sample(self.model.cuts, min(2, len(self.model.cuts))):
            answer = self.market.tso.call(f"curtailments/{cut.pk}/reshare/")
            assert (answer.status_code, answer.json()["is_out_of_date"]) == (200, False)

    def lift(self):
        if self.model.cuts:
            cut = self.model.cuts.pop(self.random.randrange(len(self.model.cuts)))
            assert self.market.tso.call(f"curtailments/{cut.pk}/lift/").status_code == 204

    def check_sales(self):
        sold = Allocation.objects.exclude(quantity=0).select_related("bid__auction", "bid__shipper")
        in_turn = self.market.tso.get("holdings/sold-back/")
        bids = {each.bid.booking_reference: each.bid for each in sold}
        for row in (each for each in in_turn if each["reference"] not in self.model.sales):
            bid, quantity = bids[row["reference"]], int(row["quantity"])
            hours = self.auctions[bid.auction.contract_reference]
            assert quantity == bid.allocation.quantity <= self.model.can_sell(row["shipper"], hours)
            self.model.sales[row["reference"]] = Sale(
                row["shipper"], hours, quantity, self.model.booked_by(row["shipper"], hours)
            )
            self.happened[bid.auction.mechanism] += 1
        assert bids.keys() == self.model.sales.keys()

    def told(self, cut):
        """By hour and account, from the documents that shippers were last sent."""
        notices = Notice.objects.current().filter(curtailment=cut.pk).select_related("message")
        return {
            (hour, account.account.code): each.quantity
            for notice in notices
            for account in edigas.read(notice.message.xml).points[0].accounts
            for each in account.periods
            for hour in HOURS
            if self.start + hour * make.HOUR in each.period
        }

    def check(self):
        self.check_sales()
        tso = self.market.tso
        rows = tso.get("holdings/positions/", point=POINT, gas_day=edigas.gas_day_of(self.start))
        flagged = {each["id"] for each in tso.get("curtailments/") if each["is_out_of_date"]}
        told = {cut.pk: self.told(cut) for cut in self.model.cuts}
        for hour in HOURS:
            moment, held = self.start + hour * make.HOUR, self.model.held(hour)
            now = {
                row["account"]: row
                for row in rows
                if datetime.fromisoformat(row["start"])
                <= moment
                < datetime.fromisoformat(row["end"])
            }
            usable = {account: int(row["usable"]) for account, row in now.items()}
            for account in OWNERS:
                has = held[account, FIRM] + held[account, INTERRUPTIBLE]
                assert int(now[account]["booked"]) == sum(
                    self.model.booked[hour, account, k] for k in KINDS
                )
                assert usable[account] <= int(now[account]["held"]) == has
            standing = [cut for cut in self.model.cuts if hour in cut.hours]
            for cut in standing:
                counted = {
                    None: sum(usable.values()),
                    FIRM: sum(max(0, usable[a] - held[a, INTERRUPTIBLE]) for a in OWNERS),
                }
                assert counted.get(cut.subject, usable.get(cut.subject)) <= cut.quantity
                if cut.pk not in flagged:
                    self.check_notices(cut, hour, told[cut.pk], usable, is_alone=len(standing) == 1)
            if not standing:
                assert usable == {account: int(row["held"]) for account, row in now.items()}
        self.happened["flagged"] += len(flagged)

    def check_notices(self, cut, hour, told, usable, *, is_alone):
        held = self.model.held(hour)
        for account, share in self.model.shares(cut, hour).items():
            figure = told.get((hour, account), 0)
            assert usable[account] <= figure <= held[account, FIRM] + held[account, INTERRUPTIBLE]
            if is_alone:
                assert usable[account] == figure and abs(int(figure) - share) < 1
                self.happened["right"] += 1


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(int(os.environ.get("SEEDS", 2))))
def test_positions_and_notices_agree_with_the_model(market, clock, seed):
    play = Play(market, clock, seed)
    steps = [play.load] * 2 + [play.bid] * 5 + [play.close, play.curtail, play.reshare] * 2
    play.load()
    for _ in range(3):
        for step in play.random.sample([*steps, play.lift], len(steps) + 1):
            step()
            play.check()
    assert play.model.sales and play.happened["flagged"] + play.happened["right"]
