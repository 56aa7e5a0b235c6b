"""Ending a curtailment early."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from curtailment.issuing.instructions import Instructions
from curtailment.issuing.restoring import Profile, Restoration
from curtailment.models import Curtailment
from curtailment.positions import Baseline
from curtailment.profiles import AdjacentAccount, profiles_in
from edigas.codes import Availability, Unit
from exchange.inbound import intake
from registry.actors import Actor
from registry.models import Point


def open_figures(curtailment: Curtailment) -> dict[Profile, tuple[Point, Unit]]:
    """What a TSO may state when lifting: any total, and accounts that no holdings cover."""
    points = curtailment.tso.points_by_code()
    return {
        (point.code, subject, each.direction): (point, block.unit)
        for block in curtailment.read_document().points
        for point in [points[block.point.code]]
        for subject, periods in profiles_in(block)
        if isinstance(subject, Availability | AdjacentAccount) or not point.has_holdings
        for each in periods
    }


def lift(
    *,
    curtailment: Curtailment,
    stated: Mapping[Profile, Decimal],
    actor: Actor,
    now: datetime,
    remark: str = "",
) -> None:
    """Send in the next version, with full capacity from now on."""
    curtailment.require_standing(now)
    document = curtailment.read_document()
    restoration = Restoration(Baseline(curtailment.tso, without=curtailment), now, stated)
    points = restoration.of(document, curtailment.addressee, is_relay=True)
    lifted = replace(document, version=document.version + 1, created_at=now, points=points)
    instructions = Instructions(lift=restoration, remark=remark)
    intake.submit(lifted, actor=actor, now=now, options=instructions)
