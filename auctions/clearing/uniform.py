"""Uniform price: fill from the lowest price, and pay everyone the highest one accepted."""

from collections.abc import Sequence
from decimal import Decimal
from itertools import groupby

from auctions.clearing.values import Award, Offer, Outcome, Result, award_of
from registry.quantities import ZERO, pro_rata, total


def clear(offers: Sequence[Offer], *, wanted: Decimal, cap: Decimal | None) -> Result:
    awards = {offer.key: Award(ZERO, Outcome.PRICE_TOO_HIGH) for offer in offers}
    clearing_price, remaining = ZERO, wanted
    for price, group in groupby(sorted(offers, key=_price), key=_price):
        if not remaining or (cap is not None and price > cap):
            break
        level = list(group)
        shares = _share(remaining, level)
        for offer in level:
            awards[offer.key] = (
                award_of(shares[offer.key], offer.quantity, sharers=len(shares))
                if offer.key in shares
                else Award(ZERO, Outcome.BELOW_MINIMUM)
            )
        if taken := total(shares.values()):
            clearing_price, remaining = price, remaining - taken
    return Result(clearing_price, awards)


def _price(offer: Offer) -> Decimal:
    return offer.price


def _share(amount: Decimal, level: list[Offer]) -> dict[int, Decimal]:
    """While shares fall below minimums, drop the largest such minimum, the latest on a tie."""
    staying = {offer.key: offer for offer in level}
    first_to_go = sorted(level, key=lambda offer: offer.minimum)[::-1]
    while True:
        _drop_hopeless(amount, staying, first_to_go)
        claims = [offer.quantity for offer in staying.values()]
        shares = dict(zip(staying, pro_rata(amount, claims), strict=True))
        short = (
            each for each in first_to_go if each.key in shares and shares[each.key] < each.minimum
        )
        if (dropped := next(short, None)) is None:
            return shares
        del staying[dropped.key]


def _drop_hopeless(amount: Decimal, staying: dict[int, Offer], first_to_go: list[Offer]) -> None:
    """The same drops without sharing again after each, for as long as rounding cannot matter."""
    claimed = total(offer.quantity for offer in staying.values())
    for offer in first_to_go:
        if offer.key in staying:
            unrounded = amount * offer.quantity / claimed
            if unrounded + 1 < offer.minimum:
                claimed -= staying.pop(offer.key).quantity
            elif unrounded - 1 < offer.minimum:
                return
