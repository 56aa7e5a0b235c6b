"""What a recipient has in hours that a curtailment does not cut, or no longer."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from decimal import Decimal

from curtailment.orders import AdjacentAccount, Reach
from curtailment.profiles import Key, Profile, Row, pieced_together
from curtailment.steps import Step
from edigas.codes import Availability, Reason, Unit
from edigas.faults import Refusal
from edigas.intervals import Interval, hull
from positions import book
from positions.parts import Parts
from positions.places import Place
from positions.standings import Positions, Standing
from positions.timeline import overlap
from registry.models import Participant, Point
from registry.quantities import exactly, in_unit


@dataclass
class Restoration:
    """Full capacity is what is held, less what the TSO's other curtailments still cut."""

    points: Mapping[str, Point]
    steps: Mapping[Place, Sequence[Step]]
    # All of the curtailment's hours. The book is asked for those that have no step.
    period: Interval
    reach: Reach
    # The TSO's own figures in kWh/d, which go before any worked out from holdings.
    stated: Mapping[Key, Decimal]
    _read: dict[Place, Positions] = field(default_factory=dict)

    def of(self, cut: Profile, recipient: Participant) -> Profile:
        point, in_full = self.points[cut.point_code], []
        for row in cut.per_day().rows:
            for period, held, has in self._during(cut.key, row.period, recipient):
                # A broadcast 12G tells no shipper of a total, once holdings say what is its own.
                is_private = (
                    point.has_holdings and self.reach is Reach.SHARES and not recipient.is_tso
                )
                full = has if is_private else self._full(point, cut.key, row.after, has)
                in_full.append(Row(period, held, full, None))
        return _in_unit_if_exact(cut.key, in_full, cut.unit)

    def covering(
        self, profiles: Sequence[Profile], recipient: Participant, *, since: datetime
    ) -> tuple[Sequence[Profile], Interval]:
        """A document covers its own validity period (ground rules 2.4), which is returned too.

        Hours between its periods keep what is usable. One account or total is enough for that.
        """
        periods = [row.period for each in profiles for row in each.rows]
        validity = hull(periods)
        if not (gaps := validity.gaps_left_by(periods)):
            return profiles, validity
        for each in profiles:
            if self._is_in_the_book(each.key):
                filled = pieced_together([each, self._between(each, gaps, recipient)])
                return [filled if other is each else other for other in profiles], validity
        ahead = [replace(p, rows=[r for r in p.rows if r.period.end > since]) for p in profiles]
        if ahead != profiles and any(each.rows for each in ahead):
            return self.covering([each for each in ahead if each.rows], recipient, since=since)
        raise Refusal(
            Reason.BAD_PERIOD,
            f"{recipient} would be told nothing for {gaps[0]}, between two of its periods, and no "
            "holdings say what it has then. State those hours too, or send two documents.",
        )

    def _between(self, told: Profile, gaps: Sequence[Interval], recipient: Participant) -> Profile:
        rows = [
            Row(period, None, in_unit(has, told.unit), None)
            for gap in gaps
            for period, _, has in self._during(told.key, gap, recipient)
        ]
        return Profile(*told.key, told.unit, rows)

    def _is_in_the_book(self, key: Key) -> bool:
        has_holdings = self.points[key.point_code].has_holdings
        return has_holdings and not isinstance(key.subject, AdjacentAccount)

    def _during(
        self, key: Key, period: Interval, recipient: Participant
    ) -> Iterator[tuple[Interval, Decimal | None, Decimal]]:
        """What is held, and what is usable."""
        point, shipper_id = self.points[key.point_code], None if recipient.is_tso else recipient.pk
        is_in_the_book = self._is_in_the_book(key)
        whose = None if self.reach is Reach.TOTALS else shipper_id
        for piece, standing, usable in self._standings(Place(point.pk, key.direction), period):
            held = standing.capacity_of(key.subject, standing.held, shipper_id)
            yield (
                piece,
                held if is_in_the_book else None,
                standing.capacity_of(key.subject, usable, whose),
            )

    def _standings(
        self, place: Place, period: Interval
    ) -> Iterator[tuple[Interval, Standing, Parts]]:
        steps = self.steps.get(place, ())
        first = bisect_right(steps, period.start, key=lambda step: step.period.end)
        for index in range(first, len(steps)):
            if (step := steps[index]).period.start >= period.end:
                break
            yield overlap(step.period, period), step.standing, step.usable
        covered = [Interval(steps[0].period.start, steps[-1].period.end)] if steps else []
        for rest in period.gaps_left_by(covered):
            if place not in self._read:
                self._read[place] = book.positions(*place, self.period)
            for piece, standing in self._read[place].during(rest):
                yield piece, standing, standing.usable

    def _full(self, point: Point, key: Key, cut: Decimal, has: Decimal) -> Decimal:
        if key in self.stated:
            if self.stated[key] < cut:
                message = f"The full capacity at {point} cannot be less than the curtailed one."
                raise Refusal(Reason.WRONG_QUANTITY, message)
            return self.stated[key]
        if isinstance(key.subject, AdjacentAccount):
            message = f"The full capacity of account {key.subject} is not known here; state it."
            raise Refusal(Reason.SEMANTIC, message)
        if not point.has_holdings:
            raise Refusal(
                Reason.SEMANTIC,
                f"No holdings are loaded for {point} ({point.code}), so its full capacity is not "
                "known. Keep the point in the new version, and state its restored capacity.",
            )
        # A total may be above all that is held, and restoring it must not lower it.
        return max(has, cut) if isinstance(key.subject, Availability) else has


def _in_unit_if_exact(key: Key, rows: list[Row], unit: Unit) -> Profile:
    """Holdings in kWh/d need not make whole kWh/h, and rounding would leave a cut standing."""
    if any(exactly(row.after, unit)[1] is not unit for row in rows):
        return Profile(*key, Unit.KWH_PER_DAY, rows)
    converted = [
        Row(period, before and in_unit(before, unit), in_unit(after, unit), cause)
        for period, before, after, cause in rows
    ]
    return Profile(*key, unit, converted)
