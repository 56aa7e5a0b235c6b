from auctions.models import Auction
from registry.db.locks import Lock, lock


def locked(auction_id: int, *, shared: bool = False) -> Auction:
    """The auction as it stands once nobody else can change it. Bids share the lock."""
    lock(Lock.AUCTION, auction_id, shared=shared)
    # Raw, because the ORM takes longer to build this query than the database to run it.
    query = f"SELECT * FROM {Auction._meta.db_table} WHERE id = %s"
    auction: Auction = Auction.objects.raw(query, [auction_id])[0]
    return auction
