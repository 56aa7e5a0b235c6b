"""First come, first served: each bid is taken on arrival, at the posted price."""

from collections.abc import Sequence
from decimal import Decimal

from auctions.clearing.values import Award, Offer, Outcome, Result, award_of
from registry.quantities import ZERO


def take(offer: Offer, *, remaining: Decimal) -> Award:
    quantity = min(offer.quantity, remaining)
    if quantity < offer.minimum:
        return Award(ZERO, Outcome.BELOW_MINIMUM)
    return award_of(quantity, offer.quantity, sharers=1)


def clear(offers: Sequence[Offer], *, wanted: Decimal, price: Decimal) -> Result:
    awards = {}
    for offer in offers:
        awards[offer.key] = take(offer, remaining=wanted)
        wanted -= awards[offer.key].quantity
    return Result(price if any(award.quantity for award in awards.values()) else ZERO, awards)
