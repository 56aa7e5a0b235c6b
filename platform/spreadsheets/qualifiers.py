"""Words that change what a figure or a time means: units, currencies, scales and zones."""

import re
import unicodedata

from edigas.codes import CURRENCIES
from edigas.faults import quoted
from notation.zones import Zone, zone_named

_PER = {"h": "h|hr|hours?|std|stunde|heure", "d": "d|days?|gas ?day|tag|j|jour", "a": "a|y|yr|year"}
_VOLUME = r"[km]?[ns]?m3(?:\([ns]\))?"
_ENERGY = rf"[kmgt]wh|[kmgt]w|[kmgt]j|{_VOLUME}|m[ms]?cm|mscm|therms?|d?th(?=/)|mmbtu"
# Per any word, since other languages have their own for a day. Per volume, it is a heating value.
_UNIT = re.compile(
    rf"(?<![\w/])(?!\w+ ?/ ?(?:{_VOLUME}|kg))(?:(?:{_ENERGY})"
    rf"(?:(?: ?/ ?| per | pro |[ -]?)(?:{'|'.join(_PER.values())})|/\w+)?|kw[12])(?!\w)",
    re.IGNORECASE,
)
_SYMBOLS = {
    "€": "EUR", "euro": "EUR", "euros": "EUR", "£": "GBP", "$": "USD", "us$": "USD", "zł": "PLN",
    "kč": "CZK", "ft": "HUF", "lei": "RON", "лв": "BGN", "fr": "CHF", "sfr": "CHF",
    "kr": "DKK NOK SEK ISK", "¥": "JPY", "₴": "UAH", "₺": "TRY", "₽": "RUB",
}  # fmt: skip
_MONEY = rf"(?:{'|'.join(CURRENCIES)}|[€£$])"
_SCALE = re.compile(
    r"(?<!\d)(?<!\d )\b(?:thousands?|millions?|billions?|mio|mln|tsd|tausend|millionen|milliers"
    r"|millones|miles de|migliaia|milioni|duizenden|tys)\b|(?:^|\bin )(?:cents?|ct|pence)$"
    rf"|(?:^|(?<!\d)['’(]|\bin |{_MONEY} ?)000\b|\b000s\b|\b(?:in|x|×) ?1[ ,.']?000\b"
    rf"|\b[kmt] ?{_MONEY}(?!\w)|(?<!\w){_MONEY} ?(?:k|m|mn|bn)\b",
    re.IGNORECASE,
)
_ZONE_WORD = re.compile(r"[A-Z][A-Za-z]*(?:/[A-Za-z_]+)?(?: ?[+−-]\d\d?(?::?\d\d)?)?")
_DEGREES = r"(?:\d+ ?/ ?)?\d+(?:[.,]\d+)? ?(?:(?:[°º˚]|deg(?:rees?)?) ?C(?:elsius)?\b|℃)"
_AT_DEGREES = rf"(?:\bat |\bbei |@ ?)?{_DEGREES}"
_TEMPERATURE = re.compile(rf" ?[(\[]{_AT_DEGREES}[)\]]|,? ?{_AT_DEGREES}", re.IGNORECASE)
TEMPERATURE_ADVICE = "Convert the figures to the reference temperature of 25 °C."


def _spaced(text: str) -> str:
    plain = unicodedata.normalize("NFKC", without_temperature(text[:300]))
    return " ".join(plain.replace("_", " ").split())


def without_temperature(text: str) -> str:
    return _TEMPERATURE.sub("", text)


def temperature_fault(text: str) -> str | None:
    """Regulation (EU) 2015/703, Article 13, counts energy at 25 °C, and volume at 0 °C."""
    found = re.findall(_DEGREES, text[:300], re.IGNORECASE)
    if not found or any(re.match(r"25([.,]0+)?(?![.,\d])", each) for each in found):
        return None
    return f"{quoted(found[0])} changes the figures' meaning. {TEMPERATURE_ADVICE}"


def units_in(text: str) -> list[str]:
    return _UNIT.findall(_spaced(text))


def is_unit(text: str) -> bool:
    """Of energy, power or volume, whether or not the platform uses it."""
    return bool(_UNIT.fullmatch(_spaced(text)))


def states_unit(text: str) -> bool:
    """As "in kWh/d (25 °C)" does, and "500 kWh/d" and "EUR per MWh" do not."""
    found = _UNIT.search(spaced := _spaced(text))
    return bool(found and re.search(r"(^|\bin )[(\[]?$", spaced[: found.start()]))


def unit_spelt(text: str) -> str:
    """As the platform writes it, if it is one of the platform's."""
    if fault := temperature_fault(text):
        raise ValueError(fault)
    for per, spellings in _PER.items():
        if re.fullmatch(rf"kwh(?: ?/ ?| per | pro |[ -]?)(?:{spellings})", _spaced(text).lower()):
            return f"kWh/{per}"
    return text


def currencies_meant(text: str) -> list[str]:
    """One for a code or most symbols, several for "kr", none for other text."""
    word = text.strip(" .")
    if word.upper() in CURRENCIES:
        return [word.upper()]
    return _SYMBOLS.get(word.lower(), "").split()


def scale_in(text: str) -> str | None:
    """Such as "in thousands" or "kEUR"."""
    if found := _SCALE.search(_spaced(text)):
        return found[0]
    return text if text.strip(" .").lower() in ("k", "m", "mn", "bn", "%") else None


def zones_in(text: str) -> list[Zone]:
    """Those that a sentence names in capitals."""
    words = (word for word in _ZONE_WORD.findall(text[:300]) if word.isupper() or "/" in word)
    return [zone for word in words if len(word) > 1 and (zone := zone_named(word))]


def is_qualifier(text: str) -> bool:
    return bool(is_unit(text) or currencies_meant(text) or scale_in(text) or zone_named(text))


def qualifiers_in(heading: str, *, of_times: bool) -> str:
    """What a heading in a company's own words says, such as the "MWh/d" of "Menge MWh/d"."""
    words = re.findall(r"[^\s()\[\],;]+", _spaced(heading))
    if of_times:
        return " ".join(word for word in words if len(word) > 1 and zone_named(word))
    money = [word for word in words if currencies_meant(word)]
    scales = [scale_in(heading), *map(scale_in, words), "%" * ("%" in heading)]
    return " ".join(filter(None, [next(filter(None, scales), ""), *units_in(heading), *money]))
