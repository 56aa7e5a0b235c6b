"""What has happened in the demo's market so far, all of it through the real intake."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from decimal import Decimal
from functools import partial
from pathlib import Path

from auctions.models import AuctionSettings
from capacity_platform.demo import (
    as4_partner,
    auctions,
    congestions,
    credit,
    documents,
    interruptions,
    market,
    outages,
)
from capacity_platform.demo.market import (
    ALDER,
    BIRCH,
    BORDER,
    CEDAR,
    NORTH,
    SOUTH,
    TERMINAL,
)
from capacity_platform.demo.timeline import Timeline
from curtailment import operations
from curtailment.notices import tracking
from edigas import AuctionRequest, write
from edigas.codes import Cause
from edigas.gas_days import gas_day_of
from edigas.reading import AnyDocument
from exchange.inbound import intake
from exchange.jobs import due_work
from spreadsheets.writing import as_csv

_ROUND_MINUTES = 30
_REMARK = "A compressor has tripped. We expect to have most of it back by 14:00."


def play(now: datetime) -> None:
    market.register(now)
    for tso, large, small in ((NORTH, "0.02", "0.004"), (SOUTH, "0.05", "0.01")):
        AuctionSettings.objects.create(
            tso=market.actor(tso).party,
            round_minutes=_ROUND_MINUTES,
            large_step=Decimal(large),
            small_step=Decimal(small),
        )
    timeline = Timeline()
    for script in auctions.SCRIPTS:
        request = documents.request(script, now)
        timeline.add(request.created_at, partial(_send, request))
        _add_bids(timeline, request, script.bids)
    for congestion in congestions.SCRIPTS:
        ordered_at = now.replace(second=0, microsecond=0) + congestion.ordered
        timeline.add(ordered_at, partial(_order, timeline, congestion, now))
    timeline.add(now - timedelta(days=2), partial(credit.play, now - timedelta(days=2)))
    then, earlier = interruptions.last_month(now), now - timedelta(hours=5)
    timeline.add(then, partial(interruptions.interrupt_last_month, then))
    timeline.add(earlier, partial(interruptions.interrupt_by_nominations, earlier, now))
    outages.add_to(timeline, now)
    timeline.play(until=now)
    as4_partner.connect(market.actor(BIRCH).party, now)
    cuts = documents.cuts_tomorrow(BORDER, now)
    order = operations.order_of(cuts, unit=documents.UNIT, cause=Cause.UNPLANNED)
    trip = operations.Instruction(
        order=order,
        origin=operations.Origin.FORM,
        remark=_REMARK,
        publicity=operations.Publicity("A compressor has tripped"),
    )
    done = operations.issue(
        trip, identification="COMPRESSOR-TRIP", actor=market.actor(NORTH), now=now
    )
    notice = done.plan.curtailment.notices.get(recipient__eic=CEDAR)
    tracking.acknowledge(notice=notice, actor=market.actor(CEDAR), now=now)
    due_work.run_due(lambda: now)


def write_samples(folder: Path, now: datetime) -> None:
    rows = documents.limit_rows(now, (CEDAR, "TOP-UP", 150_000, 0, 90))
    day = documents.day_after(now, 2)
    request = auctions.Script(
        "HT-SAMPLE", auctions.UNIFORM, TERMINAL, 500_000, timedelta(), (8, 8), 2 * auctions.DAY
    )
    open_auction = documents.request(auctions.OPEN_TO_THE_SAMPLE_BID, now)
    files = {
        "tso-auction-request.xml": write(documents.request(request, now)),
        "tso-credit-limits.xml": write(documents.limits("LIMITS-SAMPLE", rows, now=now)),
        "tso-curtailment.xml": write(documents.curtailment("CUT-SAMPLE", TERMINAL, now=now)),
        "nominations.csv": interruptions.nomination_file(documents.day_after(now, 1)),
        "tariffs.csv": interruptions.tariff_file(now),
        "shipper-bid.xml": write(documents.bid(open_auction, (ALDER, 120_000, "0.21"), now=now)),
        "tso-credit-limits.csv": as_csv([list(rows[0]), *(list(row.values()) for row in rows)]),
        "tso-maintenance-plan.csv": outages.plan_file(NORTH, now),
        "tso-credit-uses.csv": credit.sample_uses(now),
        "tso-curtailment-profile.csv": as_csv(
            [
                ("point", "direction", "start", "end", "capacity"),
                (TERMINAL, "entry", day.start, day.end, 2_500_000),
            ]
        ),
        **{
            f"{kind}.csv": content
            for kind, content in market.registry_files(gas_day_of(now)).items()
        },
    }
    folder.mkdir(exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content)


def _send(document: AnyDocument) -> None:
    sender = market.actor(document.issuer.code)
    intake.submit(document, actor=sender, now=document.created_at)


def _order(timeline: Timeline, script: congestions.Script, now: datetime) -> None:
    _add_bids(timeline, congestions.order(script, now), script.bids)


def _add_bids(timeline: Timeline, request: AuctionRequest, bids: Iterable[auctions.Offer]) -> None:
    for minutes, offer in enumerate(bids, start=1):
        bid = documents.bid(request, offer, now=request.created_at + timedelta(minutes=minutes))
        timeline.add(bid.created_at, partial(_send, bid))
