"""A maintenance plan from a spreadsheet. Each row is a congestion, known by its reference."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from django.db import transaction

from congestion import announcing, ordering
from congestion.models import Congestion
from curtailment.forms.profile_file import NARROWING, total_faults
from curtailment.models import CurtailmentSettings
from database.fields import overlapping
from database.locks import Lock, lock, lock_all
from edigas.codes import Cause, Direction, Reason, Status, Unit
from edigas.faults import Fault, Refusal, quoted, refuse_any
from edigas.intervals import Interval, hull
from notation import cells
from notation.dates import parse_moment
from notation.numbers import parse_number
from outages.forms import parse_reason
from positions.timeline import minute_of
from registry import audit, validation
from registry.actors import Actor
from registry.imports.report import Report
from registry.uploads import reading
from spreadsheets import progress
from spreadsheets.reading import Column, Row, Rows
from ui import formats
from ui.uploads import some_of

MAX_ROWS = 500
LOADED = "Loaded a maintenance plan"
_AT_ONCE = "at once."


def _reference(text: str) -> str:
    if not re.fullmatch(r"[!-~]{1,35}", text):
        raise ValueError(f"{quoted(text)} is no reference: up to 35 plain characters, no spaces.")
    return text


COLUMNS = (
    Column("reference", _reference),
    Column("point", validation.own_or_eic_code),
    Column("direction", cells.one_of(*Direction)),
    Column("start", parse_moment),
    Column("end", parse_moment),
    Column("capacity", parse_number, measured_in="unit"),
    Column("unit", cells.one_of(*Unit)),
    Column("notify_at", parse_moment, required=False),
    Column("reason", parse_reason, required=False),
    Column("status", cells.one_of(Status.ACTIVE, Status.CHANGED, Status.CANCELLED), required=False),
)


@dataclass(frozen=True)
class Choices:
    publish: bool
    # For a new row that has no `notify_at`.
    notice: timedelta


@dataclass(frozen=True)
class _Action:
    """A new congestion, a revision of these terms or, with neither, the end of one."""

    congestion: Congestion
    changes: dict[str, Any] | None = None


def read(content: bytes, actor: Actor, choices: reading.Choices = reading.AS_USUAL) -> Rows:
    return reading.read_for(actor, content, (*COLUMNS, *NARROWING), choices)


def preview(rows: Rows, choices: Choices, *, actor: Actor, now: datetime) -> Report:
    """It stores nothing and takes no lock."""
    return _Comparison(rows, choices, actor, now).report


def load(
    rows: Rows, choices: Choices, *, actor: Actor, now: datetime, as_shown: Callable[[Report], bool]
) -> Report | None:
    """All of it or nothing. None if it would no longer do what the preview has shown."""
    # This is most of the work, so it comes before the transaction.
    actions = _Comparison(rows, choices, actor, now).actions
    new = [each.congestion for each in actions if each.congestion.pk is None]
    for each in progress.counted(new, "Working out what is over"):
        ordering.estimate_need(each, now)
    with transaction.atomic(), audit.as_one(LOADED):
        found = _locked_comparison(rows, choices, actor, now)
        if not as_shown(found.report):
            return None
        _carry_out(found.actions, {each.reference: each for each in new}, actor, now)
        audit.record(actor, LOADED, found.report)
    return found.report


def _locked_comparison(rows: Rows, choices: Choices, actor: Actor, now: datetime) -> "_Comparison":
    tso = actor.party
    lock(Lock.LOADS, tso.pk)
    lock_all(Lock.CONGESTION, (Congestion(tso=tso, reference=r["reference"]).turn for r in rows))
    return _Comparison(rows, choices, actor, now)


def _carry_out(
    actions: Sequence[_Action], estimated: Mapping[str, Congestion], actor: Actor, now: datetime
) -> None:
    # Each row publishes, which is last in the order of locks, so the others are taken first.
    cuts = [each.congestion.curtailment for each in actions if each.congestion.curtailment]
    lock_all(Lock.SENDER, (each.turn for each in cuts))
    lock_all(Lock.POINT, (pk for each in cuts for pk in each.point_ids))
    for action in progress.counted(actions, "Storing rows"):
        if action.congestion.pk is None:
            new = estimated.get(action.congestion.reference, action.congestion)
            ordering.order(congestion=new, buy_back=None, actor=actor, now=now)
        elif action.changes:
            ordering.revise(congestion=action.congestion, **action.changes, actor=actor, now=now)
        elif action.congestion.curtailment:
            ordering.lift(congestion=action.congestion, actor=actor, now=now)
        else:
            ordering.call_off(congestion=action.congestion, actor=actor, now=now)


class _Comparison:
    """The file against the congestions that have its references."""

    def __init__(self, rows: Rows, choices: Choices, actor: Actor, now: datetime) -> None:
        self.tso, self.choices, self.now = actor.party, choices, now
        self.points = self.tso.points_by_code()
        self.report = Report(reading=rows.reading)
        self.actions: list[_Action] = []
        self.keeps_up_to_date = CurtailmentSettings.of(self.tso).keeps_up_to_date
        refuse_any(_row_faults(rows, self.points))
        own = Congestion.objects.filter(tso=self.tso)
        references = [row["reference"] for row in rows]
        known = {
            each.reference: each
            for each in own.filter(reference__in=references).select_related("curtailment", "point")
        }
        refuse_any(fault for row in rows for fault in self._take(row, known.get(row["reference"])))
        covered = overlapping(hull(Interval(row["start"], row["end"]) for row in rows))
        planned = own.waiting().filter(covered, notify_at__isnull=False).order_by("start")
        # The preview shows only the first few.
        self.report.warnings.sort(key=lambda each: not each.endswith(_AT_ONCE))
        if others := list(planned.exclude(reference__in=references)):
            self.report.warnings.append(
                f"Planned work that the file leaves out stays as it is: "
                f"{some_of([each.reference for each in others])}. "
                "To call it off, give its row the status cancelled."
            )

    def _take(self, row: Row, stored: Congestion | None) -> Iterator[Fault]:
        try:
            if row["status"] is Status.CANCELLED:
                warnings = self._cancel(stored)
            else:
                warnings = self._revise(row, stored) if stored else self._add(row)
        except Refusal as refusal:
            yield from (row.fault("reference", each.message) for each in refusal.faults)
        else:
            self.report.warnings += (f"{row['reference']}: {each}" for each in warnings)

    def _add(self, row: Row) -> list[str]:
        if row["end"] <= self.now:
            self.report.unchanged += 1
            return ["It is over, so it is left out."]
        usual = max(row["start"] - self.choices.notice, minute_of(self.now))
        new = Congestion(
            tso=self.tso,
            point=self.points[row["point"].code],
            cause=Cause.PLANNED,
            notify_at=row["notify_at"] or usual,
            publishes=self.choices.publish,
            reason=row["reason"] or "",
            keeps_up_to_date=self.keeps_up_to_date,
            **{n: row[n] for n in ("reference", "direction", "start", "end", "capacity", "unit")},
        )
        warnings = announcing.check(new, self.now)
        self.actions.append(_Action(new))
        self.report.added.append(f"{_described(new)}, cut sent {self._when(new.notify_at)}")
        return [*self._if_due(new), *warnings]

    def _revise(self, row: Row, stored: Congestion) -> list[str]:
        place = stored.point.code, stored.direction, stored.unit
        if place != (row["point"].code, row["direction"], row["unit"]):
            raise Refusal(
                Reason.SEMANTIC,
                f"This names {_described(stored)}. Its point, direction and unit cannot change: "
                "cancel it, and give the new work another reference.",
            )
        changes = self._changes(row, stored)
        if not (changes and stored.stands(self.now)):
            self.report.unchanged += 1
            return ["It is over or called off, so it stays as it was."] if changes else []
        revised = copy(stored)
        warnings = ordering.amend(revised, changes, self.now)
        self.actions.append(_Action(stored, changes))
        said = (f"{name} to {self._said(value)}" for name, value in changes.items())
        self.report.changed.append(f"{_described(stored)}: {', '.join(said)}")
        if stored.curtailment and changes.keys() & {"start", "end", "capacity"}:
            warnings.insert(0, f"Its cut has been sent, so new notices go out {_AT_ONCE}")
        return [*self._if_due(revised), *warnings]

    def _changes(self, row: Row, stored: Congestion) -> dict[str, Any]:
        wanted = {name: row[name] for name in ("start", "end", "capacity")}
        if "reason" in row.values:
            wanted["reason"] = row["reason"] or ""
        if self.choices.publish and stored.stands(self.now):
            wanted["publish"] = True
        if stored.is_waiting and stored.notify_at:
            # Work that moves keeps its notice.
            moved = max(stored.notify_at + (row["start"] - stored.start), minute_of(self.now))
            usual = stored.notify_at if row["start"] == stored.start else moved
            wanted["notify_at"] = row["notify_at"] or usual
        return stored.differences(wanted)

    def _cancel(self, stored: Congestion | None) -> list[str]:
        if stored is None or not stored.stands(self.now):
            self.report.unchanged += 1
            return []
        if stored.auction and not stored.auction.is_finished:
            message = f"{stored.auction} is buying it back. Call it off on its own page."
            raise Refusal(Reason.SEMANTIC, message)
        self.actions.append(_Action(stored))
        self.report.removed.append(_described(stored))
        return [f"Its cut is lifted {_AT_ONCE}" if stored.curtailment else "It is called off."]

    def _if_due(self, congestion: Congestion) -> list[str]:
        is_due = congestion.notify_at and congestion.notify_at <= self.now
        return [f"Its cut is sent {_AT_ONCE}"] if is_due and not congestion.curtailment else []

    def _when(self, moment: datetime | None) -> str:
        return f"on {formats.moment(moment)}" if moment and moment > self.now else "at once"

    def _said(self, value: Any) -> str:
        if isinstance(value, datetime):
            return formats.moment(value) if value != minute_of(self.now) else "now"
        if isinstance(value, Decimal):
            return formats.number(value)
        return "yes" if value is True else quoted(value)


def _row_faults(rows: Sequence[Row], points: Collection[str]) -> Iterator[Fault]:
    for row in rows[MAX_ROWS:][:1]:
        yield row.fault("reference", f"A plan has at most {MAX_ROWS} rows. Load it in parts.")
    first_rows: dict[str, int] = {}
    for row in rows:
        if (first := first_rows.setdefault(row["reference"], row.number)) != row.number:
            yield row.fault("reference", f"It is also in row {first}. Give each row its own.")
        yield from total_faults(row, points)


def _described(congestion: Congestion) -> str:
    return (
        f"{congestion.reference}, {congestion.point} {congestion.direction.label.lower()}, "
        f"{formats.with_unit(congestion.capacity, congestion.unit)}, "
        f"{formats.period(congestion.period)}"
    )
