"""What a standing curtailment would say if it were worked out today."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from curtailment.models import Curtailment
from curtailment.planning import broadcast, orders, sharing, stated
from curtailment.planning.orders import Order
from curtailment.planning.steps import Figure, Step, with_shares
from curtailment.positions import Baseline, Points
from curtailment.profiles import Subject, first_cause, restated
from edigas.codes import Availability, Cause, Direction, Role
from edigas.documents.curtailment import CapacityCurtailment, CapacityPeriod, CurtailedPoint
from edigas.intervals import Interval
from edigas.values import plain
from exchange.inbound.handlers import to_platform
from registry.holdings.book import Extracts
from registry.holdings.timeline import in_force, joined, overlap
from registry.quantities import per_day

Account = tuple[str, Direction, str]  # The first is the point's code.


class Due(NamedTuple):
    """What an account should be told in one stretch of time."""

    period: Interval
    step: Step
    figure: Figure


class Told(NamedTuple):
    period: Interval
    kwh_per_day: Decimal
    recipient_id: int
    restores: bool


@dataclass(frozen=True)
class Fresh:
    curtailment: Curtailment
    document: CapacityCurtailment
    order: Order
    steps: list[Step]

    @classmethod
    def of(
        cls,
        curtailment: Curtailment,
        document: CapacityCurtailment | None = None,
        *,
        extracts: Extracts | None = None,
    ) -> "Fresh":
        document = document or curtailment.read_document()
        baseline = Baseline(curtailment.tso, without=curtailment, extracts=extracts)
        order = orders.standing_order(curtailment)
        if orders.has_overall_totals(order):
            earlier = broadcast.earlier_version(curtailment, document, baseline)
            steps = sharing.plan(earlier.restrictions, earlier.unit, baseline, earlier)
        else:
            steps = stated.steps_of(document, curtailment.addressee, order, baseline)
        return cls(curtailment, document, order, steps)

    @cached_property
    def _due(self) -> dict[Account, list[Due]]:
        due = defaultdict(list)
        for step in self.steps:
            for each in (each for each in step.figures if each.account):
                key = step.point.code, step.direction, each.account or ""
                due[key].append(Due(step.period, step, each))
        return due

    @cached_property
    def digest(self) -> str:
        """Changes when any figure does, however the time is cut up."""
        figures = [
            (key, joined((each.period, _in_words(each.figure)) for each in due))
            for key, due in sorted(self._due.items())
        ]
        return hashlib.sha256(repr(figures).encode()).hexdigest()

    @property
    def ceilings(self) -> Order:
        return with_shares(self.order, self.steps)

    def wrong_until(self, since: datetime) -> datetime | None:
        """The end of the last time ahead for which a notice does not fit. None if all do."""
        return max((each.end for each in self._misfits(since)), default=None)

    def _misfits(self, since: datetime) -> Iterator[Interval]:
        told = self._told()
        ahead = Interval(max(since, self.document.validity.start), self.document.validity.end)
        for key in () if ahead.is_empty else told.keys() | self._due.keys():
            said, due = told.get(key, []), self._due.get(key, [])
            pieces = ahead.split_by([*(each.period for each in said), *(d.period for d in due)])
            for piece, was, now in zip(
                pieces, in_force(pieces, said), in_force(pieces, due), strict=True
            ):
                if not _fits(was[0] if was else None, now[0] if now else None):
                    yield piece

    def _told(self) -> dict[Account, list[Told]]:
        points = Points(self.curtailment.tso)
        told: dict[Account, list[Told]] = defaultdict(list)
        for notice in self.curtailment.notices.current().filter(recipient__role=Role.SHIPPER):
            to = notice.recipient_id, notice.restores
            for each in notice.profiles:
                if each.account and points[each.point_code].has_holdings:
                    told[each.point_code, each.direction, each.account] += [
                        Told(row.period, per_day(row.after, each.unit), *to) for row in each.rows
                    ]
        return told

    def next_version(self, now: datetime) -> CapacityCurtailment:
        document = replace(self.document, version=self.document.version + 1, created_at=now)
        if not orders.has_overall_totals(self.order):
            return replace(document, points=tuple(map(self._lowered, document.points)))
        header = {
            "identification": document.identification,
            "version": document.version,
            "created_at": now,
            **to_platform(self.curtailment.tso),
        }
        return broadcast.broadcast_of(self.steps, first_cause(document) or Cause.UNPLANNED, header)

    def _lowered(self, block: CurtailedPoint) -> CurtailedPoint:
        """Named accounts at the TSO's figure, or at what they hold if that is less."""

        def lower(subject: Subject, said: CapacityPeriod) -> Iterator[CapacityPeriod]:
            key = block.point.code, said.direction, subject
            if isinstance(subject, Availability) or key not in self._due:
                yield said
                return
            for period, step, figure in self._due[key]:
                if period.overlaps(said.period):
                    quantity = per_day(figure.after, step.unit)
                    yield replace(said, period=overlap(period, said.period), quantity=quantity)

        return restated(block, lower)


def _in_words(figure: Figure) -> str:
    amounts = figure.after, figure.share.firm, figure.share.interruptible
    return f"{figure.shipper_id}: {' '.join(map(plain, amounts))}"


def _fits(told: Told | None, due: Due | None) -> bool:
    if due is None:
        return told is None or told.restores or not told.kwh_per_day
    figure, unit = due.figure, due.step.unit
    if told is None or figure.shipper_id not in (None, told.recipient_id):
        return not (figure.before and figure.before.total)
    # A later curtailment that cuts deeper has told the account so itself.
    return told.kwh_per_day in (per_day(figure.after, unit), per_day(figure.share.total, unit))
