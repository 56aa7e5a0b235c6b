"""Dates and times as people type them: ISO or day first, in market time unless they say."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone

from edigas.faults import quoted
from edigas.gas_days import MARKET_ZONE, gas_day_start
from edigas.values import FIRST_YEAR

_MONTHS = (
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
)  # fmt: skip
_ISO = r"(?P<year>\d{4})(?P<gap>[-/.])(?P<month>\d\d?)(?P=gap)(?P<day>\d\d?)"
_DAY_FIRST = r"(?P<day>\d\d?)[-/. ] ?(?P<month>\d\d?|[a-z]{3,9})[-/. ] ?(?P<year>\d{4})"
_CLOCK = (
    r"(?:(?:t|,? )(?P<hour>\d\d?):(?P<minute>\d\d)(?::00(?:[.,]0+)?)? ?(?P<half>am|pm)?"
    r" ?(?P<zone>z|utc|cest|cet|[+-]\d\d(?::?[0-5]\d)?)?)?"
)
_SPELLINGS = [re.compile(day + _CLOCK, re.ASCII) for day in (_ISO, _DAY_FIRST)]
_NAMED_ZONES = {"z": "+00", "utc": "+00", "cet": "+01", "cest": "+02"}


def parse_moment(text: str) -> datetime:
    """A moment in UTC, on a whole minute. A bare date is the start of that gas day."""
    tidy = " ".join(text.lower().split())
    match = next(filter(None, (spelling.fullmatch(tidy) for spelling in _SPELLINGS)), None)
    problem = (
        f"{quoted(text)} is not a date; write it like 2027-01-31 or 31.01.2027, "
        "with or without a time such as 14:00."
    )
    if not match or int(match["year"]) < FIRST_YEAR:
        raise ValueError(problem)
    try:
        day = date(int(match["year"]), _month(match["month"]), int(match["day"]))
        if match["hour"] is None:
            return gas_day_start(day)
        clock = datetime.combine(day, time(_hour(match), int(match["minute"])))
        if match["zone"]:
            return clock.replace(tzinfo=_zone(match["zone"])).astimezone(UTC)
        moments = local_moments(clock)
    except (ValueError, OverflowError):
        raise ValueError(problem) from None
    if clock.time() == time():
        # Spreadsheets and databases often export a bare date with this time attached.
        raise ValueError(
            f"{quoted(text)} is ambiguous. Write {day} for the start of the gas day, "
            f"or {day} 00:00 {clock.replace(tzinfo=MARKET_ZONE):%Z} for midnight."
        )
    if not moments:
        raise ValueError(f"{quoted(text)} does not exist: the clocks go forward that night.")
    if len(moments) > 1:
        raise ValueError(f"{quoted(text)} happens twice that night; add CEST or CET.")
    return moments[0]


def local_moments(clock: datetime) -> list[datetime]:
    """The moments at which market clocks show this time: none, one, or two in order."""
    candidates = {clock.replace(tzinfo=MARKET_ZONE, fold=fold).astimezone(UTC) for fold in (0, 1)}
    return sorted(
        moment
        for moment in candidates
        if moment.astimezone(MARKET_ZONE).replace(tzinfo=None) == clock
    )


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    # All its letters must fit: the Finnish "marras" is November.
    return [name[: len(text)] for name in _MONTHS].index(text) + 1


def _hour(match: re.Match[str]) -> int:
    hour = int(match["hour"])
    if not match["half"]:
        return hour
    if not 1 <= hour <= 12:
        raise ValueError("No such hour on a twelve-hour clock.")
    return hour % 12 + 12 * (match["half"] == "pm")


def _zone(text: str) -> timezone:
    offset = _NAMED_ZONES.get(text, text).replace(":", "")
    size = timedelta(hours=int(offset[1:3]), minutes=int(offset[3:] or 0))
    return timezone(-size if offset[0] == "-" else size)
