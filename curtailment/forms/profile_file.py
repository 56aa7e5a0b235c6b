"""A long profile of new capacities, from a spreadsheet."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import NoReturn

from curtailment.totals import MAX_RESTRICTIONS, Restriction
from edigas.codes import Direction, Unit
from edigas.faults import Fault, quoted, refuse_any
from edigas.intervals import Interval, hull
from notation import cells
from notation.dates import parse_moment
from notation.numbers import parse_number
from registry import validation
from registry.actors import Actor
from registry.quantities import in_unit, per_day
from registry.uploads.reading import AS_USUAL, Choices, read_for
from spreadsheets.reading import Column, Reading, Row
from ui import formats

COLUMNS = (
    Column("point", validation.own_or_eic_code),
    Column("direction", cells.one_of(*Direction)),
    Column("start", parse_moment),
    Column("end", parse_moment),
    Column("capacity", parse_number, measured_in="unit"),
    Column("unit", cells.one_of(*Unit), required=False),
)


def _narrows(text: str) -> NoReturn:
    raise ValueError(
        f"A profile gives each point's total, not the part of {quoted(text)}. Remove this column."
    )


def _everyone(text: str) -> None:
    if cells.squashed(text) not in ("all", "allshippers", "allaccounts", "total"):
        _narrows(text)


def _not_interruptible(text: str) -> None:
    """An outage list may have other things under this heading, such as "80%"."""
    if not re.fullmatch(r"firm|z06|\d+|(un)?available|reduced|partial", cells.squashed(text)):
        _narrows(text)


# Left unread, these would turn one holder's figure into the whole point's.
NARROWING = (
    Column("shipper", _everyone, required=False, is_spelling_checked=False),
    Column("account", _everyone, required=False, is_spelling_checked=False),
    Column("availability", _not_interruptible, required=False, is_spelling_checked=False),
)


@dataclass(frozen=True)
class ProfileFile:
    restrictions: list[Restriction]
    # Of all the capacities. None if the file does not say.
    unit: Unit | None
    reading: Reading


def profile_in_file(content: bytes, actor: Actor, choices: Choices = AS_USUAL) -> ProfileFile:
    points = actor.party.points_by_code()
    rows = read_for(actor, content, (*COLUMNS, *NARROWING), choices)
    units = {row["unit"] for row in rows} - {None}
    refuse_any(_faults(rows, points, has_units=bool(units)))
    # Only into kWh/d does the other unit always convert exactly.
    unit = Unit.KWH_PER_DAY if len(units) > 1 else next(iter(units), None)
    restrictions = [
        Restriction(
            points[row["point"].code],
            row["direction"],
            Interval(row["start"], row["end"]),
            in_unit(per_day(row["capacity"], row["unit"]), unit) if unit else row["capacity"],
        )
        for row in rows
    ]
    notes = [
        f"The capacities are in {unit.label}, and the form's unit is set to that."
        if unit
        else "The file names no unit, so the form's unit counts.",
        f"It covers {formats.gas_days(hull(each.period for each in restrictions))}.",
        *rows.reading.notes,
    ]
    return ProfileFile(restrictions, unit, replace(rows.reading, notes=notes))


def _faults(rows: list[Row], points: Collection[str], *, has_units: bool) -> Iterator[Fault]:
    for row in rows[MAX_RESTRICTIONS:][:1]:
        yield row.fault("point", f"A profile has at most {MAX_RESTRICTIONS} rows.")
    for row in rows:
        yield from total_faults(row, points)
        if has_units and not row["unit"]:
            yield row.fault("unit", "Other rows have a unit; give this one too.")


def total_faults(row: Row, points: Collection[str]) -> Iterator[Fault]:
    if row["point"].code not in points:
        yield row.fault("point", f"{quoted(row['point'])} is none of your points.")
    if row["end"] <= row["start"]:
        yield row.fault("end", "The end must be after the start.")
    if row["capacity"] < 0:
        yield row.fault("capacity", "Capacity is never negative.")
