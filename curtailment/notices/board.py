"""Each recipient of a curtailment: what it was told, and whether it has answered."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from curtailment.models import Curtailment, Notice, Version
from curtailment.notices.changes import beside
from curtailment.notices.comparison import Comparison, ahead_of, compare
from exchange.models import Message

COLUMNS = (
    "recipient", "name", "contact", "telephone", "state", "acknowledged_by", "acknowledged_at",
    "version", "point", "account", "availability", "direction", "start", "end", "before", "after",
    "unit",
)  # fmt: skip


@dataclass(frozen=True)
class Line:
    notice: Notice
    capacity: list[Comparison]
    acknowledged_by: str
    acknowledged_at: datetime | None


def notices_on(curtailment: Curtailment, search: str = "") -> list[Notice]:
    """Those still waiting come first."""
    notices, wanted = curtailment.notices.current().with_figures(), search.strip().casefold()
    return sorted(
        (each for each in notices if wanted in _searched(each)),
        key=lambda notice: (notice.is_acknowledged, notice.recipient.name),
    )


def _searched(notice: Notice) -> str:
    accounts = (each["account"] or "" for each in notice.figures)
    return " ".join([notice.recipient.name, notice.recipient.eic, *accounts]).casefold()


def lines_of(
    curtailment: Curtailment, notices: Sequence[Notice], *, at: datetime | None
) -> Iterator[Line]:
    """With the figures that apply at that moment and next or, with none, all of them."""
    points = curtailment.points_by_code()
    answers = Message.objects.filter(
        answers__in=[each.message_id for each in notices], state=Message.State.ACCEPTED
    ).order_by("id")
    answered = answers.values_list("answers", "submitted_by", "created_at")
    latest = {pk: (by, when) for pk, by, when in answered}
    for notice in notices:
        by, when = "", None
        if notice.message.state == Message.State.ACKNOWLEDGED:
            by, when = latest.get(notice.message_id, (by, when))
        elif notice.telephoned_at:
            by, when = f"By telephone with {notice.telephoned_with}", notice.telephoned_at
        capacity = ahead_of(at, notice, points) if at else compare(notice, points)
        yield Line(notice, capacity, by, when)


def download_rows(line: Line) -> Iterator[tuple[object, ...]]:
    notice, party = line.notice, line.notice.recipient
    who = party.eic, party.name, party.contact_name, party.telephone
    answer = notice.state, line.acknowledged_by, line.acknowledged_at, notice.message.version
    for each in line.capacity:
        what = each.point.code, each.account, each.availability, each.direction
        for row in each.rows:
            figures = row.period.start, row.period.end, row.before, row.after, each.unit
            yield *who, *answer, *what, *figures


def changes_in(
    version: Version, notices: Sequence[Notice]
) -> Iterator[tuple[Notice, datetime, list[Comparison], list[Comparison]]]:
    """For each notice, the first moment that it changes, and the old and new figures from then."""
    points = version.curtailment.points_by_code()
    for each in notices:
        previous, moment = each.previous, _first_change(each) or version.holds_from
        was = ahead_of(moment, previous, points) if previous else []
        yield each, moment, was, ahead_of(moment, each, points)


def _first_change(notice: Notice) -> datetime | None:
    told = {each.key: each for each in notice.previous.profiles} if notice.previous else {}
    changed = (
        piece.start
        for each in notice.profiles
        if each.key in told
        for piece, was, now in beside(told[each.key], each)
        if [row.after for row in was] != [row.after for row in now]
    )
    return min(changed, default=None)
