"""How a file was read, for the person who loads it to check."""

from collections.abc import Iterator
from dataclasses import dataclass

from edigas.faults import quoted
from spreadsheets.layout.table import Table
from spreadsheets.meaning.amounts import Amounts
from spreadsheets.meaning.context import Context
from spreadsheets.meaning.moments import Moments

_NAMED = 12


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
        return " ".join(self.sentences)


def reading_of(context: Context, amounts: Amounts, moments: Moments) -> Reading:
    table, header, used = context.table, context.header, context.positions_used

    def name(at: int) -> str:
        return header.label(at)[1:-1] if at in header.headings else f"column {header.label(at)}"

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
        notes=[*_notes(context, amounts), *moments.notes(), *_left_out(table)],
    )


def _notes(context: Context, amounts: Amounts) -> Iterator[str]:
    if context.unit:
        yield f"The unit {context.unit} is taken from the title."
    if rounded := amounts.shown_rounded():
        yield f"Some figures are shown rounded. They are loaded in full, such as {rounded[0]}."
    used = context.positions_used
    if any(used.intersection(line.formulas_to_recalculate) for line in context.table.lines):
        yield "The workbook asks to be recalculated. Its formulas' stored results are loaded."


def _left_out(table: Table) -> Iterator[str]:
    if table.skipped:
        numbers = _listed([str(line.number) for line in table.skipped])
        yield f"Rows skipped, having nothing in the columns used: {numbers}."
    if table.other_sheets:
        names = [quoted(each.name) + " (hidden)" * each.is_hidden for each in table.other_sheets]
        yield f"Sheets not read: {_listed(names)}."


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
    return ", ".join(names[:_NAMED]) + more
