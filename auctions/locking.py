from auctions.models import Auction
from database.locks import Lock, lock


def locked(auction_id: int, *, shared: bool = False) -> Auction:
    """The auction as it stands once nobody else can change it. Bids share the lock."""
    lock(Lock.AUCTION, auction_id, shared=shared)
    return Auction.objects.by_id(auction_id)
