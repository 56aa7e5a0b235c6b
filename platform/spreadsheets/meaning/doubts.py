"""What is loaded as it stands, but may well be meant otherwise."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from typing import Any

from edigas.gas_days import MARKET_ZONE
from spreadsheets.columns import IN_MARKET_TIME
from spreadsheets.layout.table import Table
from spreadsheets.meaning.moments import Moments
from spreadsheets.sources.grid import DateCell

_DAY = timedelta(days=1)


def days_left_out(moments: Moments) -> list[date]:
    """The ends that look like last days: those of whole months, or a day before the next start."""
    names = [column.name for column in moments.context.moments]
    if moments.ends_are_last_days or not {"start", "end"} <= set(names):
        return []
    periods = [(each[names.index("start")], each[names.index("end")]) for each in moments.periods]
    starts = {start.day for start, _ in periods}
    bare = {(start.day, end.day) for start, end in periods if not end.clock and end.day < date.max}
    some_meet = any(end in starts for _, end in bare)
    return sorted({
        end
        for start, end in bare
        if end - start > _DAY
        and end not in starts
        and ((end + _DAY).day == 1 or (end + _DAY in starts and not some_meet))
    })  # fmt: skip


def edited_copies(table: Table, rows: Sequence[dict[str, Any]]) -> Iterator[str]:
    """A download has its times twice, and someone may have changed the copy that is not read."""
    copies = {heading: at for at, heading in table.header.spare.items()}
    for column in table.header.positions:
        if (at := copies.get(heading := f"{column.name} {IN_MARKET_TIME}")) is not None:
            for line, values in zip(table.lines, rows, strict=True):
                cell, read = line.cells.get(at), values[column.name]
                if isinstance(cell, DateCell) and read and cell.stored != _on_the_clock(read):
                    yield (
                        f'"{heading}" differs from "{column.name}", first in row {line.number}. '
                        f'Only "{column.name}" is loaded.'
                    )
                    break


def _on_the_clock(moment: datetime) -> datetime:
    return moment.astimezone(MARKET_ZONE).replace(tzinfo=None)
