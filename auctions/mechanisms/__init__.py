"""One class for each mechanism. Ask `auction.rules`, and never test for a kind."""

from auctions.mechanisms.base import Rules
from auctions.mechanisms.clock import AscendingClock
from auctions.mechanisms.first_come import FirstCome
from auctions.mechanisms.uniform import UniformPrice

RULES: dict[str, type[Rules]] = {
    each.code: each for each in (UniformPrice, AscendingClock, FirstCome)
}
