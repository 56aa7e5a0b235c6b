"""Which bids a viewer may see. Every page, download and API route asks here."""

from auctions.models import Auction
from auctions.models.bids import BidQuerySet
from registry.actors import Actor


def bids_shown_to(actor: Actor, auction: Auction) -> BidQuerySet:
    """Sealed from other shippers always, and from the TSO until they are trades or in a result."""
    bids = auction.bids.standing().select_related("shipper", "allocation")
    if actor.is_shipper:
        return bids.filter(shipper=actor.party)
    are_open = auction.has_result or not auction.rules.is_sealed
    return bids if are_open and auction.is_run_by(actor) else bids.none()
