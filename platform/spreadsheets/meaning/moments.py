"""A file's dates and times, read together since each may show how the others are meant."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from functools import cache
from itertools import chain

from edigas.faults import Fault, quoted
from edigas.gas_days import FIRST_HOUR
from notation.dates import DAY_FIRST, ORDER_ADVICE, WrittenMoment, parse_instant, read_moment
from notation.zones import MARKET_TIME, Zone, zone_named
from spreadsheets import qualifiers
from spreadsheets.columns import Column
from spreadsheets.meaning import date_order
from spreadsheets.meaning.context import Context
from spreadsheets.meaning.date_order import day_in_words
from spreadsheets.meaning.texts import text_of
from spreadsheets.sources.grid import Cell, DateCell, Line, NumberCell

_MIDNIGHT, _GAS_DAY_START = time(), time(FIRST_HOUR)
_DAY = timedelta(days=1)
_SIX_O_CLOCK = re.compile(r"0?6(:00)*( ?am)?", re.IGNORECASE)
# A whole day is often exported with one of these.
_DAY_BOUNDS = {None, _MIDNIGHT, _GAS_DAY_START, time(23, 59), time(FIRST_HOUR - 1, 59)}
_MONTH_FIRST = re.compile(
    r"(?<![\d/])(0?[1-9]|1[0-2])/(1[3-9]|2\d|3[01])/(20)?\d\d\b|\bmm?[/.-]dd?[/.-]yy", re.IGNORECASE
)
_AMERICAN = re.compile(rf"{_MONTH_FIRST.pattern}|\d/\d.*[ap]m\b", re.IGNORECASE)
_SLASHED_DAY = re.compile(r"\d\d?/\d\d?/\d{4}")
_EITHER_ORDER = re.compile(r"0?(1[0-2]|[1-9])/(?!0?\1/)0?(1[0-2]|[1-9])/")


class Moments:
    def __init__(self, context: Context, *, ends_are_last_days: bool) -> None:
        self.ends_are_last_days = ends_are_last_days
        self.context, self.header, self.table = context, context.header, context.table
        self.positions = [self.header.positions[column] for column in context.moments]
        self.written: dict[Cell, WrittenMoment] = {}
        # The different periods, each with the first row that has it.
        self.periods: dict[tuple[WrittenMoment, ...], int] = {}
        rows: dict[tuple[Cell, ...], int] = {}
        for line in self.table.lines if self.positions else ():
            if any(cells := self._cells(line)):
                rows.setdefault(cells, line.number)
        self.whole_days: set[tuple[Cell, ...]] = set()
        # The columns that have a time of day without a zone.
        self.unzoned: set[Column] = set()
        for cells, number in rows.items():
            with suppress(ValueError):  # Reported when its row is read.
                own = zip(context.moments, cells, strict=True)
                filled = {column: self._written(cell) for column, cell in own if cell}
                self.unzoned.update(c for c, each in filled.items() if each.clock and not each.zone)
                # A third time, such as when to notify, is no edge of the period.
                self.periods.setdefault(period := tuple(filled.values())[:2], number)
                if _is_whole_days(period):
                    self.whole_days.add(cells)
        self.has_hours = any(map(_has_hours, self.periods))
        instants = [at for e, at in self.header.positions.items() if e.parse is parse_instant]
        self.instants = {str(e.cells.get(at, "")) for at in instants for e in self.table.lines}
        self.instants_look_month_first = any(map(_AMERICAN.search, self.instants))
        self.zones_used: dict[str, None] = {}
        self._moment, self._instant = cache(self._moment_in), cache(parse_instant)

    def _cells(self, line: Line) -> tuple[Cell, ...]:
        return tuple(line.cells.get(at, "") for at in self.positions)

    def _written(self, cell: Cell) -> WrittenMoment:
        if cell not in self.written:
            self.written[cell] = read_moment(_spelt(cell))
        return self.written[cell]

    def value_of(self, line: Line, column: Column) -> datetime:
        cell = line.cells[self.header.positions[column]]
        if not column.holds_moments:
            return self._instant_in(_spelt(cell), line, column)
        written = self._written(cell)
        for at in self.context.clocks[column] if written.clock is None else ():
            if not _SIX_O_CLOCK.fullmatch(str(line.cells.get(at, "06:00"))):
                raise ValueError(
                    f"The column {self.header.label(at)} gives a time of day, which cannot be used "
                    "there. Put the date and the time in one cell, like 2027-01-31 14:00."
                )
        if self.ends_are_last_days and column.name == "end" and written.clock is None:
            return replace(written, day=min(written.day, date.max - _DAY) + _DAY).moment()
        is_hourly = self.has_hours and self._cells(line) not in self.whole_days
        return self._moment(cell, tuple(self._zones_stated(line, column)), is_hourly)

    def _instant_in(self, text: str, line: Line, column: Column) -> datetime:
        if self.instants_look_month_first and _EITHER_ORDER.match(text):
            raise ValueError(f"{quoted(text)} may have the month first. {ORDER_ADVICE}")
        named = next(filter(None, self._zones_stated(line, column)), None)
        return self._instant(text, _zone(named) if named else self.context.zone or MARKET_TIME)

    def _zones_stated(self, line: Line, column: Column) -> Iterator[str]:
        if column in self.header.qualifiers:
            yield self.header.qualifiers[column]
        for at in self.context.zones[column]:
            yield str(line.cells.get(at, ""))

    def _moment_in(self, cell: Cell, stated: tuple[str, ...], is_hourly: bool) -> datetime:
        written = self._written(cell)
        # A time in UTC beside a zone is the usual way to store a local time.
        if written.clock is None or (written.zone and written.zone.clocks is UTC):
            stated = ()
        zones = [_zone(name) for name in stated if name or not written.zone]
        if written.zone or not zones:
            zones.append(written.zone or self.context.zone or MARKET_TIME)
        moment = written.moment(zones[0], midnight_is_meant=is_hourly)
        for zone in zones if len(zones) > 1 and written.clock is not None else ():
            if moment not in zone.moments(datetime.combine(written.day, written.clock or time())):
                names = " and ".join(each.name for each in zones)
                raise ValueError(f"{quoted(written.text)} is given in both {names}. Keep one.")
        name = "gas days from 06:00 CET/CEST" if written.clock is None else zones[-1].name
        self.zones_used[name] = None
        return moment

    @property
    def date_order(self) -> str:
        """In words."""
        orders = (
            "date cells" if isinstance(cell, DateCell) else written.order
            for cell, written in self.written.items()
        )
        return ", ".join(dict.fromkeys(orders))

    def notes(self) -> Iterator[str]:
        if self.ends_are_last_days:
            yield "An end without a time is read as the last gas day, which is included."
        bare = (each for each in self.written.values() if not each.zone)
        if self.has_hours and any(each.clock == _MIDNIGHT for each in bare):
            yield "00:00 is read as midnight, since other times have hours."
        if (zone := self.context.zone) and zone != MARKET_TIME and zone.name in self.zones_used:
            yield f"The zone {zone.name} is taken from the title."

    def days_left_out(self) -> list[date]:
        """The ends that look like last days: of whole months, or a day before the next start."""
        names = [column.name for column in self.context.moments]
        if self.ends_are_last_days or names[:2] != ["start", "end"]:
            return []
        starts = {start.day for start, _ in self.periods}
        bare = {(start.day, end.day) for start, end in self.periods if not end.clock}
        ends = {end for start, end in bare if end - start > _DAY} - starts - {date.max}
        following = set() if any(end in starts for _, end in bare) else starts
        return sorted(end for end in ends if (end + _DAY).day == 1 or end + _DAY in following)

    def open_order(self) -> Iterator[str]:
        dates = list(self.written.values())
        for day in sorted({each[0] for each in map(_SLASHED_DAY.match, self.instants) if each}):
            with suppress(ValueError):
                dates.append(read_moment(day))
        if example := date_order.left_open(dates):
            read_as = day_in_words(example.day)
            yield f"No date proves the order: {quoted(example.text)} is read as {read_as}."

    def zone_faults(self) -> Iterator[Fault]:
        """Bare dates, and times that name their zone, leave no doubt."""
        unzoned = [each for each in self.context.moments if each in self.unzoned]
        headed = {each: self.header.qualifiers.get(each) for each in self.context.moments}
        if any(not (headed[each] or self.context.zones[each]) for each in unzoned):
            yield from dict.fromkeys(self.context.zone_doubts)
        others = [name for name in headed.values() if name and not _zone(name).keeps_market_time]
        for column in unzoned if others else ():
            if not (headed[column] or self.context.zones[column] or self.context.zone):
                message = f"Is this column in {others[0]} too? Name its zone in its heading."
                yield self.table.fault(message, column=column.name)

    def order_faults(self) -> Iterator[Fault]:
        if found := self._swapped_by_a_spreadsheet() or self._month_first():
            row, sign = found
            yield self.table.fault(f"{sign} {ORDER_ADVICE}", row)

    def _month_first(self) -> tuple[int, str] | None:
        if not (example := date_order.left_open(self.written.values())):
            return None
        if found := date_order.sign_of_month_first(self.periods):
            return found
        columns = self.instants, *self.table.other_columns.values()
        others = chain(self.header.headings.values(), *columns)
        for row, text in (*self.context.remarks(), *((0, each) for each in others)):
            if example.gap == "/" and (sign := _MONTH_FIRST.search(text)):
                return row, (
                    f"Elsewhere the file has the month first, in {quoted(sign[0])}, so "
                    f"{quoted(example.text)} may be {day_in_words(example.month_first.day)}."
                )
        return None

    def _swapped_by_a_spreadsheet(self) -> tuple[int, str] | None:
        """One set to month first turns 01/02 into 2 January, and leaves 13/02 as text."""
        cells = [cell for cell in self.written if isinstance(cell, DateCell)]
        texts = [each for cell, each in self.written.items() if not isinstance(cell, DateCell)]
        if not (
            texts
            and all(each.order == DAY_FIRST and each.gap == "/" for each in texts)
            and all(each.day.day > 12 for each in texts)
            and all(each.stored.day <= 12 and each.format.may_show_month_first for each in cells)
        ):
            return None
        for line in self.table.lines:
            for cell in self._cells(line):
                if isinstance(cell, DateCell) and cell.stored.day != cell.stored.month:
                    return line.number, (
                        f"A date cell holds {day_in_words(cell.stored)} while "
                        f"{quoted(texts[0].text)} stayed text: the spreadsheet program has "
                        "probably swapped day and month."
                    )
        return None


def _zone(name: str) -> Zone:
    if zone := zone_named(name):
        return zone
    problem = f"The time zone {quoted(name)} is not known" if name else "The time zone is empty"
    raise ValueError(f"{problem}; write one like UTC, +01:00 or Europe/London.")


def _is_whole_days(period: tuple[WrittenMoment, ...]) -> bool:
    """Several, from midnight to midnight, which is how bare dates are exported."""
    is_long = period[-1].day - period[0].day > _DAY
    return is_long and all(each.clock in (None, _MIDNIGHT, time(23, 59)) for each in period)


def _has_hours(period: tuple[WrittenMoment, ...]) -> bool:
    clocks = tuple(each.clock for each in period)
    # From midnight to 06:00, or the other way round, within one gas day.
    is_part_of_a_day = set(clocks) == {_MIDNIGHT, _GAS_DAY_START} and (
        period[-1].day - period[0].day == timedelta(days=clocks[0] == _GAS_DAY_START)
    )
    return is_part_of_a_day or not _DAY_BOUNDS.issuperset(clocks)


def _spelt(cell: Cell) -> str:
    if isinstance(cell, NumberCell):
        raise ValueError(f"{quoted(cell)} is a number, not a date. Format the cell as a date.")
    if not isinstance(cell, DateCell):
        return text_of(cell)
    if cell.format.shows_time:
        words = cell.format.sections[0].words
        zones = [each.name for each in qualifiers.zones_in(words)] or re.findall("Z$", words)
        return " ".join([str(cell), *zones])
    if cell.stored.time() == _MIDNIGHT:
        return str(cell.stored.date())
    if cell.stored.time() == _GAS_DAY_START:
        return str(cell)
    raise ValueError(
        f"This cell shows only a date, but stores {cell}. Show the time, or type the date again."
    )
