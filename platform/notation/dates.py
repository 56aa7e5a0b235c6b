"""Dates and times as people type them: ISO or day first, in market time unless they say."""

import re
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta

from edigas.faults import quoted
from edigas.gas_days import gas_day_start
from edigas.values import FIRST_YEAR
from notation.zones import MARKET_TIME, Zone, zone_named

DAY_FIRST, YEAR_FIRST, MONTH_NAMED = "day first", "year first", "month by name"
ORDER_ADVICE = "The order must be day, then month; safest is to write dates like 2027-01-31."

_MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
_DAYS = [
    (YEAR_FIRST, r"(?P<year>\d{4})(?P<gap>[-/.])(?P<month>\d\d?)(?P=gap)(?P<day>\d\d?)"),
    (DAY_FIRST, r"(?P<day>\d\d?)(?P<gap>[-/. ]) ?(?P<month>\d\d?)[-/. ] ?(?P<year>\d\d(?:\d\d)?)"),
    (MONTH_NAMED, r"(?P<day>\d\d?)[-/. ] ?(?P<month>[a-z]{3,9})[-/. ] ?(?P<year>\d\d(?:\d\d)?)"),
    (MONTH_NAMED, r"(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})"),
]
_CLOCK = (
    r"(?:(?:t|,? )(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r" ?(?P<half>[ap]m\b)? ?(?P<zone>[a-z+(-].{0,40})?)?"
)
_SECONDS = re.compile(r"(?<=\d:\d\d):([0-5]\d)(?:[.,]\d+)?")
_SPELLINGS = [(order, re.compile(day + _CLOCK, re.ASCII)) for order, day in _DAYS]


@dataclass(frozen=True)
class WrittenMoment:
    """What a text says by itself. The rest of its file may settle what it leaves open."""

    text: str
    day: date
    order: str
    gap: str = ""
    clock: time | None = None
    zone: Zone | None = None
    has_twelve_hours: bool = False

    @property
    def month_first(self) -> "WrittenMoment":
        """The same with day and month changing places, if they can."""
        if self.order != DAY_FIRST or self.day.day > 12:
            return self
        return replace(self, day=date(self.day.year, self.day.day, self.day.month))

    def moment(self, zone: Zone = MARKET_TIME, *, midnight_is_meant: bool = False) -> datetime:
        """In UTC. A bare date is the start of that gas day. `zone` counts if the text has none."""
        try:
            if self.clock is None:
                return gas_day_start(self.day)
            zone = self.zone or zone
            moments = zone.moments(datetime.combine(self.day, self.clock))
        except OverflowError:
            raise _not_a_date(self.text) from None
        if self.clock == time() and not (self.zone or midnight_is_meant):
            # Spreadsheets and databases often export a bare date with this time attached.
            offset = moments[0].astimezone(zone.clocks).isoformat()[-6:] if moments else "Z"
            raise ValueError(
                f"{quoted(self.text)} is ambiguous. Write {self.day} for the start of the gas day, "
                f"or {self.day} 00:00{offset} for midnight."
            )
        if len(moments) == 1:
            return moments[0]
        if zone.other_season:
            raise ValueError(
                f"{quoted(self.text)} is ambiguous: clocks show {zone.other_season} then, not "
                f"{zone.name}. Write {zone.other_season} for the time on the clock, or an offset "
                "such as +01:00."
            )
        if not moments:
            raise ValueError(
                f"{quoted(self.text)} does not exist: the clocks go forward that night."
            )
        first, second = (each.astimezone(zone.clocks).tzname() for each in moments)
        raise ValueError(f"{quoted(self.text)} happens twice that night; add {first} or {second}.")


def parse_moment(text: str) -> datetime:
    """A moment in UTC, on a whole minute. A bare date is the start of that gas day."""
    return read_moment(text).moment()


def parse_instant(text: str, zone: Zone = MARKET_TIME) -> datetime:
    """A moment in UTC, to the second. `zone` counts if the text has none."""
    seconds = int(found[1]) if (found := _SECONDS.search(text)) else 0
    minute = read_moment(_SECONDS.sub("", text, count=1)).moment(zone, midnight_is_meant=True)
    return minute + timedelta(seconds=seconds)


def read_moment(text: str) -> WrittenMoment:
    tidy = " ".join(text.lower().split())
    for order, spelling in _SPELLINGS:
        if match := spelling.fullmatch(tidy):
            parts = match.groupdict("")
            _refuse_near_misses(text, order, parts)
            try:
                return _written(text, order, parts)
            except (ValueError, OverflowError):
                break
    raise _not_a_date(text)


def local_moments(clock: datetime) -> list[datetime]:
    """The moments at which market clocks show this time: none, one, or two in order."""
    return MARKET_TIME.moments(clock)


def _not_a_date(text: str) -> ValueError:
    return ValueError(
        f"{quoted(text)} is not a date; write it like 2027-01-31 or 31.01.2027, "
        "with or without a time such as 14:00."
    )


def _refuse_near_misses(text: str, order: str, parts: dict[str, str]) -> None:
    if len(parts["year"]) < 4:
        raise ValueError(f"{quoted(text)} needs a year of four digits, as in 2027-01-31.")
    if order == DAY_FIRST and int(parts["day"]) <= 12 < int(parts["month"]) <= 31:
        raise ValueError(
            f"{quoted(text)} is not a date here: it has the month first. {ORDER_ADVICE}"
        )
    if parts["second"].strip("0.,"):
        raise ValueError(f"{quoted(text)} is not on a whole minute. An end is not itself included.")
    if parts["zone"] and not _zone(parts["zone"]):
        raise ValueError(
            f"{quoted(text)} is not a date in a known zone; write an offset such as +01:00."
        )


def _written(text: str, order: str, parts: dict[str, str]) -> WrittenMoment:
    day = date(int(parts["year"]), _month(parts["month"]), int(parts["day"]))
    if day.year < FIRST_YEAR:
        raise ValueError("Too early.")
    written = WrittenMoment(text, day, order, parts.get("gap", ""))
    if not parts["hour"]:
        return written
    zone = _zone(parts["zone"])
    if (parts["hour"], parts["minute"], parts["half"]) == ("24", "00", ""):
        return replace(written, day=day + timedelta(days=1), clock=time(), zone=zone)
    clock = time(_hour(int(parts["hour"]), parts["half"]), int(parts["minute"]))
    return replace(written, clock=clock, zone=zone, has_twelve_hours=bool(parts["half"]))


def _zone(text: str) -> Zone | None:
    return zone_named(text) or zone_named(text.removeprefix("(").removesuffix(")"))


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    # All its letters must fit: the Finnish "marras" is November.
    return [name[: len(text)] for name in _MONTHS].index(text) + 1


def _hour(hour: int, half: str) -> int:
    if not half:
        return hour
    if not 1 <= hour <= 12:
        raise ValueError("No such hour on a twelve-hour clock.")
    return hour % 12 + 12 * (half == "pm")
