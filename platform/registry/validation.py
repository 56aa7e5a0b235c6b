"""What makes a code or an address fit for the registry. Each raises ValueError."""

import ipaddress
import re
from decimal import Decimal
from urllib.parse import urlsplit

from django.core.exceptions import ValidationError
from django.core.validators import URLValidator, validate_email

from edigas.codes import CodingScheme
from edigas.faults import quoted
from edigas.rules import is_eic
from edigas.values import Identifier, decimal_places, plain
from notation.cells import compact_code, text_up_to

_PARTY_EIC = re.compile(r"\d\dX[0-9A-Z-]{13}", re.ASCII)
_OTHER_EIC = re.compile(r"\d\d[A-Z][0-9A-Z-]{13}", re.ASCII)
_TECHNICAL_BOUND = 10**12
_TELEPHONE = re.compile(r"(\+|00)[1-9]\d{6,14}", re.ASCII)
_BETWEEN_DIGITS = re.compile(r"\(0\)|[\s()./\u2010-\u2013-]")


def party_code(text: str) -> str:
    if not _PARTY_EIC.fullmatch(code := compact_code(text)):
        raise ValueError(f"{quoted(text)} is not a party's EIC: 16 characters, the third an X.")
    return code


def own_or_eic_code(text: str) -> Identifier:
    """A point's or account's code: an EIC if it has that shape, else the TSO's own."""
    if _OTHER_EIC.fullmatch(code := compact_code(text)):
        return Identifier(code)
    return Identifier(text_up_to(35)(text), CodingScheme.TSO)


def zone_code(text: str) -> str:
    """A balancing zone's EIC. Zones are published with the type Y or Z, so any but X is taken."""
    code = compact_code(text)
    if not _OTHER_EIC.fullmatch(code) or _PARTY_EIC.fullmatch(code):
        raise ValueError(f"{quoted(text)} is not a zone's EIC: 16 characters, the third a Y.")
    if not is_eic(code):
        raise ValueError(f"The check character of {code} is wrong. Correct the code.")
    return code


def technical_capacity(kwh_per_hour: Decimal) -> Decimal:
    """No more and no finer than an urgent market message can state, also in kWh/d."""
    if not 0 <= kwh_per_hour < _TECHNICAL_BOUND or decimal_places(kwh_per_hour) > 3:
        raise ValueError(
            f"{plain(kwh_per_hour)} is no technical capacity. Give zero or more, with at most "
            "12 digits before the point and 3 after it."
        )
    return kwh_per_hour


def verify_check_character(identifier: Identifier) -> None:
    if identifier.scheme is CodingScheme.EIC and not is_eic(identifier.code):
        raise ValueError(
            f"The check character of {identifier} is wrong. Correct the code or, if it is "
            "published like this, have an operator override the check."
        )


def email_address(text: str) -> str:
    try:
        validate_email(text_up_to(254)(text))
    except ValidationError:
        raise ValueError(f"{quoted(text)} is not an e-mail address.") from None
    return text


def telephone_number(text: str) -> str:
    """With its country code, since whoever calls at night may be abroad."""
    if not _TELEPHONE.fullmatch(dialled(text_up_to(40)(text))):
        raise ValueError(
            f"{quoted(text)} is not a telephone number with its country code, "
            "such as +31 20 555 0100."
        )
    return text


def dialled(telephone: str) -> str:
    """Without what only helps the eye: +44 (0)20 7946-0000 is +442079460000."""
    return _BETWEEN_DIGITS.sub("", telephone)


def endpoint_url(text: str) -> str:
    try:
        URLValidator(["https", "http"])(text_up_to(500)(text))
        parts = urlsplit(text)
        _ = parts.port
    except (ValidationError, ValueError):
        raise ValueError(f"{quoted(text)} is not a web address.") from None
    if parts.scheme == "http" and not _is_loopback(parts.hostname or ""):
        raise ValueError("An endpoint must use HTTPS, unless it is on this machine.")
    if parts.username:
        raise ValueError("Leave the user name and password out of the endpoint.")
    return text


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
