"""Ascending clock: rounds at a rising price, until supply meets the need.

A bid offers its quantity from its price upward, so several make a schedule.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_UP, Decimal
from functools import cached_property

from auctions.clearing.values import Award, Offer, Outcome, Result, award_of
from edigas.values import MAX_DECIMALS
from registry.quantities import ZERO, pro_rata, total

_FINEST = Decimal(1).scaleb(-MAX_DECIMALS)


@dataclass(frozen=True)
class Terms:
    wanted: Decimal
    start_price: Decimal
    large_step: Decimal
    small_step: Decimal
    cap: Decimal | None


@dataclass(frozen=True)
class Round:
    price: Decimal
    offers: dict[int, Offer]  # By shipper.
    # In a round as one shipper sees it: what all the others offered.
    unseen: Decimal = ZERO

    @cached_property
    def supply(self) -> Decimal:
        return self.unseen + total(offer.quantity for offer in self.offers.values())

    def quantity_of(self, shipper: int) -> Decimal:
        return self.offers[shipper].quantity if shipper in self.offers else ZERO


@dataclass(frozen=True)
class Counted:
    """One shipper's offer in a closed round."""

    round_number: int
    price: Decimal
    quantity: Decimal


@dataclass(frozen=True)
class Standing:
    """Where one shipper stands in a clock."""

    # What counts if the open round closes now. It may come from a bid that has been replaced.
    offer: Offer | None
    # What it cannot take back: no later round counts less, whatever the shipper sends.
    floor: Counted | None
    # Once the clock has gone back: no round counts more, and that round may yet be bought.
    ceiling: Counted | None

    @property
    def quantity(self) -> Decimal:
        return self.offer.quantity if self.offer else ZERO


def steps_for(
    start_price: Decimal, large: Decimal | None, small: Decimal | None
) -> tuple[Decimal, Decimal]:
    """The large and the small step, with defaults for those not given."""
    if small is None:
        fifth = (large or start_price / 10 or Decimal("0.01")) / 5
        small = fifth.quantize(_FINEST, ROUND_UP).normalize()
    return large or small * 5, small


def last_short(terms: Terms, rounds: Sequence[Round]) -> Round:
    """No shipper's offer may fall below its offer in this round."""
    return next((each for each in reversed(rounds) if each.supply < terms.wanted), Round(ZERO, {}))


def oversupplied(terms: Terms, rounds: Sequence[Round]) -> Round | None:
    """Once the clock has gone back, no offer may exceed its offer in this round."""
    return next((each for each in rounds if each.supply > terms.wanted), None)


def hold_round(
    terms: Terms, earlier: Sequence[Round], price: Decimal, bids: Sequence[Offer]
) -> Round:
    offers = dict(last_short(terms, earlier).offers)
    for bid in bids:
        standing = offers.get(bid.shipper)
        if bid.price <= price and (standing is None or bid.quantity >= standing.quantity):
            offers[bid.shipper] = bid
    if ceiling := oversupplied(terms, earlier):
        offers = {
            shipper: replace(offer, quantity=min(offer.quantity, ceiling.quantity_of(shipper)))
            for shipper, offer in offers.items()
            if shipper in ceiling.offers
        }
    return Round(price, offers)


def standing_of(
    shipper: int,
    terms: Terms,
    rounds: Sequence[Round],
    price: Decimal | None,
    bids: Sequence[Offer],
) -> Standing:
    """In the round that is open at `price`. With none, in the round that the clock closed on."""

    def counted_in(chosen: Round | None) -> Counted | None:
        found = (number for number, each in enumerate(rounds, start=1) if each is chosen)
        number = next(found, None)
        return (
            Counted(number, chosen.price, chosen.quantity_of(shipper))
            if chosen and number
            else None
        )

    deciding = (
        closing_round(terms, rounds) if price is None else hold_round(terms, rounds, price, bids)
    )
    return Standing(
        offer=deciding.offers.get(shipper),
        floor=counted_in(last_short(terms, rounds)),
        ceiling=counted_in(oversupplied(terms, rounds)),
    )


def next_price(terms: Terms, rounds: Sequence[Round]) -> Decimal | None:
    """The price of the next round, or None if the clock stops."""
    if not rounds:
        return terms.start_price
    last, over = rounds[-1], oversupplied(terms, rounds)
    if last.supply == terms.wanted:
        return None
    if last.supply > terms.wanted and (len(rounds) == 1 or last is not over):
        return None
    if over:
        # After a small step this is the oversupplied price itself, so that round stands.
        price = last_short(terms, rounds).price + terms.small_step
        return price if price < over.price else None
    rises = (last.price + terms.large_step, last.price + terms.small_step)
    return next((price for price in rises if terms.cap is None or price <= terms.cap), None)


def closing_round(terms: Terms, rounds: Sequence[Round]) -> Round:
    last = rounds[-1] if rounds else Round(ZERO, {})
    return last if last.supply >= terms.wanted else oversupplied(terms, rounds) or last


def clear(terms: Terms, rounds: Sequence[Round], bids: Sequence[Offer]) -> Result:
    """Each shipper keeps its quantity of the last short round; increases share the rest."""
    closing = closing_round(terms, rounds)
    kept = last_short(terms, rounds)
    offers = sorted(closing.offers.values(), key=lambda offer: (offer.received_at, offer.key))
    increases = [offer.quantity - kept.quantity_of(offer.shipper) for offer in offers]
    shares = pro_rata(terms.wanted - kept.supply, increases)
    awards = {
        bid.key: Award(
            ZERO, Outcome.PRICE_TOO_HIGH if bid.price > closing.price else Outcome.OTHER_BID_COUNTED
        )
        for bid in bids
    }
    sharers = sum(map(bool, increases))
    for offer, share in zip(offers, shares, strict=True):
        awards[offer.key] = award_of(
            kept.quantity_of(offer.shipper) + share, offer.quantity, sharers=sharers
        )
    return Result(closing.price if offers else ZERO, awards)
