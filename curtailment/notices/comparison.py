"""A notice's figures, laid out for its page and the API."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime

from curtailment.models import Notice
from curtailment.profiles import Profile, from_json
from edigas.codes import DocumentCode
from edigas.intervals import hull
from registry.models import Point
from ui import charts

# The figure that applies, the next, and one more to tell whether any follow.
_ROWS_AHEAD = 3


@dataclass(frozen=True)
class Comparison(Profile):
    point: Point
    # A broadcast total says nothing of how much of it is one shipper's.
    is_whole_point: bool
    before_label: str

    @property
    def title(self) -> str:
        name = f"account {self.account}"
        if self.availability:
            whose = " of the whole point" * self.is_whole_point
            name = f"{self.availability.label.lower()} total{whose}"
        return f"{self.point}, {self.direction.label.lower()}, {name}"

    @property
    def end(self) -> datetime:
        return self.rows[-1].period.end

    @property
    def chart(self) -> charts.Chart:
        before = [(row.period, row.before) for row in self.rows if row.before is not None]
        after = [(row.period, row.after) for row in self.rows]
        return charts.step_chart(
            title=self.title,
            x_label="Market time (CET/CEST)",
            y_label=self.unit.label,
            lines=[
                charts.Line(self.before_label, charts.over_time(before), "reference"),
                charts.Line("After", charts.over_time(after)),
            ],
            x_ticks=charts.time_ticks(hull(row.period for row in self.rows)),
        )


def compare(
    notice: Notice,
    points: Mapping[str, Point] | None = None,
    profiles: Iterable[Profile] | None = None,
) -> list[Comparison]:
    """The notice's profiles, or those given, each with its point and labels."""
    curtailment, is_shipper = notice.curtailment, not notice.recipient.is_tso
    points = curtailment.points_by_code() if points is None else points
    is_for_all = curtailment.addressee_id is None or curtailment.code == DocumentCode.TOTAL_CAPACITY
    # In good news, "before" would read as the cut that it ends.
    before = "Held" if notice.is_ended else "Before"
    return [
        Comparison(
            **vars(each),
            point=points[each.point_code],
            is_whole_point=bool(each.availability) and is_for_all,
            before_label="You hold" if is_shipper and each.availability else before,
        )
        for each in (notice.profiles if profiles is None else profiles)
    ]


def ahead_of(moment: datetime, notice: Notice, points: Mapping[str, Point]) -> list[Comparison]:
    """What applies at that moment and next, without the hours gone by."""
    return compare(notice, points, from_json(notice.figures, since=moment, most=_ROWS_AHEAD))


def cut_ended_by(notice: Notice) -> list[Comparison]:
    """What the recipient had been told for the hours that this notice frees."""
    if not (notice.is_ended and (previous := notice.previous)):
        return []
    return compare(previous, profiles=from_json(previous.figures, since=notice.version.holds_from))


def points_left_out(notice: Notice) -> list[Point]:
    """The points that the recipient's previous version cut, and this one no longer does."""
    previous = notice.previous
    if previous is None or previous.is_ended:
        return []
    before, now = (
        {
            each.point_code
            for each in from_json(told.figures, since=notice.version.holds_from, most=1)
        }
        for told in (previous, notice)
    )
    return list(notice.curtailment.points.filter(code__in=before - now))
