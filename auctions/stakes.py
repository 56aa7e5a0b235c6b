"""Where a shipper stands: what it has bid and sold in each auction."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from auctions.bidding import rounds
from auctions.clearing import clock
from auctions.models import Allocation, Auction, Bid
from registry.actors import Actor
from registry.quantities import total


@dataclass(frozen=True)
class Stake:
    """One shipper's bids in one auction."""

    auction: Auction
    bids: list[Bid]
    held: list[clock.Round]

    @cached_property
    def standing(self) -> clock.Standing | None:
        live = [bid.offer for bid in self.bids if bid.status == Bid.Status.LIVE]
        return self.auction.rules.standing(self.bids[0].shipper_id, live, self.held)

    @property
    def offered(self) -> Decimal:
        """What would count if bidding ended now, or what did."""
        if self.standing:
            return self.standing.quantity
        return total(bid.quantity for bid in self.bids)

    @property
    def sold(self) -> Decimal:
        return total(each.quantity for each in self._allocations)

    @property
    def owed(self) -> Decimal:
        return total(each.owed for each in self._allocations)

    @property
    def was_reduced(self) -> bool:
        return any(each.covered is not None for each in self._allocations)

    @property
    def _allocations(self) -> list[Allocation]:
        return [bid.allocation for bid in self.bids if hasattr(bid, "allocation")]


def stakes_of(actor: Actor, auctions: Collection[Auction]) -> dict[int, Stake]:
    """By auction id, and only where the actor is a shipper that has bid."""
    if not actor.is_shipper:
        return {}
    by_id, bids = {auction.pk: auction for auction in auctions}, defaultdict(list)
    own = Bid.objects.standing().filter(shipper=actor.party, auction__in=by_id)
    for bid in own.select_related("allocation"):
        bid.auction = by_id[bid.auction_id]
        bids[bid.auction_id].append(bid)
    held = rounds.seen_by(actor.party.pk, [pk for pk in bids if by_id[pk].rules.has_rounds])
    return {pk: Stake(by_id[pk], listed, held[pk]) for pk, listed in bids.items()}


def with_stakes(
    actor: Actor, **lists: Collection[Auction]
) -> dict[str, list[tuple[Auction, Stake | None]]]:
    """The rows of some lists of auctions, for auctions/_auctions.html."""
    stakes = stakes_of(actor, [auction for listed in lists.values() for auction in listed])
    return {
        name: [(auction, stakes.get(auction.pk)) for auction in listed]
        for name, listed in lists.items()
    }
