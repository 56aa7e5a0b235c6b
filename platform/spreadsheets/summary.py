"""How a file was read, for the person who loads it to check."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import islice
from typing import Any

from edigas.faults import quoted
from edigas.gas_days import MARKET_ZONE
from spreadsheets.columns import IN_MARKET_TIME
from spreadsheets.layout.table import SAMPLED, Table
from spreadsheets.meaning.amounts import Amounts
from spreadsheets.meaning.date_order import day_in_words
from spreadsheets.meaning.moments import Moments
from spreadsheets.sources.grid import DateCell, Line

_NAMED = 12
_MOST_SHOWN = 100
_LONGEST_SHOWN = 500


@dataclass(frozen=True)
class Reading:
    format: str
    sheet: str | None
    header_row: int
    rows: int
    columns_used: list[str]
    columns_ignored: list[str]
    # Each is None for a kind of file that has no numbers, or no dates.
    decimal_mark: str | None
    date_order: str | None
    zone: str | None
    notes: list[str]
    # All the text that is not loaded, since no list of words can catch every note that matters.
    passed_over: list[str]
    warnings: list[str]
    ends_look_inclusive: bool

    @property
    def facts(self) -> dict[str, str]:
        """In words, by label."""
        facts = {
            "Format": self.format,
            "Sheet": self.sheet,
            "Header row": str(self.header_row),
            "Rows": str(self.rows),
            "Columns used": _listed(self.columns_used),
            "Columns ignored": _listed(self.columns_ignored) or "none",
            "Decimal mark": self.decimal_mark,
            "Date order": self.date_order,
            "Time zone": self.zone,
        }
        return {label: text for label, text in facts.items() if text}

    @property
    def sentences(self) -> list[str]:
        return [*(f"{label}: {text}." for label, text in self.facts.items()), *self.notes]

    def __str__(self) -> str:
        passed_over = (f"Passed over: {each}" for each in self.passed_over)
        return "\n".join([" ".join(self.sentences), *passed_over])


def reading_of(amounts: Amounts, moments: Moments, rows: Sequence[dict[str, Any]]) -> Reading:
    context = amounts.context
    table, header, used = context.table, context.header, context.positions_used

    def name(at: int) -> str:
        return header.label(at)[1:-1] if at in header.headings else f"column {header.label(at)}"

    gaps = list(map(day_in_words, moments.days_left_out()))
    inclusive = (
        "The ends look inclusive, but an end is not included. These gas days are left out: "
        f"{_listed(gaps)}."
    )
    return Reading(
        format=table.sheet.format,
        sheet=quoted(table.sheet.name)[1:-1] or None,
        header_row=header.line.number,
        rows=len(table.lines),
        columns_used=[name(at) for at in sorted(used)],
        columns_ignored=[name(at) for at in table.other_columns if at not in used],
        decimal_mark=amounts.decimal_mark if amounts.positions else None,
        date_order=moments.date_order or None,
        zone=_listed(list(moments.zones_used)) or None,
        notes=[*_notes(amounts), *moments.notes()],
        passed_over=list(_passed_over(table, used)),
        warnings=[*[inclusive] * bool(gaps), *moments.open_order(), *_edited_copies(table, rows)],
        ends_look_inclusive=bool(gaps),
    )


def _notes(amounts: Amounts) -> Iterator[str]:
    context, header = amounts.context, amounts.header
    for column in header.picked:
        yield f"The column {header.label(header.positions[column])} is read as {column.name}."
    if context.unit:
        yield f"The unit {context.unit} is taken from the title."
    if rounded := amounts.shown_rounded():
        yield f"Some figures are shown rounded. They are loaded in full, such as {rounded[0]}."
    if context.positions_used.intersection(context.table.sheet.positions_to_recalculate):
        yield "The workbook asks to be recalculated. Its formulas' stored results are loaded."


def _edited_copies(table: Table, rows: Sequence[dict[str, Any]]) -> Iterator[str]:
    """A download has its times twice, and someone may have changed the copy that is not read."""
    for at, heading in table.header.spare.items():
        name = heading.removesuffix(f" {IN_MARKET_TIME}")
        for line, values in zip(table.lines, rows, strict=True) if name != heading else ():
            cell, read = line.cells.get(at), values.get(name)
            if not (isinstance(cell, DateCell) and isinstance(read, datetime)):
                continue
            if cell.stored != read.astimezone(MARKET_ZONE).replace(tzinfo=None):
                differs = f'"{heading}" differs from "{name}", first in row {line.number}.'
                yield f'{differs} Only "{name}" is loaded.'
                break


def _passed_over(table: Table, used: set[int]) -> Iterator[str]:
    yield from _some(map(_in_words, (*table.titles, *table.skipped)), "rows")
    for at, values in table.other_columns.items():
        if at not in used:
            heading = table.header.line.cells.get(at)
            name = _shown(heading) if heading else table.header.label(at)
            shown = ", ".join(map(_shown, islice(values, SAMPLED if len(values) < SAMPLED else 3)))
            more = " and many other values" * (len(values) >= SAMPLED)
            yield f"Column {name}: {shown or 'nothing under it'}{more}"
    annotations = ((what, " ".join(text.split())) for what, text in table.sheet.annotations())
    yield from _some((f"{what}: {_shown(text)}" for what, text in annotations if text), "notes")
    for sheet, lines in table.other_sheets.items():
        rows_shown = ["hidden"] if sheet.is_hidden else _some(map(_in_words, lines), "rows", _NAMED)
        yield from (f"Sheet {quoted(sheet.name)}: {each}" for each in rows_shown)


def _some(texts: Iterable[str], what: str, most: int = _MOST_SHOWN) -> list[str]:
    first = list(islice(texts, most + 1))
    return first if len(first) <= most else [*first[:most], f"More {what}, which are not shown"]


def _in_words(line: Line) -> str:
    return f"Row {line.number}: {_shown(' | '.join(map(str, line.cells.values())))}"


def _shown(cell: object) -> str:
    return quoted(cell, _LONGEST_SHOWN)


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
    return ", ".join(names[:_NAMED]) + more
