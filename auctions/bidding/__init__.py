"""What a bid must be like, and what it ties up. `auctions.bids` takes it by these."""
