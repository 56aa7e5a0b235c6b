"""Time zones as files name them."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache, lru_cache
from zoneinfo import ZoneInfo, available_timezones

from edigas.gas_days import MARKET_ZONE

_HOUR = timedelta(hours=1)
_OFFSET = re.compile(r"(?:UTC|GMT)?([+-])(2[0-3]|[01]?\d)(?::?([0-5]\d))?", re.ASCII)
# For each region's clocks: the hours ahead of UTC in winter, and the names of winter and summer.
_SEASONS = [
    (MARKET_ZONE, 1, "CET", "CEST"),
    (MARKET_ZONE, 1, "MEZ", "MESZ"),
    (ZoneInfo("Europe/London"), 0, "GMT", "IST"),
    (ZoneInfo("Europe/London"), 0, "GMT", "BST"),
    (ZoneInfo("Europe/Lisbon"), 0, "WET", "WEST"),
    (ZoneInfo("Europe/Athens"), 2, "EET", "EEST"),
]


@dataclass(frozen=True)
class Zone:
    name: str
    clocks: tzinfo
    # A name such as CET stands for one offset, which the clocks keep for only part of the year.
    offset: timedelta | None = None
    other_season: str = ""

    @property
    def keeps_market_time(self) -> bool:
        """In winter and in summer, as Europe/Berlin does."""
        noons = (datetime(2030, month, 1, 12, tzinfo=MARKET_ZONE) for month in (1, 7))
        return all(each.astimezone(self.clocks).hour == each.hour for each in noons)

    def moments(self, clock: datetime) -> list[datetime]:
        """The moments at which this time is shown under this name: none, one, or two in order."""
        if self.offset is not None:
            moment = (clock - self.offset).replace(tzinfo=UTC)
            # The very moment of a change goes by either name.
            around = (moment, moment - timedelta(minutes=1))
            fits = any(each.astimezone(self.clocks).utcoffset() == self.offset for each in around)
            return [moment] if fits else []
        folds = {clock.replace(tzinfo=self.clocks, fold=fold).astimezone(UTC) for fold in (0, 1)}
        return sorted(
            each for each in folds if each.astimezone(self.clocks).replace(tzinfo=None) == clock
        )


MARKET_TIME = Zone("CET/CEST", MARKET_ZONE)


def _by_name() -> dict[str, Zone]:
    zones = {
        **dict.fromkeys(("UTC", "Z"), Zone("UTC", UTC)),
        **{name: Zone(name, timezone(3 * _HOUR)) for name in ("MSK", "TRT")},
        **dict.fromkeys(("LOCAL", "LOCALTIME", "MARKETTIME", "CE(S)T"), MARKET_TIME),
    }
    for clocks, hours, winter, summer in _SEASONS:
        zones[winter] = Zone(winter, clocks, hours * _HOUR, summer)
        zones[summer] = Zone(summer, clocks, (hours + 1) * _HOUR, winter)
        both = Zone(f"{winter}/{summer}", clocks)
        zones[f"{winter}/{summer}"] = zones[f"{summer}/{winter}"] = both
    return zones


_BY_NAME = _by_name()


@cache
def _regions() -> dict[str, str]:
    # Under Etc/, the signs of offsets are reversed.
    names = (name for name in available_timezones() if "/" in name and "GMT" not in name)
    return {name.upper(): name for name in names}


@lru_cache(maxsize=256)
def zone_named(text: str) -> Zone | None:
    """By its abbreviation, its offset or its region, such as Europe/London."""
    name = "".join(text.split()).upper().replace("−", "-")
    if name in _BY_NAME:
        return _BY_NAME[name]
    if offset := _OFFSET.fullmatch(name):
        size = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        clocks = timezone(-size if offset[1] == "-" else size)
        return Zone(str(clocks), clocks)
    if "/" in name and name in _regions():
        return Zone(_regions()[name], ZoneInfo(_regions()[name]))
    return None
