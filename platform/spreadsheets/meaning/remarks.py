"""What a title or a footnote says about the table."""

import re
from collections.abc import Iterator

from notation.zones import MARKET_TIME, Zone, zone_named
from spreadsheets import qualifiers

_LONGEST = 300
_ABOUT_TIMES = re.compile(
    r"\b(times|dates|time ?zone|tz|zeitzone|zeiten|zeitangaben)\b|\bin (UTC|GMT)\b", re.IGNORECASE
)
_ABOUT_THE_EXPORT = re.compile(r"\d:\d\d|(export|creat|generat|print|updat)ed", re.IGNORECASE)
_OWN_TIME = re.compile(r"\d:\d\d(:\d\d)? ?([AP]M )?\(?[A-Z]\S*")
_SMALL_LETTERS = re.compile(r"\b(utc|gmt|bst|ces?t|ees?t)\b", re.IGNORECASE)
_NAMES_A_ZONE = re.compile(
    r"\btime ?zone\b\W*\w|\btimes (are|in)\b.* time\b(?<!market time)", re.IGNORECASE
)
_IS_MARKET_TIME = re.compile(r"central europe|(\b(are|in)|zone\W*) local\b", re.IGNORECASE)
_FIGURES_IN = re.compile(
    r"\b(?:amounts?|figures?|values?|quantit(?:y|ies)|capacit(?:y|ies)|holdings|limits?|all"
    r"|angaben|werte|betr[äa]ge)(?: are)?[ (]+in ([^\s,;()]+(?: (?:per|pro|/) \w+)?)"
    r"|^(?:unit|currency)[: ]+(\S+)$",
    re.IGNORECASE,
)
_LEAVES_A_CHOICE = re.compile(r"\b(or|unless|except|oder|bzw)\b", re.IGNORECASE)


def zones_meant(remark: str) -> Iterator[Zone]:
    """Not the zone of a time in the remark itself, as in "Exported at 10:00 UTC"."""
    is_about_times = bool(_ABOUT_TIMES.search(remark))
    if is_about_times or not _ABOUT_THE_EXPORT.search(remark):
        text = _OWN_TIME.sub("", remark[:_LONGEST])
        if is_about_times:
            text = _SMALL_LETTERS.sub(lambda word: word[0].upper(), text)
        for zone in qualifiers.zones_in(text):
            # In a title, "CET" is said of the whole year, and "WEST" is likelier to be a place.
            if zone.clocks == MARKET_TIME.clocks:
                yield MARKET_TIME
            elif is_about_times or zone.name not in ("WEST", "WET", "IST"):
                yield zone


def says_other_zone(comment: str) -> bool:
    """As in "times in UTC"."""
    zones = zones_meant(comment) if _ABOUT_TIMES.search(comment) else ()
    return not all(zone.keeps_market_time for zone in zones)


def names_unknown_zone(remark: str) -> bool:
    """As in "Times are UK time"."""
    text = remark[:_LONGEST]
    is_known = any(zones_meant(text)) or _IS_MARKET_TIME.search(text)
    return bool(_NAMES_A_ZONE.search(text)) and not is_known


def is_surely_zone(text: str) -> bool:
    """Unlike "West", which may be a balancing zone, or "+1", which may be anything."""
    is_doubtful = text.upper() in ("WEST", "LOCAL", "Z") or text[1:].isdigit()
    return not is_doubtful and zone_named(text) is not None


def measures_in(remark: str, name: str = "amount") -> Iterator[str]:
    """The "GBP" of "Amounts in GBP". That of "Prices in GBP" only for the column price."""
    text = re.sub(rf"\b{name}", "amount", remark[:_LONGEST], flags=re.IGNORECASE)
    for found in () if _LEAVES_A_CHOICE.search(text) else _FIGURES_IN.finditer(text):
        yield (found[1] or found[2]).rstrip(".")


def speaks_of_the_table(text: str) -> bool:
    """As "Values in MWh/d" does, and "cut from 500 MWh/d" and "price (EUR/MWh)" do not."""
    is_scale = qualifiers.scale_in(text) and re.match(r"\W*in ", text, re.IGNORECASE)
    says_measure = any(measures_in(text)) or qualifiers.states_unit(text)
    return bool(says_measure or is_scale or _ABOUT_TIMES.search(text) or temperature_fault(text))


def temperature_fault(remark: str) -> str | None:
    """Of "kWh at 0 °C", but not of "Cold spell of -10 °C"."""
    is_reference = re.search(r"wh\b|reference|combustion", remark[:_LONGEST], re.IGNORECASE)
    return qualifiers.temperature_fault(remark) if is_reference else None
