"""What a file says about its figures and times in titles, headings and other columns.

Each such statement is used or refused, never skipped.
"""

import re
from collections import defaultdict
from collections.abc import Iterator

from edigas.faults import Fault, quoted
from notation.cells import squashed
from notation.zones import Zone, zone_named
from spreadsheets import qualifiers
from spreadsheets.columns import Column
from spreadsheets.layout.table import Table
from spreadsheets.meaning import remarks

_MEASURE = {
    "unit": re.compile(
        r"(measure(ment)?)?units?(ofmeasure(ment)?|code)?|uom|(mass)?einheit|unit[éeà]"
        r"|unidade?|eenheid|jednostka|jednotka"
    ),
    "currency": re.compile(r"currency(code)?|ccy|curr?|w(ä|ae)hrung|devise|valuta|moneda|waluta"),
}
# Words for the figure itself, as in "limit currency".
_THE_FIGURE = re.compile(r"^(credit|limit|booked|booking|holding|capacity|quantity|qty|value)+")
_TIME_BASE_HEADING = re.compile(r"per|basis|timebas(e|is)|.*unit.*")
_TIME_BASE = re.compile(r".*\bper (day|hour)|daily|hourly|day|hour|[dh]", re.IGNORECASE)
_ZONE = re.compile(
    r"(timezone|tz)(name|id|code)?|(utc|gmt|tz|timezone)offset|zeitzone|tijdzone|fuseau(horaire)?"
    r"|zonahoraria|fusoorario|strefaczasowa"
)
_ABOUT_A_ZONE = re.compile(r".*timezone.*|.*offset(in)?(hours|minutes|min)")
_IS_UTC = re.compile(r"(is|in)?(utc|gmt)")
_YES = r"yes|y|true|1|x"
_PERHAPS_ZONE = re.compile(r"zone|offset|time(basis|reference)?|")
_CLOCK_HEADING = re.compile(r"(from|to|until)?(time|hour|uhrzeit)(from|to|until)?|from|to|until|")
_CLOCK = re.compile(r"\d\d?(:\d\d){0,2}( ?[ap]m)?", re.IGNORECASE)
_ZONE_ADVICE = 'Put one in the headings, as in "start (UTC)" or "start (Europe/London)".'
_DO_NOT_COUNT = "Remove the rows that do not count."
# Columns that cannot be used: their headings, the values that matter, and what to do instead.
_UNUSABLE = [
    (
        r"scale|scaling(factor)?|multiplier|factor|magnitude",
        r"(?!1([.,]0+)?$|units?$|ones$).*",
        "Write the figures in full.",
    ),
    (
        r"(end|enddate)?(is)?(inclusive|included)(end)?",
        rf"{_YES}|inclusive",
        "An end is never included: give the day after the last one.",
    ),
    (
        r"(booking|contract|limit|row|record|event|outage|maintenance|unavailability|message|umm"
        r"|publication)?(status|state)|action",
        r"cancell?(ed)?|deleted?|withdrawn?|revoked?|void(ed)?|rejected|removed?|inactive|dismissed"
        r"|annulled|obsolete|superseded|replaced|storniert",
        _DO_NOT_COUNT,
    ),
    (r"(is)?(cancell?ed|deleted)", _YES, _DO_NOT_COUNT),
    (r"(is)?(active|valid)", r"no|n|false|0", _DO_NOT_COUNT),
    (r"(combustion)?ref(erence)?temp(erature)?c?", r"(?!25\b).*", qualifiers.TEMPERATURE_ADVICE),
    (r"sign", r"-1?|minus|negative", "Put the sign before the figure."),
]


class Context:
    def __init__(self, table: Table) -> None:
        self.table, self.header = table, table.header
        self.numbers = [each for each in self.header.positions if each.measured_in]
        self.moments = [each for each in self.header.positions if each.holds_moments]
        # For a column, the positions of those that give its measure, its zone, or a time of day.
        self.measures: dict[Column, list[int]] = defaultdict(list)
        self.zones: dict[Column, list[int]] = defaultdict(list)
        self.clocks: dict[Column, list[int]] = defaultdict(list)
        # What titles and footnotes say, which counts where nothing nearer the cell says otherwise.
        self.unit: str | None = None
        self.zone: Zone | None = None
        # These matter only if some time of day has no zone of its own.
        self.zone_doubts: list[Fault] = []
        self.faults: list[Fault] = []
        self._take_headings()
        for at, values in table.other_columns.items():
            if values and (self.numbers or self.moments):
                self._take_column(at, list(values))
        self._take_remarks()

    @property
    def positions_used(self) -> set[int]:
        stating = (*self.measures.values(), *self.zones.values())
        return {*self.header.positions.values(), *(at for each in stating for at in each)}

    def remarks(self) -> Iterator[tuple[int, str]]:
        """All the text that is outside the table's rows, with its row."""
        yield self.header.line.number, self.table.sheet.name
        for line in (*self.table.titles, *self.table.skipped[-30:]):
            yield line.number, " ".join(map(str, line.cells.values()))
        yield from self._side_notes()

    def _side_notes(self) -> Iterator[tuple[int, str]]:
        """Text beside the table: after a gap in the header, over nothing, or under no heading."""
        headings = self.header.headings
        last_used = max(self.header.positions.values())
        for at, values in self.table.other_columns.items():
            is_apart = at > last_used and at - 1 not in headings and len(values) < 3
            if at in headings and (is_apart or not values):
                heading = str(self.header.line.cells[at])
                if is_apart or remarks.speaks_of_the_table(heading):
                    yield self.header.line.number, heading
            if is_apart or at not in headings:
                notes = filter(remarks.speaks_of_the_table, values)
                yield from ((values[note], note) for note in notes)

    def _refuse(self, message: str, row: int = 0, column: str = "") -> None:
        self.faults.append(self.table.fault(message, row, column))

    def _doubt_zone(self, message: str, row: int = 0) -> None:
        self.zone_doubts.append(self.table.fault(message, row))

    def _take_headings(self) -> None:
        for column, at in self.header.positions.items():
            if fault := qualifiers.temperature_fault(self.header.headings[at]):
                self._refuse(fault)
            text, measure = self.header.qualifiers.get(column), column.measured_in
            changes = f"The heading {self.header.label(at)} changes the column's meaning."
            if text and column.holds_times:
                if not zone_named(text):
                    self._refuse(f"{changes} Only a time zone may follow the name.")
            elif text and not (measure and _is_measure(measure, text)):
                may_follow = f"only their {measure}" if measure else "nothing"
                self._refuse(f"{changes} Write the figures in full; {may_follow} may follow.")

    def _take_column(self, at: int, values: list[str]) -> None:
        heading = squashed(self.header.headings.get(at, ""))
        about, topic = _subject_of(heading, self.numbers)
        for column in about:
            self._take_measures(column, at, topic, values)
        about, topic = _subject_of(heading, [e for e in self.header.positions if e.holds_times])
        for column in about:
            self._take_times(column, at, topic, values)
        for headings, matters, advice in _UNUSABLE:
            if re.fullmatch(headings, heading) or re.fullmatch(headings, topic):
                for line in self.table.lines:
                    text = str(line.cells.get(at, ""))
                    if text and re.fullmatch(matters, text, re.IGNORECASE):
                        message = f"{quoted(text)} changes the row's meaning. {advice}"
                        self._refuse(message, line.number, self.header.label(at))

    def _take_measures(self, column: Column, at: int, topic: str, values: list[str]) -> None:
        measure = column.measured_in
        bare_topic = _THE_FIGURE.sub("", topic)
        names_measure = bool(_MEASURE[measure].fullmatch(topic))
        names_any = bare_topic == "measure" or any(
            each.fullmatch(bare_topic) for each in _MEASURE.values()
        )
        holds_measures = any(_is_measure(measure, value) for value in values)
        is_scale = (names_any or topic == "denomination") and any(
            qualifiers.scale_in(value) or re.fullmatch(r"1([ ,.']?000)+", value) for value in values
        )
        is_needed = names_measure and not self._has_measure(column)
        if is_needed or is_scale or (holds_measures and (names_any or not topic)):
            self.measures[column].append(at)
        elif not self._has_measure(column) and (
            holds_measures or (measure == "unit" and _hints_at_unit(topic, values))
        ):
            example = next(filter(qualifiers.units_in, values), values[0])
            self._refuse(
                f"Does the column {self.header.label(at)} give the {measure} of {column.name}? "
                f"It says {quoted(example)}. Add a column headed {measure}, or rename this one."
            )

    def _has_measure(self, column: Column) -> bool:
        names = {each.name for each in self.header.positions}
        return column.measured_in in names or column in self.header.qualifiers

    def _take_times(self, column: Column, at: int, topic: str, values: list[str]) -> None:
        may_be_zones = bool(_PERHAPS_ZONE.fullmatch(topic))
        if _ZONE.fullmatch(topic) or (may_be_zones and any(map(remarks.is_surely_zone, values))):
            self.zones[column].append(at)
        elif _CLOCK_HEADING.fullmatch(topic) and all(map(_CLOCK.fullmatch, values)):
            if topic or all(":" in value for value in values):
                self.clocks[column].append(at)
        elif _hints_at_zone(topic, values):
            question = f"Does the column {self.header.label(at)} give the zone of the times?"
            self._doubt_zone(f'{question} Head it "time zone", or remove it.')

    def _take_remarks(self) -> None:
        units: dict[str, int] = {}
        zones: dict[Zone, int] = {}
        is_of_a_figure = False
        for row, text in self.remarks():
            if self.numbers and (scale := qualifiers.scale_in(text)) and len(text) > 3:
                self._refuse(f"{quoted(scale)} scales the figures. Write them in full.", row)
            if self.numbers and (fault := remarks.temperature_fault(text)):
                self._refuse(fault, row)
            for unit in qualifiers.units_in(text):
                has_figure = bool(re.search(rf"\d\s?(\w+ions? )?{re.escape(unit)}", text))
                # A total of energy says nothing of the capacities.
                if not (has_figure and unit.lower().endswith("wh")):
                    units[qualifiers.unit_spelt(unit)] = row
                    is_of_a_figure |= has_figure
            zones |= dict.fromkeys(remarks.zones_meant(text), row)
            if remarks.names_unknown_zone(text):
                self._doubt_zone(f"The zone in {quoted(text)} is not known. {_ZONE_ADVICE}", row)
        unmeasured = [
            each
            for each in self.numbers
            if each.measured_in == "unit" and not (self._has_measure(each) or self.measures[each])
        ]
        if unmeasured and (len(units) > 1 or is_of_a_figure):
            self._refuse("The unit is unclear. Add a column headed unit.", max(units.values()))
        self.unit = next(iter(units), None) if unmeasured else None
        if len(zones) > 1:
            self._doubt_zone(f"Several time zones are named. {_ZONE_ADVICE}", max(zones.values()))
        self.zone = next(iter(zones), None)

    def measures_of_all(self, column: Column) -> Iterator[tuple[int, str]]:
        """The unit or currency that a remark gives to all of a column, with the remark's row."""
        at = self.header.positions[column]
        above = [(line.number, str(line.cells.get(at, ""))) for line in self.table.titles[-1:]]
        said = [
            (row, each)
            for row, text in self.remarks()
            for each in remarks.measures_in(text, column.name)
        ]
        for row, text in (*above, *said):
            word = text.strip("()[]")
            if column.measured_in == "currency":
                word = word.partition("/")[0]  # A price is in GBP/MWh.
            # A bare kWh fits both units, and FR is likelier to be France than francs.
            if _is_measure(column.measured_in, word) and word.lower() not in ("kwh", "fr"):
                yield row, word


def _subject_of(heading: str, columns: list[Column]) -> tuple[list[Column], str]:
    """The columns that a heading is about, and the rest of it: "start time zone" names one."""
    for column in columns:
        if heading.startswith(name := squashed(column.name)) or heading.endswith(name):
            rest = heading.removeprefix(name).removesuffix(name)
            return [column], rest.removesuffix("of")
    return columns, heading


def _is_measure(measure: str, text: str) -> bool:
    return bool((qualifiers.is_unit if measure == "unit" else qualifiers.currencies_meant)(text))


def _hints_at_unit(topic: str, values: list[str]) -> bool:
    is_time_base = _TIME_BASE_HEADING.fullmatch(topic) and all(map(_TIME_BASE.fullmatch, values))
    return bool(is_time_base) or any(map(qualifiers.states_unit, values))


def _hints_at_zone(topic: str, values: list[str]) -> bool:
    """At one that is not market time."""
    if all(zone and zone.keeps_market_time for zone in map(zone_named, values)):
        return False
    if _ABOUT_A_ZONE.fullmatch(topic):
        return True
    if _IS_UTC.fullmatch(topic):
        return any(re.fullmatch(_YES, value, re.IGNORECASE) for value in values)
    if all(map(zone_named, values)):
        is_named = any(remarks.is_surely_zone(each) and each[0].isalpha() for each in values)
        return is_named or bool(topic and _PERHAPS_ZONE.fullmatch(topic))
    return any(remarks.says_other_zone(value) for value in values)
