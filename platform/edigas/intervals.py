"""Periods of time. They are kept in UTC and exclude their end."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import pairwise


@dataclass(frozen=True, slots=True, order=True)
class Interval:
    start: datetime
    end: datetime

    def __post_init__(self) -> None:
        if self.start.tzinfo is None or self.end.tzinfo is None:
            raise ValueError("An interval needs times with a zone.")
        # Two times in one local zone subtract by the wall clock, which is wrong across a change.
        object.__setattr__(self, "start", self.start.astimezone(UTC))
        object.__setattr__(self, "end", self.end.astimezone(UTC))

    def __str__(self) -> str:
        return f"{self.start.isoformat()[:16]}Z/{self.end.isoformat()[:16]}Z"

    def __contains__(self, moment: datetime) -> bool:
        return self.start <= moment < self.end

    @property
    def duration(self) -> timedelta:
        return self.end - self.start

    @property
    def is_empty(self) -> bool:
        return self.end <= self.start

    def covers(self, other: "Interval") -> bool:
        return self.start <= other.start and other.end <= self.end

    def overlaps(self, other: "Interval") -> bool:
        return self.start < other.end and other.start < self.end

    def split_by(self, others: Iterable["Interval"]) -> list["Interval"]:
        """This interval, cut wherever one of the others starts or ends."""
        cuts = {edge for other in others for edge in (other.start, other.end) if edge in self}
        return [Interval(*pair) for pair in pairwise(sorted({self.start, self.end, *cuts}))]

    def gaps_left_by(self, others: Iterable["Interval"]) -> list["Interval"]:
        gaps = []
        reached = self.start
        for other in sorted(other for other in others if other.overlaps(self)):
            if other.start > reached:
                gaps.append(Interval(reached, other.start))
            reached = max(reached, other.end)
        if reached < self.end:
            gaps.append(Interval(reached, self.end))
        return gaps


def hull(intervals: Iterable[Interval]) -> Interval:
    """The shortest interval that covers all of these."""
    listed = list(intervals)
    return Interval(min(each.start for each in listed), max(each.end for each in listed))
