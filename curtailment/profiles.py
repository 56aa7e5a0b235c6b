"""What a notice says: for each account or total, its capacity over time, before and after."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from decimal import Decimal
from functools import lru_cache
from operator import itemgetter
from typing import Any, NamedTuple, Self

from curtailment.orders import AdjacentAccount, Subject
from edigas.codes import Availability, Cause, Direction, Unit
from edigas.intervals import Interval
from edigas.values import plain
from positions.timeline import joined
from registry.quantities import per_day


class Row(NamedTuple):
    period: Interval
    # What is held. None where no holdings say.
    before: Decimal | None
    after: Decimal
    cause: Cause | None

    @property
    def is_below_held(self) -> bool:
        return self.before is not None and self.after < self.before


class Key(NamedTuple):
    point_code: str
    subject: Subject
    direction: Direction


@dataclass(frozen=True)
class Profile:
    """What is said of one account or one total, at one point and in one direction."""

    point_code: str
    subject: Subject
    direction: Direction
    unit: Unit
    rows: list[Row]

    @property
    def key(self) -> Key:
        return Key(self.point_code, self.subject, self.direction)

    @property
    def availability(self) -> Availability | None:
        return self.subject if isinstance(self.subject, Availability) else None

    @property
    def account(self) -> str | None:
        return None if self.availability else self.subject

    def per_day(self) -> Self:
        if self.unit is Unit.KWH_PER_DAY:
            return self
        rows = [
            Row(period, before and per_day(before, self.unit), per_day(after, self.unit), cause)
            for period, before, after, cause in self.rows
        ]
        return replace(self, unit=Unit.KWH_PER_DAY, rows=rows)


def in_one_unit(profiles: Sequence[Profile]) -> Sequence[Profile]:
    """Only into kWh/d does the other unit always convert exactly."""
    is_mixed = len({each.unit for each in profiles}) > 1
    return [each.per_day() for each in profiles] if is_mixed else profiles


def pieced_together(pieces: Sequence[Profile]) -> Profile:
    """Profiles of one key and different hours as one, with neighbours that say the same joined."""
    first, *_ = alike = in_one_unit(pieces)
    rows = [row for each in alike for row in each.rows]
    if len(pieces) > 1:
        rows.sort(key=lambda row: row.period.start)
    runs = joined((row.period, row[1:]) for row in rows)
    if len(pieces) == 1 and len(runs) == len(rows):
        return first
    return replace(first, rows=[Row(period, *values) for period, values in runs])


def as_json(profiles: Iterable[Profile]) -> list[dict[str, Any]]:
    return [
        {
            "point": each.point_code,
            "account": each.account,
            "is_adjacent": isinstance(each.subject, AdjacentAccount),
            "availability": each.availability,
            "direction": each.direction,
            "unit": each.unit,
            "rows": [
                [*_edges(period), None if before is None else plain(before), plain(after), cause]
                for period, before, after, cause in each.rows
            ],
        }
        for each in profiles
    ]


def from_json(
    stored: Iterable[dict[str, Any]], *, since: datetime | None = None, most: int | None = None
) -> list[Profile]:
    """With `since`, only the rows that end after it, and no more than `most` of them."""
    ended_by = since.astimezone(UTC).isoformat(timespec="seconds") if since else ""
    return [
        Profile(
            each["point"],
            _subject(each),
            Direction(each["direction"]),
            Unit(each["unit"]),
            list(map(_row, rows[:most])),
        )
        for each in stored
        if (rows := each["rows"][bisect_right(each["rows"], ended_by, key=itemgetter(1)) :])
    ]


def _subject(stored: dict[str, Any]) -> Subject:
    if stored["availability"]:
        return Availability(stored["availability"])
    return (
        AdjacentAccount(stored["account"]) if stored.get("is_adjacent") else str(stored["account"])
    )


def _row(stored: Sequence[Any]) -> Row:
    start, end, before, after, cause = stored
    held = None if before is None else Decimal(before)
    return Row(_period(start, end), held, Decimal(after), _CAUSES[cause])


_CAUSES: dict[str | None, Cause | None] = {None: None, **{each: each for each in Cause}}


# All recipients of a long curtailment have the same few periods.
@lru_cache(maxsize=4096)
def _period(start: str, end: str) -> Interval:
    return Interval(datetime.fromisoformat(start), datetime.fromisoformat(end))


@lru_cache(maxsize=4096)
def _edges(period: Interval) -> tuple[str, str]:
    return period.start.isoformat(), period.end.isoformat()
