"""Participants and points from a file: added or updated, never removed."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from functools import partial
from typing import Any

from edigas.codes import EdigasVersion, Unit
from edigas.faults import Fault, Refusal, quoted, refuse_any
from edigas.values import Identifier
from notation import cells
from notation.numbers import parse_number
from registry import audit, market, validation
from registry.actors import Actor
from registry.imports.report import Report
from registry.models import Participant, Point
from registry.models.market import PARTICIPANT_ROLES
from spreadsheets import progress
from spreadsheets.reading import Column, Row, Rows
from ui import formats
from ui.uploads import Total

_VERSION = re.compile(r"(?:edig[@a]s\s*)?v?\s*([56])[.,]10*(?:\.\d+)?", re.IGNORECASE)


def _edigas_version(text: str) -> EdigasVersion:
    if not (number := _VERSION.fullmatch(text)):
        raise ValueError(f"{quoted(text)} is no Edig@s version that is spoken; write 6.1 or 5.1.")
    return EdigasVersion(f"{number[1]}.1")


_new = partial(Column, required=False, is_new=True)
_OVERRIDE = Column("override_check", cells.yes_or_no, required=False)
PARTICIPANT_COLUMNS = (
    Column("eic", validation.party_code),
    Column("name", cells.text_up_to(200)),
    Column("role", cells.one_of(*PARTICIPANT_ROLES)),
    Column("email", validation.email_address, required=False),
    Column("endpoint", validation.endpoint_url, required=False),
    _OVERRIDE,
    # Not "telephone": an export's column of that name is seldom the 24-hour number.
    Column("hotline", validation.telephone_number, required=False, is_spelling_checked=False),
    Column("hotline_contact", cells.text_up_to(200), required=False, is_spelling_checked=False),
    _new("edigas_version", _edigas_version, is_spelling_checked=False),
)
_PARTICIPANT_FIELDS = {
    **{name: name for name in ("name", "role", "email", "endpoint")},
    "hotline": "telephone",
    "hotline_contact": "contact_name",
}
POINT_COLUMNS = (
    Column("code", validation.own_or_eic_code),
    Column("name", cells.text_up_to(200)),
    Column("tso", validation.party_code),
    Column("adjacent_tso", validation.party_code, required=False),
    _OVERRIDE,
    _new("technical_entry", parse_number, measured_in="unit", check=validation.technical_capacity),
    _new("technical_exit", parse_number, measured_in="unit", check=validation.technical_capacity),
    _new("balancing_zone", validation.zone_code),
    # So that a file which says that its figures are in kWh/d is not taken for kWh/h.
    _new("unit", cells.one_of(Unit.KWH_PER_HOUR)),
)


@audit.as_one("Loaded participants")
def load_participants(rows: Rows, actor: Actor) -> Report:
    known = Participant.objects.by_eic()
    loading = _Loading(rows)
    for row in progress.counted(rows, "Storing rows"):
        with loading.blaming(row, "eic"):
            participant = known.get(row["eic"]) or Participant(eic=row["eic"])
            loading.admit(row, participant, participant.identifier, key=row["eic"])
            # A column that the file lacks leaves the stored value alone.
            values = {
                field: row[column] or ""
                for column, field in _PARTICIPANT_FIELDS.items()
                if column in row.values
            }
            if row["edigas_version"]:  # An empty cell leaves the company's own choice alone.
                values["edigas_version"] = row["edigas_version"]
            if loading.update(participant, values, f"{row['name']} ({row['eic']})"):
                market.save_participant(participant=participant, actor=actor)
    return loading.finish("Participants", before=len(known))


@audit.as_one("Loaded points")
def load_points(rows: Rows, actor: Actor) -> Report:
    tsos = Participant.objects.tsos().by_eic()
    known = {(point.tso_id, point.code): point for point in Point.objects.all()}
    loading = _Loading(rows)
    for row in progress.counted(rows, "Storing rows"):
        unknown = [name for name in ("tso", "adjacent_tso") if row[name] and row[name] not in tsos]
        loading.faults += (
            row.fault(each, f"{row[each]} is no registered TSO.") for each in unknown
        )
        if unknown:
            continue
        with loading.blaming(row, "code"):
            tso, (code, scheme) = tsos[row["tso"]], (row["code"].code, row["code"].scheme)
            point = known.get((tso.pk, code)) or Point(tso=tso, code=code, scheme=scheme)
            loading.admit(row, point, row["code"], key=(tso.pk, code))
            values = {"name": row["name"]}
            if "adjacent_tso" in row.values:
                values["adjacent_tso"] = tsos.get(row["adjacent_tso"])
            values |= {name: row[name] for name in market.TECHNICAL_DATA if name in row.values}
            if "balancing_zone" in values:
                values["balancing_zone"] = row["balancing_zone"] or ""
            if loading.update(point, values, f"{row['name']} ({code}) of {tso}"):
                market.save_point(point=point, actor=actor)
    return loading.finish("Points", before=len(known))


class _Loading:
    def __init__(self, rows: Rows) -> None:
        self.report = Report(reading=rows.reading)
        self.faults: list[Fault] = []
        self.first_rows: dict[object, int] = {}

    @contextmanager
    def blaming(self, row: Row, column: str) -> Iterator[None]:
        try:
            yield
        except (ValueError, Refusal) as error:
            self.faults.append(row.fault(column, str(error)))

    def admit(self, row: Row, record: Participant | Point, code: Identifier, key: object) -> None:
        first = self.first_rows.setdefault(key, row.number)
        if first != row.number:
            raise ValueError(f"{code} is also in row {first}; keep one.")
        if record.pk is None and not row["override_check"]:
            validation.verify_check_character(code)

    def update(self, record: Participant | Point, values: dict[str, Any], label: str) -> bool:
        """Put the values on the record, and say whether it needs saving."""
        changes = [
            f"{name} from {_said(getattr(record, name))} to {_said(value)}"
            for name, value in values.items()
            if getattr(record, name) != value
        ]
        if not record.pk:
            self.report.added.append(label)
        elif changes:
            self.report.changed.append(f"{label}: {', '.join(changes)}")
        else:
            self.report.unchanged += 1
            return False
        self.report.warnings += _harm(record, values, label)
        for name, value in values.items():
            setattr(record, name, value)
        return True

    def finish(self, what: str, *, before: int) -> Report:
        refuse_any(self.faults)
        after = before + len(self.report.added)
        self.report.totals.append(Total(what, formats.number(before), formats.number(after)))
        return self.report


def _said(value: object) -> str:
    if isinstance(value, Decimal):
        return formats.number(value)
    return str(value or "nothing")


def _harm(record: Participant | Point, values: dict[str, Any], label: str) -> Iterator[str]:
    """Changes after which a notice may not arrive where it did."""
    for name, value in values.items() if record.pk else ():
        if (old := getattr(record, name)) and old != value:
            if value in (None, ""):
                yield f"{label} loses its {name.replace('_', ' ')}, {old}."
            elif name in ("role", "endpoint", "edigas_version"):
                shown = getattr(value, "label", value)
                yield f"{label} gets another {name.replace('_', ' ')}: {shown}."
