"""One class for each mechanism. Ask `auction.rules`, and never test for a kind."""

from auctions.mechanisms.base import Rules
from auctions.mechanisms.clock import AscendingClock
from auctions.mechanisms.first_come import FirstCome
from auctions.mechanisms.uniform import UniformPrice

RULES: dict[str, type[Rules]] = {
    each.code: each for each in (UniformPrice, AscendingClock, FirstCome)
}


def mechanisms_with(*terms: str) -> list[str]:
    """The codes of those that use any of these fields of a request."""
    return [code for code, rules in RULES.items() if set(terms) & set(rules.terms)]
